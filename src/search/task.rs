//! The three things a thread does: find groups, survey a group's plans, and search some of them.

use super::history::History;
use super::priority::{Outlook, group_key};
use super::queue::OpenPlan;
use super::{Find, Shard};
use crate::algebra::random::mix;
use crate::engines::{Attempt, Budget, Evidence, Solver, Stop};
use crate::error::{Error, Result};
use crate::symmetry::families::{GroupStream, STREAM_VERSION};
use crate::symmetry::plans::{Plan, plan_label};
use crate::symmetry::{
    Target, group::Group, layout::Layout, multiplier::Multiplier, stabilisers::Stabiliser,
};
use crate::system::obstruction::Verdict;
use crate::system::{System, model::GroupModel};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

const DISCOVERY_WORK: u64 = 1 << 19;
/// How many of a group's plans stay in the queue, unless the group was asked for by name.
const KEPT_PLANS: usize = 32;
const SURVEY_EFFORT: u64 = 1 << 17;
/// Bounds the memory of the obstruction tests.
const GREATEST_EFFORT: u64 = 1 << 27;

/// Enough to rebuild a group. Thousands wait in the queue, so their tables are not kept.
#[derive(Clone)]
pub struct GroupSpec {
    pub number: usize,
    pub is_from_stream: bool,
    pub layout: Arc<Layout>,
    pub multipliers: Vec<Multiplier>,
    /// Known once the group has been surveyed.
    pub stabilisers: Option<Vec<Stabiliser>>,
    /// The one plan that was asked for.
    pub only_plan: Option<Plan>,
    /// Added to its keys if it is another shard's.
    pub handicap: f64,
}

impl GroupSpec {
    pub fn new(group: Group) -> GroupSpec {
        let Group { layout, multipliers, .. } = group;
        GroupSpec {
            number: 0,
            is_from_stream: false,
            layout,
            multipliers,
            stabilisers: None,
            only_plan: None,
            handicap: 0.0,
        }
    }
}

/// That one plan has no solution, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refutation {
    /// The plan's name.
    pub plan: String,
    /// The kind of evidence.
    pub evidence: Evidence,
    /// The evidence in words.
    pub reason: String,
}

pub struct Slice {
    pub position: usize,
    pub plan: Plan,
    pub work: u64,
    /// How much of the work may go to a first pattern.
    pub pattern_work: u64,
    pub seed: u64,
    pub turn: u32,
    pub vetted: bool,
}

pub enum SliceResult {
    Unfinished {
        vetted: bool,
        stalled: bool,
        granted: u64,
        used: u64,
    },
    Refuted(Evidence, String),
    /// It hit a limit or panicked.
    Abandoned,
}

pub enum Task {
    Discover(Box<GroupStream>),
    Survey(usize, GroupSpec),
    Search(usize, GroupSpec, Vec<Slice>),
}

pub enum Report {
    Discovered(Box<GroupStream>, Vec<(GroupSpec, f64)>),
    Surveyed {
        index: usize,
        stabilisers: Vec<Stabiliser>,
        plans: Vec<OpenPlan>,
        unrefuted: usize,
        refuted: Vec<Refutation>,
        rests_on_word: bool,
        setup: u64,
    },
    Searched(usize, Vec<(usize, SliceResult)>),
    Failed,
}

/// What every thread of a search shares.
pub struct Worker<'a> {
    pub target: Target,
    /// They take turns on each plan.
    pub solvers: &'a [&'a dyn Solver],
    /// Their names in a log.
    pub identities: Vec<String>,
    pub known: &'a History,
    pub shard: Shard,
    pub stop: Stop<'a>,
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
            Task::Survey(index, spec) => {
                self.with_model(spec, |model, spec| Ok((self.survey(index, model, spec)?, 0)))
            }
            Task::Search(index, spec, slices) => self.with_model(spec, |model, _| {
                let (mut work, mut results) = (0, Vec::new());
                for slice in slices {
                    let name = || model.plan_name(&slice.plan);
                    let result = contained(&name, || {
                        self.search(&model.system(&slice.plan)?, &slice, &mut work)
                    })?;
                    results.push((slice.position, result.unwrap_or(SliceResult::Abandoned)));
                }
                Ok((Report::Searched(index, results), work))
            }),
        };
        Ok(contained(&|| "a group".into(), action)?.unwrap_or((Report::Failed, 0)))
    }

    fn with_model(
        &self,
        mut spec: GroupSpec,
        action: impl FnOnce(&GroupModel, &GroupSpec) -> Result<(Report, u64)>,
    ) -> Result<(Report, u64)> {
        let group = Group::new(spec.layout.clone(), spec.multipliers.clone())?;
        let model = GroupModel::new(self.target, &group, spec.stabilisers.take());
        action(&model, &spec).map(|(report, work)| (report, work + model.work()))
    }

    fn discover(&self, mut stream: Box<GroupStream>) -> (Report, u64) {
        let (before, mut groups) = (stream.work, Vec::new());
        while stream.work < before + DISCOVERY_WORK && !stream.is_finished() {
            let Some((number, group)) = stream.draw() else { continue };
            if self.known.is_closed_for(STREAM_VERSION, number, &self.identities) {
                continue;
            }
            // Each shard favours its own groups. The best of the others it tries with its own seeds.
            let is_own = mix(number as u64) % self.shard.count == self.shard.index;
            let handicap = if is_own { 0.0 } else { 1.0 + (self.shard.count as f64).log2() };
            let key = group_key(&group, &self.target);
            groups.push((
                GroupSpec { number, is_from_stream: true, handicap, ..GroupSpec::new(group) },
                key,
            ));
        }
        let work = stream.work - before;
        (Report::Discovered(stream, groups), work)
    }

    fn survey(&self, index: usize, model: &GroupModel, spec: &GroupSpec) -> Result<Report> {
        let group_name = model.group.to_string();
        let listed = spec.only_plan.clone().map_or_else(|| model.plans(), |plan| vec![plan]);
        let (mut candidates, mut refuted, mut unrefuted) = (Vec::new(), Vec::new(), listed.len());
        let mut rests_on_word = false;
        let mut refute = |plan: String, reason: String| {
            refuted.push(Refutation { plan, evidence: Evidence::Arithmetic, reason })
        };
        for plan in listed.into_iter().take_while(|_| !self.stop.is_requested()) {
            let name = format!("{group_name}/{}", plan_label(&plan, &model.stabilisers));
            let record = self.known.plans.get(&name).cloned().unwrap_or_default();
            if record.is_settled_for(&self.identities) {
                rests_on_word |= record.refuted_by == Some(Evidence::SolverWord);
                unrefuted -= 1;
                continue;
            }
            let Some(system) = contained(&|| name.clone(), || model.system(&plan))? else {
                continue;
            };
            model.charge(300);
            if let Some(reason) = system.indivisible() {
                refute(name, reason);
                continue;
            }
            let outlook = match self.solvers.iter().all(|solver| solver.can_refute()) {
                true => Outlook::for_sat(&system.estimate()),
                false => Outlook::new(&system.estimate()),
            };
            candidates.push(OpenPlan {
                plan,
                name,
                outlook,
                spent: record.work,
                stalled: 0,
                turns: 0,
                vetted: false,
                is_open: true,
            });
        }
        candidates.sort_by(|a, b| a.outlook.key(0, 0, 1).total_cmp(&b.outlook.key(0, 0, 1)));
        let (mut plans, vet_until) = (Vec::new(), 2 * model.work() + SURVEY_EFFORT);
        for mut candidate in candidates {
            if plans.len() >= KEPT_PLANS && spec.is_from_stream {
                break;
            }
            let affordable = model.work() < vet_until;
            match if affordable {
                model.system(&candidate.plan)?.obstruction(SURVEY_EFFORT)
            } else {
                Verdict::Unfinished
            } {
                Verdict::Refuted(reason) => refute(candidate.name, reason),
                verdict => {
                    candidate.vetted = verdict == Verdict::Passed;
                    plans.push(candidate);
                }
            }
        }
        let rows = plans
            .first()
            .map(|first| model.system(&first.plan))
            .transpose()?
            .map(|system| system.rows)
            .unwrap_or_default();
        let choices: usize = rows.iter().map(|row| row.points.len()).max().unwrap_or(0);
        let setup = model.group.work()
            + ((2 * model.group.cosets.len() + 2 * choices) * model.group.layout.point_count()
                + 20 * choices * choices) as u64;
        Ok(Report::Surveyed {
            index,
            stabilisers: model.stabilisers.clone(),
            plans,
            unrefuted: unrefuted - refuted.len(),
            refuted,
            rests_on_word,
            setup,
        })
    }

    fn search(&self, system: &System, slice: &Slice, work: &mut u64) -> Result<SliceResult> {
        if self.stop.is_requested() {
            return Ok(SliceResult::Unfinished {
                vetted: false,
                stalled: true,
                granted: slice.work,
                used: 0,
            });
        }
        let mut vetted = slice.vetted;
        // Testing harder only at every other doubling keeps the repeated tests cheap.
        if !vetted && slice.turn.is_multiple_of(2) {
            match system.obstruction((2 * slice.work).min(GREATEST_EFFORT)) {
                Verdict::Refuted(reason) => {
                    return Ok(SliceResult::Refuted(Evidence::Arithmetic, reason));
                }
                verdict => vetted = verdict == Verdict::Passed || slice.work >= GREATEST_EFFORT,
            }
        }
        let name = system.model.plan_name(system.plan);
        (self.on_plan)(&name);
        let mut budget =
            Budget { pattern_limit: slice.pattern_work, ..Budget::new(slice.work, self.stop) };
        // A solver that is past its limits passes its turn to the next.
        let mut solvers = self
            .solvers
            .iter()
            .cycle()
            .skip(slice.turn as usize % self.solvers.len())
            .take(self.solvers.len())
            .peekable();
        let (solver, attempt) = loop {
            let Some(solver) = solvers.next() else { return Ok(SliceResult::Abandoned) };
            match solver.solve(system, slice.seed, &mut budget) {
                Err(Error::Limit(_)) if solvers.peek().is_some() => continue,
                attempt => break (solver, attempt?),
            }
        };
        *work += budget.used;
        tracing::debug!("{name}: {} did {} units of work", solver.name(), budget.used);
        let stalled = matches!(attempt, Attempt::NoPattern);
        match attempt {
            Attempt::Refuted(evidence, reason) => {
                return Ok(SliceResult::Refuted(evidence, reason));
            }
            Attempt::Solved(solution) => {
                tracing::info!(
                    "{name} is solved on its turn {}: {}",
                    slice.turn + 1,
                    system.estimate()
                );
                (self.on_find)(Find::new(system, &solution, solver.name())?)
            }
            Attempt::GaveUp => return Ok(SliceResult::Abandoned),
            Attempt::Unfinished | Attempt::NoPattern => {}
        }
        Ok(SliceResult::Unfinished { vetted, stalled, granted: slice.work, used: budget.used })
    }
}
