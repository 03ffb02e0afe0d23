//! What searches have learnt about one quadruple's plans.

use crate::engines::Evidence;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How many plans are remembered by name: of those not found, and of those refuted by arithmetic.
const MAX_UNDECIDED: usize = 48;
const MAX_ARITHMETIC: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanRecord {
    /// `None` for a plan that was merely not found.
    pub refuted_by: Option<Evidence>,
    pub work: u64,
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
    /// By version of the group stream: the groups with no listed plan left unrefuted.
    pub closed_groups: BTreeMap<u32, GroupSet>,
    pub plans: BTreeMap<String, PlanRecord>,
}

impl History {
    pub fn record(&mut self, name: String, record: PlanRecord) {
        let known = self.plans.entry(name).or_default();
        *known = PlanRecord {
            refuted_by: known.refuted_by.max(record.refuted_by),
            work: known.work.max(record.work),
        };
    }

    /// Idempotent, and independent of order.
    pub fn merge(&mut self, other: &History) {
        for (&version, groups) in &other.closed_groups {
            let own = self.closed_groups.entry(version).or_default();
            groups.numbers().for_each(|number| own.insert(number));
        }
        other.plans.iter().for_each(|(name, &record)| self.record(name.clone(), record));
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
