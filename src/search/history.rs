//! What searches have learnt about one quadruple's plans.

use crate::engines::Evidence;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// How many plans are remembered by name: of those not found, and of those refuted by arithmetic.
pub const MAX_UNDECIDED: usize = 48;
const MAX_ARITHMETIC: usize = 16;

/// Stands for the solver behind a word that was logged without its name.
const UNNAMED_SOLVER: &str = "(not recorded)";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanRecord {
    /// `None` for a plan that was merely not found.
    pub refuted_by: Option<Evidence>,
    /// The solvers that called it unsatisfiable, if their word is all the evidence.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub solvers: BTreeSet<String>,
    pub work: u64,
}

impl PlanRecord {
    /// Whether a search with these solvers may skip the plan. An unchecked word binds only the
    /// solver that gave it, so that a faulty one cannot hide a plan from the others.
    pub fn is_settled_for(&self, solvers: &[String]) -> bool {
        self.refuted_by > Some(Evidence::SolverWord)
            || solvers.iter().all(|solver| self.solvers.contains(solver))
    }
}

/// Groups by the source that numbers them.
pub type Groups = BTreeMap<u32, GroupSet>;

fn unite(own: &mut Groups, other: &Groups) {
    for (&version, groups) in other {
        let own = own.entry(version).or_default();
        groups.numbers().for_each(|number| own.insert(number));
    }
}

/// A set of group numbers, four to a hexadecimal digit, the lowest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct GroupSet(Vec<u8>);

impl GroupSet {
    pub fn contains(&self, number: usize) -> bool {
        self.0.get(number / 4).is_some_and(|digit| digit >> (number % 4) & 1 == 1)
    }

    pub fn insert(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number / 4 + 1), 0);
        self.0[number / 4] |= 1 << (number % 4);
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        (0..4 * self.0.len()).filter(|&number| self.contains(number))
    }
}

impl From<GroupSet> for String {
    fn from(set: GroupSet) -> String {
        set.0.iter().filter_map(|&digit| char::from_digit(digit.into(), 16)).collect()
    }
}

impl TryFrom<String> for GroupSet {
    type Error = &'static str;

    fn try_from(text: String) -> Result<GroupSet, &'static str> {
        let digits: Option<_> = text.chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
        digits.map(GroupSet).ok_or("a set of groups is not hexadecimal")
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct History {
    /// The groups with no plan left that the search would try. It is no claim about them.
    pub closed_groups: Groups,
    /// By solver: the groups that are closed only if that solver's word is good.
    #[serde(default)]
    pub closed_on_solver_word: BTreeMap<String, Groups>,
    pub plans: BTreeMap<String, PlanRecord>,
    /// The groups that users gave, by name: their generators in cycle notation.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub generators: BTreeMap<String, Vec<String>>,
}

impl History {
    pub const EMPTY: History = History {
        closed_groups: BTreeMap::new(),
        closed_on_solver_word: BTreeMap::new(),
        plans: BTreeMap::new(),
        generators: BTreeMap::new(),
    };

    /// Keeps the stronger evidence and the greater work.
    pub fn record(&mut self, name: String, record: PlanRecord) {
        let known = self.plans.entry(name).or_default();
        known.refuted_by = known.refuted_by.max(record.refuted_by);
        known.work = known.work.max(record.work);
        known.solvers.extend(record.solvers);
        if known.refuted_by != Some(Evidence::SolverWord) {
            known.solvers.clear();
        }
    }

    /// Closes a group of the stream, on a solver's word if one is given.
    pub fn close(&mut self, version: u32, number: usize, solver: Option<&str>) {
        let groups = match solver {
            Some(solver) => self.closed_on_solver_word.entry(solver.into()).or_default(),
            None => &mut self.closed_groups,
        };
        groups.entry(version).or_default().insert(number);
    }

    /// As [`PlanRecord::is_settled_for`], for a group of the stream.
    pub fn is_closed_for(&self, version: u32, number: usize, solvers: &[String]) -> bool {
        let holds = |groups: &Groups| groups.get(&version).is_some_and(|set| set.contains(number));
        holds(&self.closed_groups)
            || solvers
                .iter()
                .all(|solver| self.closed_on_solver_word.get(solver).is_some_and(holds))
    }

    /// Log format 1 did not say what a closed group rests on, but it kept every plan that a solver
    /// refuted. If it has such a plan, any of its closed groups may rest on that solver's word.
    pub fn migrate_from_format_one(&mut self) {
        let mut has_word = false;
        for record in
            self.plans.values_mut().filter(|record| record.refuted_by == Some(Evidence::SolverWord))
        {
            record.solvers.insert(UNNAMED_SOLVER.into());
            has_word = true;
        }
        if has_word && !self.closed_groups.is_empty() {
            self.closed_on_solver_word
                .insert(UNNAMED_SOLVER.into(), std::mem::take(&mut self.closed_groups));
        }
    }

    /// Idempotent, and independent of order.
    pub fn merge(&mut self, other: &History) {
        unite(&mut self.closed_groups, &other.closed_groups);
        for (solver, groups) in &other.closed_on_solver_word {
            unite(self.closed_on_solver_word.entry(solver.clone()).or_default(), groups);
        }
        self.generators.extend(other.generators.clone());
        other.plans.iter().for_each(|(name, record)| self.record(name.clone(), record.clone()));
    }

    /// The undecided plans that have had the most work, if it is this much at least.
    pub fn favourites(&self, least_work: u64, most: usize) -> Vec<&String> {
        let undecided = self
            .plans
            .iter()
            .filter(|(_, record)| record.refuted_by.is_none() && record.work >= least_work);
        undecided.k_largest_by_key(most, |(_, record)| record.work).map(|(name, _)| name).collect()
    }

    /// Keeps what would cost most to learn again. Arithmetic takes milliseconds to redo, and a
    /// plan that it refutes never reaches an engine.
    pub fn trim(&mut self) {
        for (evidence, most) in
            [(None, MAX_UNDECIDED), (Some(Evidence::Arithmetic), MAX_ARITHMETIC)]
        {
            let kind = self.plans.iter().filter(|(_, record)| record.refuted_by == evidence);
            let dropped =
                kind.sorted_by_key(|(_, record)| std::cmp::Reverse(record.work)).skip(most);
            for name in dropped.map(|(name, _)| name.clone()).collect_vec() {
                self.plans.remove(&name);
            }
        }
    }
}
