//! The scheduler's state: which groups and plans are open, and what goes next.

use super::history::{History, PlanRecord};
use super::priority::Outlook;
use super::{Statistics, task::*};
use crate::algebra::random::hash_sequence;
use crate::engines::Evidence;
use crate::symmetry::families::{GroupStream, STREAM_VERSION};
use crate::symmetry::plans::Plan;
use std::collections::BTreeSet;

const FIRST_SLICE: u64 = 1 << 14;
/// About a minute. Local search gains nothing from longer slices once its table is full.
const LONGEST_SLICE: u64 = 1 << 34;
/// Finding new groups gets one part in this many of the work, while there are any.
const DISCOVERY_SHARE: u64 = 4;

pub struct OpenPlan {
    pub plan: Plan,
    pub name: String,
    pub outlook: Outlook,
    /// Work granted so far, including that of earlier runs.
    pub spent: u64,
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
    key: Option<i64>,
}

pub struct Queue {
    /// Absent while a thread draws from it, and once it has ended.
    stream: Option<Box<GroupStream>>,
    entries: Vec<Entry>,
    order: BTreeSet<(i64, usize)>,
    discovery_work: u64,
    /// Whether a complete solver takes turns, so that no plan is given up.
    persistent: bool,
    seed: u64,
    pub statistics: Statistics,
    pub history: History,
}

impl Entry {
    fn slice(&self, plan: &OpenPlan, persistent: bool) -> u64 {
        let longest = if persistent { 1 << 56 } else { LONGEST_SLICE };
        plan.spent.max(FIRST_SLICE).max(self.setup).min(longest)
    }

    fn plan_key(&self, plan: &OpenPlan, persistent: bool) -> f64 {
        plan.outlook.key(plan.spent, self.slice(plan, persistent)) + self.group.handicap
    }
}

impl Queue {
    pub fn new(stream: Option<GroupStream>, persistent: bool, seed: u64) -> Queue {
        Queue {
            stream: stream.map(Box::new),
            entries: Vec::new(),
            order: BTreeSet::new(),
            discovery_work: 0,
            persistent,
            seed,
            statistics: Statistics::default(),
            history: History::default(),
        }
    }

    pub fn add_group(&mut self, group: GroupSpec, key: f64) {
        self.statistics.groups += 1;
        let key = key + group.handicap;
        self.entries.push(Entry { group, plans: Vec::new(), setup: 0, unrefuted: 0, key: None });
        self.set_key(self.entries.len() - 1, Some(key));
    }

    fn set_key(&mut self, index: usize, key: Option<f64>) {
        let key = key.map(|key| (key * 1024.0) as i64);
        std::mem::replace(&mut self.entries[index].key, key)
            .inspect(|&old| _ = self.order.remove(&(old, index)));
        self.order.extend(key.map(|key| (key, index)));
    }

    fn reschedule(&mut self, index: usize) {
        let entry = &self.entries[index];
        let open = entry.plans.iter().filter(|plan| plan.is_open);
        self.set_key(
            index,
            open.map(|plan| entry.plan_key(plan, self.persistent)).min_by(f64::total_cmp),
        );
    }

    /// The key of the most deserving group, which falls as the search's prospects rise.
    pub fn best_key(&self) -> Option<f64> {
        self.order.first().map(|&(key, _)| key as f64 / 1024.0)
    }

    /// A group stays in the queue while it is worked on, so threads can share a single plan.
    pub fn next_task(&mut self) -> Option<Task> {
        if (self.order.is_empty() || self.discovery_work * DISCOVERY_SHARE <= self.statistics.work)
            && let Some(stream) = self.stream.take()
        {
            return Some(Task::Discover(stream));
        }
        let (best, &(_, index)) = (self.best_key()?, self.order.first()?);
        let entry = &mut self.entries[index];
        if entry.group.stabilisers.is_none() {
            let group = entry.group.clone();
            self.set_key(index, None);
            return Some(Task::Survey(index, group));
        }
        let (mut slices, mut granted) = (Vec::new(), 0);
        for position in 0..entry.plans.len() {
            let plan = &entry.plans[position];
            if !plan.is_open
                || entry.plan_key(plan, self.persistent) > best + 1.0
                || granted > 16 * entry.setup
            {
                continue;
            }
            let work = entry.slice(plan, self.persistent);
            let plan = &mut entry.plans[position];
            let identity =
                [self.seed, entry.group.number as u64, position as u64, plan.turns.into()];
            slices.push(Slice {
                position,
                plan: plan.plan.clone(),
                work,
                seed: hash_sequence(identity),
                turn: plan.turns,
                vetted: plan.vetted,
            });
            (plan.spent, plan.turns, granted) =
                (plan.spent.saturating_add(work), plan.turns + 1, granted + work);
            self.statistics.plans_tried += u64::from(plan.turns == 1);
            plan.is_open = self.persistent || (plan.spent as f64).log2() < plan.outlook.exhaustion;
        }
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
            Report::Surveyed { index, stabilisers, plans, unrefuted, refuted, setup } => {
                self.statistics.plans += (unrefuted + refuted.len()) as u64;
                refuted.into_iter().for_each(|refutation| self.note(refutation, 0));
                let entry = &mut self.entries[index];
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
            SliceResult::Unfinished { vetted, unused } => {
                plan.vetted |= vetted;
                plan.spent -= unused;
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
            PlanRecord { refuted_by: Some(refutation.evidence), work },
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
            self.history
                .closed_groups
                .entry(STREAM_VERSION)
                .or_default()
                .insert(entry.group.number);
        }
    }

    /// Adds the plans that stay undecided to the history.
    pub fn record_undecided(&mut self) {
        let plans = self.entries.iter().flat_map(|entry| &entry.plans);
        for plan in plans.filter(|plan| plan.turns > 0 && !plan.name.is_empty()) {
            self.history
                .record(plan.name.clone(), PlanRecord { refuted_by: None, work: plan.spent });
        }
        self.history.trim();
    }
}
