//! The scheduler: which groups and plans are open, and what goes next.

use super::entry::Entry;
use super::history::{History, PlanRecord};
use super::messages::{GroupSpec, Refutation, Report, Scope, SliceResult, Statistics, Task};
use super::priority::{hopeful_key, reachable_key, survey_ratio};
use crate::engines::design::DesignSearch;
use crate::engines::{Approach, Evidence};
use crate::symmetry::stream::GroupStream;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The part of the work that goes to finding new groups, while there are any.
const DISCOVERY_SHARE: f64 = 0.2;
const DISCOVERY_SHARE_WITHOUT_HOPE: f64 = 0.4;
/// After this much work a plan that is within reach takes most of it: discovery and surveys are cut
/// by this factor, and so are the plans that are no favourites.
const DEVOTION_DELAY: u64 = 1 << 29;
const DEVOTED_FACTOR: f64 = 0.3;
/// log2 of the work that any search is taken to have ahead of it.
const SHORTEST_OUTLOOK: f64 = 26.0;
/// After this much work, which settles the easy cases, a design is sought too, with this share.
const DESIGN_DELAY: u64 = 1 << 28;
const DESIGN_SHARE: f64 = 0.45;
/// After this much work the search commits: all but this share of the engines' work goes to
/// the favourites.
const COMMITMENT_DELAY: u64 = 1 << 27;
const UNFOCUSED_SHARE: f64 = 0.4;
/// Walks and lifts each have favourites of their own, since either's estimates can be far off. They
/// get equal work, until one's best plan is this many bits behind the other's for each doubling.
const FOCUSES: [Option<Approach>; 3] = [None, Some(Approach::Walk), Some(Approach::Lift)];
const PLAIN: usize = 0;
const FOCUSED: [usize; 2] = [1, 2];
const LEAD_PER_DOUBLING: f64 = 3.0;
/// Keys are kept as whole numbers, in this many steps to a bit.
const KEY_STEPS: f64 = 1024.0;

/// Keys and entries.
type Order = BTreeSet<(i64, usize)>;

/// Where the work has gone.
#[derive(Debug, Default)]
struct Shares {
    discovery: u64,
    survey: u64,
    design: u64,
    search: u64,
    /// The work granted from each order.
    granted: [u64; 3],
}

/// Where the stream of groups is.
#[derive(Default)]
pub enum Discovery {
    Waiting(Box<GroupStream>),
    WithThread,
    #[default]
    Ended,
}

#[derive(Default)]
pub struct Queue {
    pub discovery: Discovery,
    /// Absent while a thread has it.
    pub design: Option<Box<DesignSearch>>,
    /// The name of the solver that can refute plans, if there is one.
    pub refuter: Option<String>,
    /// Whether the one plan gets all the time in one slice.
    pub is_one_run: bool,
    pub seed: u64,
    pub statistics: Statistics,
    pub history: History,
    pub entries: Vec<Entry>,
    unsurveyed: Order,
    /// The groups with open plans, in the order of each of `FOCUSES`.
    surveyed: [Order; 3],
    shares: Shares,
    greatest_multiple: Option<u64>,
}

fn first(order: &Order) -> Option<(f64, usize)> {
    order.first().map(|&(key, index)| (key as f64 / KEY_STEPS, index))
}

impl Queue {
    /// Puts a group among those that wait for a survey.
    pub fn add_group(&mut self, spec: GroupSpec, key: f64) {
        self.statistics.groups += 1;
        self.unsurveyed.insert((((key + spec.handicap) * KEY_STEPS) as i64, self.entries.len()));
        self.entries.push(Entry::new(spec));
    }

    /// Drops the plans for multiples above this one.
    pub fn limit_multiples(&mut self, greatest: u64) {
        if self.greatest_multiple.replace(greatest) != Some(greatest) {
            (0..self.entries.len()).for_each(|index| self.reschedule(index));
        }
    }

    fn reschedule(&mut self, index: usize) {
        let entry = &mut self.entries[index];
        let unwanted = entry.candidates.iter_mut().filter(|candidate| {
            self.greatest_multiple.is_some_and(|most| candidate.multiple > most)
        });
        unwanted.flat_map(|candidate| &mut candidate.arms).for_each(|arm| arm.is_open = false);
        for (kind, order) in self.surveyed.iter_mut().enumerate() {
            let key = entry.key(FOCUSES[kind]).map(|key| (key * KEY_STEPS) as i64);
            std::mem::replace(&mut entry.keys[kind], key)
                .inspect(|&old| _ = order.remove(&(old, index)));
            order.extend(key.map(|key| (key, index)));
        }
    }

    /// The key of the most deserving plan or group, which falls as the search's prospects rise.
    pub fn best_key(&self) -> Option<f64> {
        let design = (self.shares.design > 0).then_some(0.0);
        [first(&self.unsurveyed), first(&self.surveyed[PLAIN])]
            .into_iter()
            .flatten()
            .map(|(key, _)| key)
            .chain(design)
            .min_by(f64::total_cmp)
    }

    /// A group stays in the queue while it is worked on, so threads can share a single plan.
    pub fn next_task(&mut self) -> Option<Task> {
        let (work, next_group, next_plan) =
            (self.statistics.work, first(&self.unsurveyed), first(&self.surveyed[PLAIN]));
        let is_due = |done: u64, share: f64| done as f64 <= share * work as f64;
        if (self.shares.design as f64) < DESIGN_SHARE * work.saturating_sub(DESIGN_DELAY) as f64
            && self.design.is_some()
        {
            return self.design.take().map(Task::Design);
        }
        let hopeful = hopeful_key((work as f64).log2().max(SHORTEST_OUTLOOK));
        let has_hope =
            [next_group, next_plan].into_iter().flatten().map(|(key, _)| key < hopeful).max();
        let share =
            |has_hope: bool| if has_hope { DISCOVERY_SHARE } else { DISCOVERY_SHARE_WITHOUT_HOPE };
        let breadth = self.breadth();
        if has_hope.is_none_or(|has_hope| is_due(self.shares.discovery, breadth * share(has_hope)))
        {
            match std::mem::replace(&mut self.discovery, Discovery::WithThread) {
                Discovery::Waiting(stream) => return Some(Task::Discover(stream)),
                other => self.discovery = other,
            }
        }
        if let Some((key, index)) = next_group
            && next_plan.is_none_or(|(plan_key, _)| {
                self.shares.survey as f64
                    <= self.shares.search as f64 * breadth * survey_ratio(plan_key - key)
            })
        {
            self.unsurveyed.pop_first();
            return Some(Task::Survey(index, self.entries[index].spec.clone()));
        }
        // A spare thread waits for the groups on their way, so that easy finds have starting rows.
        let is_discovering = matches!(self.discovery, Discovery::WithThread);
        self.next_search().or_else(|| self.design.take_if(|_| !is_discovering).map(Task::Design))
    }

    /// By how much all work but the favourites' is cut.
    fn breadth(&self) -> f64 {
        let bar = reachable_key((self.statistics.work as f64).log2());
        let has_one_in_reach = FOCUSED
            .into_iter()
            .filter_map(|kind| first(&self.surveyed[kind]))
            .any(|(key, _)| key < bar);
        if self.statistics.work > DEVOTION_DELAY && has_one_in_reach { DEVOTED_FACTOR } else { 1.0 }
    }

    fn next_search(&mut self) -> Option<Task> {
        let [plain, walks, lifts] = self.shares.granted.map(|work| work as f64);
        let is_focused = self.statistics.work > COMMITMENT_DELAY
            && plain >= self.breadth() * UNFOCUSED_SHARE * (plain + walks + lifts);
        let claim = |kind: usize| {
            first(&self.surveyed[kind]).map(|(key, _)| {
                (key / LEAD_PER_DOUBLING + (self.shares.granted[kind] as f64).log2(), kind)
            })
        };
        let favourite = FOCUSED
            .into_iter()
            .filter(|_| is_focused)
            .filter_map(claim)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let kind = favourite.map_or(PLAIN, |(_, kind)| kind);
        let (_, index) = first(&self.surveyed[kind])?;
        let entry = &mut self.entries[index];
        let slices = entry.grant(FOCUSES[kind], self.is_one_run, self.seed);
        let granted: u64 = slices.iter().map(|slice| slice.work).sum();
        self.shares.search = self.shares.search.saturating_add(granted);
        self.shares.granted[kind] = self.shares.granted[kind].saturating_add(granted);
        self.statistics.plans_tried +=
            slices.iter().filter(|slice| entry.candidates[slice.position].turns == 1).count()
                as u64;
        let task = Task::Search(index, entry.spec.clone(), slices);
        self.reschedule(index);
        Some(task)
    }

    /// Takes in a thread's report, and the work that it took.
    pub fn finish(&mut self, report: Report, work: u64) {
        self.statistics.work += work;
        match report {
            Report::Discovered(stream, groups) => {
                self.shares.discovery += work;
                self.discovery = if stream.is_finished() {
                    Discovery::Ended
                } else {
                    Discovery::Waiting(stream)
                };
                groups.into_iter().for_each(|(group, key)| self.add_group(group, key));
            }
            Report::Designed(search) => {
                (self.design, self.shares.design) = (Some(search), self.shares.design + work)
            }
            Report::Surveyed(index, survey) => {
                self.shares.survey += work;
                let refuted = self.entries[index].learn(survey);
                self.statistics.plans += (self.entries[index].unrefuted + refuted.len()) as u64;
                refuted.into_iter().for_each(|refutation| self.note(index, refutation, 0));
                self.settle(index);
            }
            Report::Searched(index, results) => {
                self.shares.search = self.shares.search.saturating_add(work);
                for (slice, result) in results {
                    self.shares.search = self.shares.search.saturating_sub(slice.work);
                    let (entry, is_abandoned) =
                        (&mut self.entries[index], matches!(result, SliceResult::Abandoned));
                    let refuted = entry.finish(&slice, result);
                    self.statistics.plans_abandoned += u64::from(
                        is_abandoned
                            && entry.candidates[slice.position].best_arm(0, None).is_none(),
                    );
                    refuted
                        .into_iter()
                        .for_each(|(refutation, spent)| self.note(index, refutation, spent));
                }
                self.settle(index);
            }
            Report::Failed => self.statistics.plans_abandoned += 1,
        }
    }

    fn note(&mut self, index: usize, refutation: Refutation, work: u64) {
        const TRIM_INTERVAL: u64 = 1024;
        tracing::debug!("{}: refuted: {}", refutation.plan, refutation.reason);
        match refutation.evidence {
            Evidence::Arithmetic => self.statistics.refuted_by_arithmetic += 1,
            _ => self.statistics.refuted_by_solver += 1,
        }
        let entry = &mut self.entries[index];
        if refutation.plan != entry.name || entry.is_complete {
            let record = PlanRecord {
                refuted_by: Some(refutation.evidence),
                solvers: self.refuter.iter().cloned().collect(),
                work,
            };
            self.history.record(refutation.plan.clone(), record);
        }
        if self.statistics.refuted_by_arithmetic.is_multiple_of(TRIM_INTERVAL) {
            self.history.trim();
        }
        entry.refuted += 1;
        entry.weakest_evidence =
            [entry.weakest_evidence, Some(refutation.evidence)].into_iter().flatten().min();
        entry.last_refutation = (entry.spec.scope != Scope::Promising).then_some(refutation);
    }

    /// Brings a group's keys up to date, and closes it in the history if no plan of it is left.
    fn settle(&mut self, index: usize) {
        self.reschedule(index);
        let entry = &mut self.entries[index];
        if let Some((source, number)) = entry.spec.place.filter(|_| entry.unrefuted == 0) {
            let rests_on_word = entry.weakest_evidence == Some(Evidence::SolverWord);
            self.history.close(source, number, self.refuter.as_deref().filter(|_| rests_on_word));
            (entry.spec.structure, entry.name) = (None, String::new());
        }
    }

    /// Adds the plans that stay undecided to the history.
    pub fn record_undecided(&mut self) {
        let all = self
            .entries
            .iter()
            .flat_map(|entry| entry.candidates.iter().map(move |candidate| (entry, candidate)));
        let tried = all.filter(|(_, candidate)| candidate.turns > 0 && !candidate.is_refuted);
        for (rank, (entry, candidate)) in tried
            .k_largest_by_key(super::history::MAX_UNDECIDED, |(_, candidate)| candidate.spent())
            .enumerate()
        {
            self.history.record(
                entry.plan_name(candidate),
                PlanRecord { work: candidate.spent(), ..PlanRecord::default() },
            );
            if rank < 8 {
                let arms = candidate.arms.iter().map(|arm| {
                    format!(
                        "{:?} 2^{:.0} of 2^{:.0}",
                        arm.approach,
                        (arm.spent.max(1) as f64).log2(),
                        arm.outlook.work
                    )
                });
                tracing::info!(
                    "{}: {}; work {}",
                    entry.plan_name(candidate),
                    candidate.estimate,
                    arms.format(", ")
                );
            }
        }
        tracing::info!(
            "work went to {:?}; {} groups were not surveyed",
            self.shares,
            self.unsurveyed.len()
        );
        self.history.trim();
    }
}
