//! The search: from a quadruple to a verified array, knowing only k, n, λ and m.

pub mod history;
pub mod named;
pub mod priority;
mod queue;
pub mod run;
mod task;
#[cfg(test)]
mod tests;

use crate::array::develop::Development;
use crate::array::verify::{Verified, verify};
use crate::engines::local::Local;
use crate::engines::sat::{Varisat, external::External};
use crate::engines::{Solver, Stop};
use crate::error::{Error, Result, ensure};
use crate::parameters::{Quadruple, nonexistence::ruled_out};
use crate::symmetry::{Target, families::GroupStream, group::Group};
use crate::system::{Solution, System};
use history::History;
use queue::Queue;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
pub use task::Refutation;
use task::{GroupSpec, Worker};

pub const MAX_JOBS: usize = 1024;
/// Bytes for the tables of all threads together, and the least for one.
const MEET_MEMORY: usize = 1 << 30;
const LEAST_MEET_MEMORY: usize = 64 << 20;

/// What solves the orbit systems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// `meet`, taking turns with `sat` when a symmetry is named
    #[default]
    Auto,
    /// A SAT solver, which can also refute a plan
    Sat,
    /// Staged tabu search
    Local,
    /// Staged tabu search, with a meet in the middle where a plan has several rows
    Meet,
}

/// How to search. Start from `SearchOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// `cyclic`, `rotation`, or the name of a group or plan. `None` tries all groups.
    pub symmetry: Option<String>,
    /// What solves the orbit systems.
    pub engine: Engine,
    /// A DIMACS solver to run in place of varisat. It implies [`Engine::Sat`].
    pub solver: Option<String>,
    /// When to give up.
    pub time: Duration,
    /// With one job, a seed gives the same array every time.
    pub seed: u64,
    /// The number of threads.
    pub jobs: usize,
}

impl Default for SearchOptions {
    fn default() -> SearchOptions {
        let jobs =
            std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_JOBS));
        SearchOptions {
            symmetry: None,
            engine: Engine::Auto,
            solver: None,
            time: Duration::from_secs(60),
            seed: 1,
            jobs,
        }
    }
}

/// An array that a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Find {
    /// The whole array.
    pub array: Verified,
    /// The name of the plan that it follows.
    pub plan: String,
    pub(crate) development: Development,
    pub(crate) engine: &'static str,
}

impl Find {
    pub(crate) fn new(system: &System, solution: &Solution, engine: &'static str) -> Result<Find> {
        let (target, development) = (system.model.target, system.development(solution));
        let plan = system.model.plan_name(system.plan);
        let array = development.expand(target.k, target.n).and_then(verify);
        let array = array.map_err(|cause| {
            Error::Solver(format!(
                "internal error: a solution of {plan} failed verification: {cause}"
            ))
        })?;
        Ok(Find { array, plan, development, engine })
    }
}

/// How a search ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// With a verified array.
    Found(Box<Find>),
    /// No array has the named symmetry. Others may exist.
    Refuted(Refutation),
    /// Time ran out, which proves nothing.
    OutOfTime,
    /// No plan was left to try. That proves nothing either: there are other symmetries.
    OutOfPlans,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub groups: u64,
    pub plans: u64,
    pub plans_tried: u64,
    pub plans_abandoned: u64,
    pub refuted_by_arithmetic: u64,
    pub refuted_by_solver: u64,
    pub work: u64,
    pub last_refutation: Option<Refutation>,
}

/// One of several runs that divide the work without talking to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };
}

/// What the command line and batches add to a search.
pub struct Context<'a> {
    pub interrupt: Option<&'a AtomicBool>,
    pub shard: Shard,
    /// How many searches this process runs at once.
    pub searches: usize,
    /// Plans to skip, and work already done.
    pub known: &'a History,
    /// Hears of each plan as an engine starts on it.
    pub on_plan: &'a (dyn Fn(&str) + Sync),
    /// Gets the statistics and the best key. Returning false ends the search.
    pub on_progress: &'a (dyn Fn(&Statistics, Option<f64>) -> bool + Sync),
}

impl Default for Context<'_> {
    fn default() -> Self {
        static NOTHING: History = History::EMPTY;
        Context {
            interrupt: None,
            shard: Shard::WHOLE,
            searches: 1,
            known: &NOTHING,
            on_plan: &|_| {},
            on_progress: &|_, _| true,
        }
    }
}

pub struct Summary {
    pub outcome: Outcome,
    pub statistics: Statistics,
    pub history: History,
    pub elapsed: Duration,
}

/// Searches for an array with these parameters.
///
/// Parameters that a theorem rules out give [`Error::Impossible`].
pub fn search(quadruple: Quadruple, options: &SearchOptions) -> Result<Outcome> {
    Ok(search_in(quadruple, options, &Context::default())?.outcome)
}

/// The target of a search, unless a theorem or a limit forbids it.
pub fn searchable(quadruple: Quadruple) -> Result<Target> {
    match ruled_out(quadruple) {
        Some(theorem) => Err(Error::Impossible(format!("no {quadruple} exists. {theorem}"))),
        None => Target::new(quadruple),
    }
}

pub fn search_in(
    quadruple: Quadruple,
    options: &SearchOptions,
    context: &Context,
) -> Result<Summary> {
    let external = options.solver.as_deref().map(External::new).transpose()?;
    let memory = (MEET_MEMORY / (options.jobs * context.searches).max(2)).max(LEAST_MEET_MEMORY);
    let (local, meet) = (Local { meet_memory: None }, Local { meet_memory: Some(memory) });
    let solvers: Vec<&dyn Solver> = match (options.engine, &external) {
        (Engine::Auto | Engine::Sat, Some(external)) => vec![external],
        (_, Some(_)) => return Err(Error::Input("--solver goes with --engine sat only".into())),
        (Engine::Auto, None) if options.symmetry.is_some() => vec![&meet, &Varisat],
        (Engine::Auto | Engine::Meet, None) => vec![&meet],
        (Engine::Local, None) => vec![&local],
        (Engine::Sat, None) => vec![&Varisat],
    };
    search_with(searchable(quadruple)?, options, context, &solvers)
}

fn search_with(
    target: Target,
    options: &SearchOptions,
    context: &Context,
    solvers: &[&dyn Solver],
) -> Result<Summary> {
    ensure!((1..=MAX_JOBS).contains(&options.jobs), Input, "--jobs must be from 1 to {MAX_JOBS}");
    let started = Instant::now();
    let stream = options.symmetry.is_none().then(|| GroupStream::new(target.k, target.n));
    let mut queue = Queue::new(stream, solvers, options.seed);
    let mut is_one_plan = false;
    if let Some(name) = &options.symmetry {
        let spec = named::with_group(target, name, |model, only_plan| {
            if let Some(plan) = &only_plan {
                check_limits(&model.system(plan)?, solvers)?;
            }
            let group = Group::new(model.group.layout.clone(), model.group.multipliers.clone())?;
            Ok(GroupSpec { only_plan, ..GroupSpec::new(group) })
        })?;
        is_one_plan = spec.only_plan.is_some();
        queue.is_one_run = is_one_plan && options.solver.is_some();
        queue.add_group(spec, 0.0);
    }
    let (ended, found) = (AtomicBool::new(false), OnceLock::new());
    let on_find = |find: Find| {
        found.get_or_init(|| find);
        ended.store(true, Ordering::Relaxed);
    };
    let stop = Stop {
        flags: [Some(&ended), context.interrupt],
        deadline: started.checked_add(options.time),
    };
    let worker = Worker {
        target,
        solvers,
        identities: solvers.iter().map(|solver| solver.identity()).collect(),
        known: context.known,
        shard: context.shard,
        stop,
        on_plan: context.on_plan,
        on_find: &on_find,
    };
    let mut queue = run::run(queue, &worker, options.jobs, &ended, context.on_progress)?;
    queue.record_undecided();
    let was_stopped = stop.is_requested();
    let outcome = match (found.into_inner(), queue.statistics.last_refutation.take()) {
        (Some(find), _) => Outcome::Found(Box::new(find)),
        (None, Some(refutation)) if is_one_plan => Outcome::Refuted(refutation),
        _ if was_stopped => Outcome::OutOfTime,
        _ => Outcome::OutOfPlans,
    };
    Ok(Summary {
        outcome,
        statistics: queue.statistics,
        history: queue.history,
        elapsed: started.elapsed(),
    })
}

/// Fails if the one plan asked for is too large for every solver, unless arithmetic settles it.
fn check_limits(system: &System, solvers: &[&dyn Solver]) -> Result<()> {
    let verdicts = solvers.iter().map(|solver| solver.check_limits(system));
    verdicts.reduce(Result::or).filter(|_| system.indivisible().is_none()).unwrap_or(Ok(()))
}
