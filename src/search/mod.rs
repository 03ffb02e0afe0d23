//! The search: from a quadruple to a verified array, knowing only k, n, λ and m.

mod candidate;
mod entry;
pub mod exhaustive;
mod find;
pub mod history;
mod messages;
pub mod named;
mod options;
pub mod priority;
mod queue;
pub mod run;
mod setup;
pub mod survey;
#[cfg(test)]
mod tests;
mod worker;

use crate::engines::{Solver, Stop};
use crate::error::{Error, Result, ensure};
use crate::parameters::{Quadruple, nonexistence::ruled_out};
use crate::symmetry::{Target, group::Blueprint};
pub use find::Find;
use history::History;
pub use messages::{Refutation, Scope, Statistics};
pub use options::{Engine, MAX_JOBS, SearchOptions};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use survey::Surveyor;
pub use worker::Shard;
use worker::Worker;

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
    /// It was cancelled through a [`Monitor`](crate::Monitor).
    Cancelled,
}

/// What the command line and batches add to a search.
#[derive(Clone)]
pub struct Context<'a> {
    pub interrupt: Option<&'a AtomicBool>,
    pub shard: Shard,
    /// How many searches this process runs at once.
    pub searches: usize,
    /// Plans to skip, and work already done.
    pub known: &'a History,
    /// Groups to try in place of the stream's.
    pub groups: Option<&'a [Blueprint]>,
    /// To seek the least multiple of a basic quadruple: the greatest that is of any use.
    pub greatest_multiple: Option<u64>,
    /// Hears of each plan as an engine starts on it.
    pub on_plan: &'a (dyn Fn(&str) + Sync),
    /// Hears of each find that has a smaller λ than all before it.
    pub on_improvement: &'a (dyn Fn(&Find) + Sync),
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
            groups: None,
            greatest_multiple: None,
            on_plan: &|_| {},
            on_improvement: &|_| {},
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

/// The least multiple of a basic quadruple that no theorem here rules out.
pub fn least_possible_multiple(basic: Quadruple) -> u64 {
    1 + u64::from(ruled_out(basic).is_some())
}

/// As [`search`], with what a caller adds, and with all that the search learnt.
pub fn search_in(
    quadruple: Quadruple,
    options: &SearchOptions,
    context: &Context,
) -> Result<Summary> {
    ensure!((1..=MAX_JOBS).contains(&options.jobs), Input, "--jobs must be from 1 to {MAX_JOBS}");
    let solvers = setup::solvers(options, context.searches)?;
    let target = if context.greatest_multiple.is_some() {
        Target::new(quadruple)?
    } else {
        searchable(quadruple)?
    };
    search_with(target, options, context, &solvers.iter().map(Box::as_ref).collect::<Vec<_>>())
}

fn search_with(
    target: Target,
    options: &SearchOptions,
    context: &Context,
    solvers: &[&dyn Solver],
) -> Result<Summary> {
    let started = Instant::now();
    let (least_multiple, greatest) = match context.greatest_multiple {
        Some(greatest) => {
            (least_possible_multiple(target.quadruple), greatest.min(target.greatest_factor()))
        }
        None => (1, 1),
    };
    let queue = setup::queue(&target, options, context, solvers)?;
    let (ended, greatest_multiple, found) =
        (AtomicBool::new(false), AtomicU64::new(greatest), Mutex::new(None));
    let on_find = |find: Find| {
        let multiple = find.array.quadruple().lambda() / target.quadruple.lambda();
        let mut best = found.lock().unwrap_or_else(PoisonError::into_inner);
        if greatest_multiple.fetch_min(multiple - 1, Ordering::Relaxed) >= multiple {
            ended.fetch_or(multiple <= least_multiple, Ordering::Relaxed);
            (context.on_improvement)(best.insert(find));
        }
    };
    let stop = Stop {
        flags: [Some(&ended), context.interrupt],
        deadline: started.checked_add(options.time),
    };
    let surveyor = Surveyor {
        approaches: solvers.iter().map(|solver| solver.approach()).collect(),
        identities: solvers.iter().map(|solver| solver.identity()).collect(),
        known: context.known,
        stop,
    };
    let worker = Worker {
        target,
        least_multiple,
        greatest_multiple: &greatest_multiple,
        solvers,
        surveyor,
        shard: context.shard,
        on_plan: context.on_plan,
        on_find: &on_find,
    };
    let mut queue = run::run(queue, &worker, options.jobs, &ended, context.on_progress)?;
    queue.record_undecided();
    let (was_stopped, is_named) =
        (stop.is_requested(), options.symmetry.is_some() || options.group.is_some());
    let refutation = match &queue.entries[..] {
        [only] if is_named && matches!(only.spec.scope, Scope::Labelled(_)) => {
            only.last_refutation.clone()
        }
        [only] if is_named => only.refutation(),
        _ => None,
    };
    let outcome = match (found.into_inner().unwrap_or_else(PoisonError::into_inner), refutation) {
        (Some(find), _) => Outcome::Found(Box::new(find)),
        (None, Some(refutation)) => Outcome::Refuted(refutation),
        _ if was_stopped => Outcome::OutOfTime,
        _ => Outcome::OutOfPlans,
    };
    // What was learnt of several multiples at once does not belong in one quadruple's log.
    let history =
        if context.greatest_multiple.is_some() { History::default() } else { queue.history };
    Ok(Summary { outcome, statistics: queue.statistics, history, elapsed: started.elapsed() })
}
