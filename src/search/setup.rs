//! Turns a search's options into its engines and its first groups.

use super::messages::{GroupSpec, Scope};
use super::options::{Engine, SearchOptions};
use super::priority::group_key;
use super::queue::{Discovery, Queue};
use super::{Context, named};
use crate::engines::design::DesignSearch;
use crate::engines::lift::Lift;
use crate::engines::local::Local;
use crate::engines::sat::{Varisat, cubes::Cubes, external::External};
use crate::engines::{Approach, Solver};
use crate::error::{Error, Result, ensure};
use crate::symmetry::group::Group;
use crate::symmetry::{Target, cycles, stream::GroupStream};
use crate::system::{System, obstruction::indivisible};

/// Bytes for the tables of all threads' walking meets together, and the least for one.
const MEET_MEMORY: usize = 1 << 30;
const LEAST_MEET_MEMORY: usize = 64 << 20;
/// A resumed search starts with this many of the plans that have had a second's work or more.
const FAVOURITES: usize = 6;
const LEAST_FAVOURITE_WORK: u64 = 1 << 28;

/// The engines that take turns on each plan.
pub fn solvers(options: &SearchOptions, searches: usize) -> Result<Vec<Box<dyn Solver>>> {
    let memory = (MEET_MEMORY / (options.jobs * searches).max(2)).max(LEAST_MEET_MEMORY);
    let meet = Box::new(Local { meet_memory: Some(memory) });
    Ok(match (options.engine, &options.solver) {
        (Engine::Auto | Engine::Sat, Some(command)) => vec![Box::new(External::new(command)?)],
        (_, Some(_)) => return Err(Error::Input("--solver goes with --engine sat only".into())),
        (Engine::Auto, None) if options.symmetry.is_some() || options.group.is_some() => {
            vec![meet, Box::new(Lift), Box::new(Varisat)]
        }
        (Engine::Auto, None) => vec![meet, Box::new(Lift)],
        (Engine::Meet | Engine::Design, None) => vec![meet],
        (Engine::Lift, None) => vec![Box::new(Lift)],
        (Engine::Local, None) => vec![Box::new(Local { meet_memory: None })],
        (Engine::Sat, None) => vec![Box::new(Cubes), Box::new(Varisat)],
    })
}

/// A queue with the groups that were asked for, or else with the stream.
pub fn queue(
    target: &Target,
    options: &SearchOptions,
    context: &Context,
    solvers: &[&dyn Solver],
) -> Result<Queue> {
    let mut queue = Queue::default();
    queue.seed = options.seed;
    queue.refuter = solvers
        .iter()
        .find(|solver| solver.approach() == Approach::Complete)
        .map(|solver| solver.identity());
    let named = named::resolve(target, options.symmetry.as_deref(), options.group.as_deref())?;
    if options.engine == Engine::Design {
        ensure!(
            named.is_empty() && context.groups.is_none(),
            Input,
            "the engine design chooses its own groups"
        );
        queue.design = DesignSearch::new(target, options.seed).map(Box::new);
        return Ok(queue);
    }
    for (group, scope) in &named {
        if let Scope::Labelled(_) = scope {
            named::with_plan(target, group, scope, |system| check_limits(system, solvers))?;
        }
        if options.group.is_some() {
            queue.history.generators.insert(
                group.name.clone(),
                group.generators.iter().map(|g| cycles::write(g)).collect(),
            );
        }
        queue.add_group(
            GroupSpec::new(group.blueprint.clone(), scope.clone()),
            group_key(group, target),
        );
    }
    queue.is_one_run = named.len() == 1 && options.solver.is_some();
    for (number, blueprint) in context.groups.into_iter().flatten().enumerate() {
        let spec = GroupSpec {
            handicap: context.shard.handicap(number),
            ..GroupSpec::new(blueprint.clone(), Scope::Promising)
        };
        queue.add_group(spec, group_key(&blueprint.build()?, target));
    }
    if named.is_empty() && context.groups.is_none() {
        queue.discovery = Discovery::Waiting(Box::new(GroupStream::new(target.k, target.n)));
        // With fewer symbols, every k that has such a design is easy without it.
        let is_auto = target.n >= 5
            && options.engine == Engine::Auto
            && options.solver.is_none()
            && crate::parameters::nonexistence::ruled_out(target.quadruple).is_none();
        queue.design = DesignSearch::new(target, options.seed).filter(|_| is_auto).map(Box::new);
        add_favourites(&mut queue, target, context);
    }
    Ok(queue)
}

/// Puts first the plans that earlier runs favoured. A name that makes no sense is passed over.
fn add_favourites(queue: &mut Queue, target: &Target, context: &Context) {
    for (name, label) in context
        .known
        .favourites(LEAST_FAVOURITE_WORK, FAVOURITES)
        .into_iter()
        .filter_map(|name| name.split_once('/'))
    {
        let scope = Scope::Labelled(vec![label.into()]);
        let group = Group::named(name, target.k, target.n).ok();
        if let Some(group) =
            group.filter(|group| named::with_plan(target, group, &scope, |_| Ok(())).is_ok())
        {
            queue.add_group(GroupSpec::new(group.blueprint, scope), 0.0);
        }
    }
}

/// Fails if the one plan asked for is too large for every solver, unless arithmetic settles it.
fn check_limits(system: &System, solvers: &[&dyn Solver]) -> Result<()> {
    let verdicts = solvers.iter().map(|solver| solver.check_limits(system));
    verdicts.reduce(Result::or).filter(|_| indivisible(system).is_none()).unwrap_or(Ok(()))
}
