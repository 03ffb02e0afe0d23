//! What a thread does: find groups, survey a group's plans, search some of them, or seek a design.

use super::find::Find;
use super::messages::{GroupSpec, Report, Scope, Slice, SliceResult, Task};
use super::priority::group_key;
use super::survey::{Surveyor, structure};
use crate::algebra::random::mix;
use crate::engines::design::DesignSearch;
use crate::engines::{Attempt, Budget, Evidence, Solver};
use crate::error::{Error, Result};
use crate::symmetry::{
    Target,
    stream::{GroupStream, MONOMIAL_SOURCE},
};
use crate::system::obstruction::{Obstructions, Verdict};
use crate::system::{System, model::GroupModel};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Tasks of about 2 and 15 ms keep the queue's lock idle, and the shares of work even.
const DISCOVERY_WORK: u64 = 1 << 19;
const DESIGN_WORK: u64 = 1 << 22;
/// Monomial groups are many, and each is less likely than an affine one to have a good plan.
const MONOMIAL_DOUBT: f64 = 4.0;
/// Bounds the memory of the obstruction tests.
const GREATEST_TEST_EFFORT: u64 = 1 << 27;

/// One of several runs that divide the work without talking to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    /// Each shard favours its own groups. The best of the others it tries with its own seeds.
    pub fn handicap(self, group_number: usize) -> f64 {
        if mix(group_number as u64) % self.count == self.index {
            0.0
        } else {
            1.0 + (self.count as f64).log2()
        }
    }
}

/// What every thread of a search shares.
pub struct Worker<'a> {
    pub target: Target,
    /// The multiples of the target that are wanted. The greatest falls with each find.
    pub least_multiple: u64,
    pub greatest_multiple: &'a AtomicU64,
    pub solvers: &'a [&'a dyn Solver],
    pub surveyor: Surveyor<'a>,
    pub shard: Shard,
    pub on_plan: &'a (dyn Fn(&str) + Sync),
    pub on_find: &'a (dyn Fn(Find) + Sync),
}

/// Runs `action`, turning a panic or a limit into `None` so that the search goes on without it.
fn contained<T>(
    what: &dyn Fn() -> String,
    action: impl FnOnce() -> Result<T>,
) -> Result<Option<T>> {
    match catch_unwind(AssertUnwindSafe(action)) {
        Ok(Err(Error::Limit(cause))) => tracing::debug!("{} is dropped: {cause}", what()),
        Ok(result) => return result.map(Some),
        Err(_) => tracing::warn!("{} is dropped after a panic; the search goes on", what()),
    }
    Ok(None)
}

impl Worker<'_> {
    /// The task's report, and the work that it took.
    pub fn perform(&self, task: Task) -> Result<(Report, u64)> {
        let action = || match task {
            Task::Discover(stream) => Ok(self.discover(stream)),
            Task::Design(search) => self.design(search),
            Task::Survey(index, spec) => {
                let group = spec.blueprint.build()?;
                let structure = Arc::new(structure(&group, &self.target, &spec.scope));
                let multiples =
                    self.least_multiple..=self.greatest_multiple.load(Ordering::Relaxed);
                let survey = self.surveyor.survey(
                    &GroupModel::new(self.target, &group, &structure),
                    structure.clone(),
                    &spec.scope,
                    multiples,
                )?;
                Ok((Report::Surveyed(index, survey), group.meter.total()))
            }
            Task::Search(index, spec, slices) => {
                let (group, Some(structure)) = (spec.blueprint.build()?, &spec.structure) else {
                    return Ok((Report::Failed, 0));
                };
                let (model, mut obstructions, mut results) = (
                    GroupModel::new(self.target, &group, structure),
                    Obstructions::default(),
                    Vec::new(),
                );
                for slice in slices {
                    let result = contained(&|| model.plan_name(&slice.plan), || {
                        self.search(&System::new(&model, &slice.plan)?, &slice, &mut obstructions)
                    })?;
                    results.push((slice, result.unwrap_or(SliceResult::Abandoned)));
                }
                Ok((Report::Searched(index, results), group.meter.total()))
            }
        };
        Ok(contained(&|| "a group".into(), action)?.unwrap_or((Report::Failed, 0)))
    }

    fn discover(&self, mut stream: Box<GroupStream>) -> (Report, u64) {
        let (before, mut groups) = (stream.work(), Vec::new());
        while stream.work() < before + DISCOVERY_WORK && !stream.is_finished() {
            let Some(((source, number), group)) = stream.draw() else { continue };
            if !self.surveyor.known.is_closed_for(source, number, &self.surveyor.identities) {
                let key = group_key(&group, &self.target)
                    + if source == MONOMIAL_SOURCE { MONOMIAL_DOUBT } else { 0.0 };
                let spec = GroupSpec::new(group.blueprint, Scope::Promising);
                groups.push((
                    GroupSpec {
                        place: Some((source, number)),
                        handicap: self.shard.handicap(number),
                        ..spec
                    },
                    key,
                ));
            }
        }
        let work = stream.work() - before;
        (Report::Discovered(stream, groups), work)
    }

    fn design(&self, mut search: Box<DesignSearch>) -> Result<(Report, u64)> {
        let mut budget = Budget::new(DESIGN_WORK, self.surveyor.stop);
        if let Some((design, group)) = search.run(&mut budget) {
            (self.on_find)(Find::from_design(&self.target, design, &group)?);
        }
        Ok((Report::Designed(search), budget.used))
    }

    /// Gives one engine its slice, after the obstruction tests have had a like amount of work.
    fn search(
        &self,
        system: &System,
        slice: &Slice,
        obstructions: &mut Obstructions,
    ) -> Result<SliceResult> {
        let (stop, solver, mut vetted) = (self.surveyor.stop, self.solvers[slice.engine], false);
        if stop.is_requested() {
            return Ok(SliceResult::Unfinished {
                vetted,
                stalled: true,
                used: 0,
                harvest: Default::default(),
            });
        }
        if slice.is_tested {
            match obstructions.verdict(system, (2 * slice.work).min(GREATEST_TEST_EFFORT)) {
                Verdict::Refuted(reason) => {
                    return Ok(SliceResult::Refuted(Evidence::Arithmetic, reason));
                }
                verdict => {
                    vetted = verdict == Verdict::Passed || slice.work >= GREATEST_TEST_EFFORT
                }
            }
        }
        let name = system.name();
        (self.on_plan)(&name);
        let mut budget = Budget {
            pattern_limit: slice.pattern_work,
            symbol_cost: slice.symbol_cost,
            ..Budget::new(slice.work, stop)
        };
        budget.harvest.view = slice.view;
        let attempt = solver.solve(system, slice.seed, &mut budget)?;
        system.group.meter.add(budget.used);
        tracing::debug!("{name}: {} did {} units of work", solver.name(), budget.used);
        let stalled = matches!(attempt, Attempt::NoPattern);
        match attempt {
            Attempt::Refuted(evidence, reason) => {
                return Ok(SliceResult::Refuted(evidence, reason));
            }
            Attempt::GaveUp => return Ok(SliceResult::Abandoned),
            Attempt::Solved(solution) => {
                (self.on_find)(Find::new(system, &solution, solver.name())?)
            }
            Attempt::Unfinished | Attempt::NoPattern => {}
        }
        Ok(SliceResult::Unfinished { vetted, stalled, used: budget.used, harvest: budget.harvest })
    }
}
