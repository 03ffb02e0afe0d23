//! The scheduler's state: which groups and plans are open, and what goes next.

use super::history::{History, PlanRecord};
use super::priority::{Outlook, hopeful_key, survey_ratio};
use super::{Statistics, task::*};
use crate::algebra::random::hash_sequence;
use crate::engines::Evidence;
use crate::symmetry::families::{GroupStream, STREAM_VERSION};
use crate::symmetry::plans::Plan;
use itertools::Itertools;
use std::collections::BTreeSet;

const FIRST_SLICE: u64 = 1 << 14;
/// About a minute. Local search gains nothing from longer slices once its table is full.
const LONGEST_SLICE: u64 = 1 << 34;
/// The part of the work that goes to finding new groups, while there are any.
const DISCOVERY_SHARE: f64 = 0.2;
const DISCOVERY_SHARE_WITHOUT_HOPE: f64 = 0.6;
/// log2 of the work that any search is taken to have ahead of it.
const SHORTEST_OUTLOOK: f64 = 26.0;

pub struct OpenPlan {
    pub plan: Plan,
    pub name: String,
    pub outlook: Outlook,
    /// Work granted so far, including that of earlier runs.
    pub spent: u64,
    /// The work that has not even brought a pattern, since the last that did.
    pub stalled: u64,
    pub turns: u32,
    /// Whether every obstruction test has been completed.
    pub vetted: bool,
    pub is_open: bool,
}

struct Entry {
    group: GroupSpec,
    plans: Vec<OpenPlan>,
    /// The cost of rebuilding the group's model, which is not kept.
    setup: u64,
    /// Plans that are neither refuted nor dropped for want of room.
    unrefuted: usize,
    rests_on_word: bool,
    key: Option<i64>,
}

pub struct Queue {
    /// Absent while a thread draws from it, and once it has ended.
    stream: Option<Box<GroupStream>>,
    entries: Vec<Entry>,
    /// Keys and entries, of the groups that wait for a survey and of those with open plans.
    unsurveyed: BTreeSet<(i64, usize)>,
    surveyed: BTreeSet<(i64, usize)>,
    discovery_work: u64,
    survey_work: u64,
    search_work: u64,
    /// Whether a complete solver takes turns, so that no plan is given up.
    persistent: bool,
    refuter: Option<String>,
    /// Whether the one plan gets all the time in one slice.
    pub is_one_run: bool,
    seed: u64,
    pub statistics: Statistics,
    pub history: History,
}

fn first(order: &BTreeSet<(i64, usize)>) -> Option<(f64, usize)> {
    order.first().map(|&(key, index)| (key as f64 / 1024.0, index))
}

impl Entry {
    fn slice(&self, plan: &OpenPlan, persistent: bool) -> u64 {
        let longest = if persistent { 1 << 56 } else { LONGEST_SLICE };
        plan.spent.max(FIRST_SLICE).max(self.setup).min(longest)
    }

    fn plan_key(&self, plan: &OpenPlan, persistent: bool) -> f64 {
        plan.outlook.key(plan.spent, plan.stalled, self.slice(plan, persistent))
            + self.group.handicap
    }
}

impl Queue {
    pub fn new(
        stream: Option<GroupStream>,
        solvers: &[&dyn crate::engines::Solver],
        seed: u64,
    ) -> Queue {
        Queue {
            stream: stream.map(Box::new),
            entries: Vec::new(),
            unsurveyed: BTreeSet::new(),
            surveyed: BTreeSet::new(),
            survey_work: 0,
            search_work: 0,
            discovery_work: 0,
            persistent: solvers.iter().any(|solver| solver.can_refute()),
            refuter: solvers
                .iter()
                .find(|solver| solver.can_refute())
                .map(|solver| solver.identity()),
            is_one_run: false,
            seed,
            statistics: Statistics::default(),
            history: History::default(),
        }
    }

    pub fn add_group(&mut self, group: GroupSpec, key: f64) {
        self.statistics.groups += 1;
        let key = key + group.handicap;
        self.entries.push(Entry {
            group,
            plans: Vec::new(),
            setup: 0,
            unrefuted: 0,
            rests_on_word: false,
            key: None,
        });
        self.set_key(self.entries.len() - 1, Some(key));
    }

    fn set_key(&mut self, index: usize, key: Option<f64>) {
        let key = key.map(|key| (key * 1024.0) as i64);
        let entry = &mut self.entries[index];
        let order = if entry.group.stabilisers.is_some() {
            &mut self.surveyed
        } else {
            &mut self.unsurveyed
        };
        std::mem::replace(&mut entry.key, key).inspect(|&old| _ = order.remove(&(old, index)));
        order.extend(key.map(|key| (key, index)));
    }

    fn reschedule(&mut self, index: usize) {
        let entry = &self.entries[index];
        let open = entry.plans.iter().filter(|plan| plan.is_open);
        self.set_key(
            index,
            open.map(|plan| entry.plan_key(plan, self.persistent)).min_by(f64::total_cmp),
        );
    }

    /// The key of the most deserving plan or group, which falls as the search's prospects rise.
    pub fn best_key(&self) -> Option<f64> {
        [first(&self.unsurveyed), first(&self.surveyed)]
            .into_iter()
            .flatten()
            .map(|(key, _)| key)
            .min_by(f64::total_cmp)
    }

    /// A group stays in the queue while it is worked on, so threads can share a single plan.
    pub fn next_task(&mut self) -> Option<Task> {
        let hopeful = hopeful_key((self.statistics.work as f64).log2().max(SHORTEST_OUTLOOK));
        let share =
            |key: f64| if key < hopeful { DISCOVERY_SHARE } else { DISCOVERY_SHARE_WITHOUT_HOPE };
        if self.best_key().is_none_or(|key| {
            self.discovery_work as f64 <= share(key) * self.statistics.work as f64
        }) && let Some(stream) = self.stream.take()
        {
            return Some(Task::Discover(stream));
        }
        let next_plan = first(&self.surveyed);
        if let Some((key, index)) = first(&self.unsurveyed)
            && next_plan.is_none_or(|(plan_key, _)| {
                self.survey_work as f64 <= self.search_work as f64 * survey_ratio(plan_key - key)
            })
        {
            self.set_key(index, None);
            return Some(Task::Survey(index, self.entries[index].group.clone()));
        }
        let (best, index) = next_plan?;
        let entry = &mut self.entries[index];
        let (mut slices, mut granted) = (Vec::new(), 0);
        for position in 0..entry.plans.len() {
            let plan = &entry.plans[position];
            if !plan.is_open
                || entry.plan_key(plan, self.persistent) > best + 1.0
                || granted > 16 * entry.setup
            {
                continue;
            }
            let work = if self.is_one_run { 1 << 56 } else { entry.slice(plan, self.persistent) };
            let plan = &mut entry.plans[position];
            let identity =
                [self.seed, entry.group.number as u64, position as u64, plan.turns.into()];
            slices.push(Slice {
                position,
                plan: plan.plan.clone(),
                work,
                pattern_work: plan.stalled.max((plan.outlook.pattern_work + 4.0).exp2() as u64),
                seed: hash_sequence(identity),
                turn: plan.turns,
                vetted: plan.vetted,
            });
            (plan.spent, plan.turns, granted) =
                (plan.spent.saturating_add(work), plan.turns + 1, granted + work);
            self.statistics.plans_tried += u64::from(plan.turns == 1);
            plan.is_open = !self.is_one_run
                && (self.persistent || (plan.spent as f64).log2() < plan.outlook.exhaustion);
        }
        self.search_work = self.search_work.saturating_add(granted);
        let task = Task::Search(index, entry.group.clone(), slices);
        self.reschedule(index);
        Some(task)
    }

    pub fn finish(&mut self, report: Report, work: u64) {
        self.statistics.work += work;
        match report {
            Report::Discovered(stream, groups) => {
                self.discovery_work += work;
                self.stream = (!stream.is_finished()).then_some(stream);
                groups.into_iter().for_each(|(group, key)| self.add_group(group, key));
            }
            Report::Surveyed {
                index,
                stabilisers,
                plans,
                unrefuted,
                refuted,
                rests_on_word,
                setup,
            } => {
                self.survey_work += work;
                self.statistics.plans += (unrefuted + refuted.len()) as u64;
                refuted.into_iter().for_each(|refutation| self.note(refutation, 0));
                let entry = &mut self.entries[index];
                entry.rests_on_word = rests_on_word;
                entry.group.stabilisers = Some(stabilisers);
                (entry.plans, entry.unrefuted, entry.setup) = (plans, unrefuted, setup);
                self.settle(index);
            }
            Report::Searched(index, results) => {
                results
                    .into_iter()
                    .for_each(|(position, result)| self.finish_slice(index, position, result));
                self.settle(index);
            }
            Report::Failed => self.statistics.plans_abandoned += 1,
        }
    }

    fn finish_slice(&mut self, index: usize, position: usize, result: SliceResult) {
        let entry = &mut self.entries[index];
        let plan = &mut entry.plans[position];
        match result {
            SliceResult::Unfinished { vetted, stalled, granted, used } => {
                plan.stalled = if stalled { plan.stalled + used } else { 0 };
                plan.vetted |= vetted;
                plan.spent = plan.spent.saturating_add(used).saturating_sub(granted);
                self.search_work = self.search_work.saturating_add(used).saturating_sub(granted);
            }
            SliceResult::Abandoned => {
                self.statistics.plans_abandoned += u64::from(plan.is_open);
                plan.is_open = false;
            }
            // Two threads may refute one plan; its name is taken by the first.
            SliceResult::Refuted(_, _) if plan.name.is_empty() => {}
            SliceResult::Refuted(evidence, reason) => {
                plan.is_open = false;
                entry.unrefuted -= 1;
                entry.rests_on_word |= evidence == Evidence::SolverWord;
                let (refutation, spent) = (
                    Refutation { plan: std::mem::take(&mut plan.name), evidence, reason },
                    plan.spent,
                );
                self.note(refutation, spent);
            }
        }
    }

    fn note(&mut self, refutation: Refutation, work: u64) {
        tracing::debug!("{}: refuted: {}", refutation.plan, refutation.reason);
        match refutation.evidence {
            Evidence::Arithmetic => self.statistics.refuted_by_arithmetic += 1,
            _ => self.statistics.refuted_by_solver += 1,
        }
        self.history.record(
            refutation.plan.clone(),
            PlanRecord {
                refuted_by: Some(refutation.evidence),
                solvers: self.refuter.iter().cloned().collect(),
                work,
            },
        );
        if self.statistics.refuted_by_arithmetic.is_multiple_of(4096) {
            self.history.trim();
        }
        self.statistics.last_refutation = Some(refutation);
    }

    fn settle(&mut self, index: usize) {
        self.reschedule(index);
        let entry = &mut self.entries[index];
        if entry.unrefuted == 0 && entry.group.is_from_stream {
            self.history.close(
                STREAM_VERSION,
                entry.group.number,
                self.refuter.as_deref().filter(|_| entry.rests_on_word),
            );
        }
    }

    /// Adds the plans that stay undecided to the history.
    pub fn record_undecided(&mut self) {
        let plans = self.entries.iter().flat_map(|entry| &entry.plans);
        for plan in plans.filter(|plan| plan.turns > 0 && !plan.name.is_empty()) {
            self.history.record(
                plan.name.clone(),
                PlanRecord { work: plan.spent, ..PlanRecord::default() },
            );
        }
        self.history.trim();
        let tried = self
            .entries
            .iter()
            .flat_map(|entry| &entry.plans)
            .filter(|plan| plan.turns > 0 && !plan.name.is_empty());
        for plan in tried.k_largest_by_key(5, |plan| plan.spent) {
            tracing::info!(
                "work 2^{:.1} went to {}: {}",
                (plan.spent as f64).log2(),
                plan.name,
                plan.outlook.estimate
            );
        }
    }
}
