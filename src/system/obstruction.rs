//! Refutes plans by exact arithmetic, before any engine sees them.

use super::System;
use super::quotient::{Quotient, quotients, spend};
use itertools::iproduct;
use std::collections::HashMap;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The plan has no solution, for this reason.
    Refuted(String),
    /// Every test was completed and passed.
    Passed,
    /// Some test needs more work than was allowed.
    Unfinished,
}

type Vectors = Vec<Vec<u64>>;

pub struct QuotientCache {
    quotients: Vec<Quotient>,
    /// By quotient and stabiliser: the contributions, or the work that did not suffice.
    contributions: HashMap<(usize, usize), Result<Vectors, i64>>,
}

impl System<'_> {
    /// The cheapest test: each total must be a multiple of its equation's coefficients.
    pub fn indivisible(&self) -> Option<String> {
        let divisors = self.divisors();
        let (total, divisor) =
            self.totals().iter().zip(divisors).find(|(total, d)| !total.is_multiple_of(*d))?;
        Some(match divisor {
            0 => "some pair of entries can lie in no row".into(),
            _ => format!(
                "some entries must lie together in {total} rows, but the orbits supply them in multiples of {divisor}"
            ),
        })
    }

    /// Runs every test, spending up to about `effort` units of work on the quotients.
    pub fn obstruction(&self, effort: u64) -> Verdict {
        if let Some(reason) = self.indivisible() {
            return Verdict::Refuted(reason);
        }
        let model = self.model;
        let mut cache = model.quotients.borrow_mut();
        let QuotientCache { quotients, contributions } = cache.get_or_insert_with(|| {
            let quotients = quotients(model.group, &model.target);
            model.charge(
                (1 + quotients.len()) * model.group.layout.point_count() * (10 + model.target.n),
            );
            QuotientCache { quotients, contributions: HashMap::new() }
        });
        let mut verdict = Verdict::Passed;
        for (number, quotient) in quotients.iter().enumerate() {
            let allowed = (effort / (2 + number as u64)) as i64;
            let mut work = allowed;
            for (&index, row) in self.plan.iter().zip(&self.rows) {
                let known = contributions.entry((number, index)).or_insert(Err(0));
                if known.as_ref().is_err_and(|&tried| tried < allowed / 2) {
                    *known = quotient.contributions(row, &model.target, &mut work).ok_or(allowed);
                }
            }
            let rows: Option<Vec<&Vectors>> = self
                .plan
                .iter()
                .map(|&index| contributions[&(number, index)].as_ref().ok())
                .collect();
            let solvable = rows.and_then(|rows| can_sum_to(rows, &quotient.totals, &mut work));
            model.charge((allowed - work) as usize);
            match solvable {
                Some(true) => {}
                None => verdict = Verdict::Unfinished,
                Some(false) => {
                    return Verdict::Refuted(format!(
                        "the rows' counts on the {} orbits of a normal subgroup of order {} cannot \
                         have the required sums of squares and products (all cases enumerated)",
                        quotient.blocks, quotient.subgroup_order
                    ));
                }
            }
        }
        verdict
    }
}

/// Whether one vector from each set adds up to `totals`; `None` if the work runs out.
fn can_sum_to(mut sets: Vec<&Vectors>, totals: &[u64], work: &mut i64) -> Option<bool> {
    spend(work, sets.iter().map(|set| set.len() * (4 + totals.len())).sum())?;
    if sets.iter().any(|set| set.is_empty()) {
        return Some(false);
    }
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    let range = |set: &Vectors, e: usize| {
        set.iter().fold((u64::MAX, 0), |(low, high), v| (low.min(v[e]), high.max(v[e])))
    };
    let ranges: Vec<Vec<(u64, u64)>> =
        sets.iter().map(|set| (0..totals.len()).map(|e| range(set, e)).collect()).collect();
    // The sums of some of the sets, without those that the other sets cannot complete.
    let mut sums_of = |members: Vec<usize>| -> Option<Vectors> {
        let mut sums = vec![vec![0; totals.len()]];
        for (done, &member) in members.iter().enumerate() {
            let others =
                || ranges.iter().enumerate().filter(|(set, _)| !members[..=done].contains(set));
            let rest: Vec<(u64, u64)> = (0..totals.len())
                .map(|e| others().fold((0, 0), |sum, (_, r)| (sum.0 + r[e].0, sum.1 + r[e].1)))
                .collect();
            let fits = |a: &[u64], b: &[u64]| {
                (0..totals.len()).all(|e| {
                    a[e] + b[e] + rest[e].0 <= totals[e] && a[e] + b[e] + rest[e].1 >= totals[e]
                })
            };
            spend(work, 2 * sums.len() * sets[member].len())?;
            let mut next = Vec::new();
            for (a, b) in iproduct!(&sums, sets[member]).filter(|(a, b)| fits(a, b)) {
                spend(work, 60 + 2 * totals.len())?;
                next.push(a.iter().zip(b).map(|(x, y)| x + y).collect::<Vec<u64>>());
            }
            next.sort_unstable();
            next.dedup();
            sums = next;
        }
        Some(sums)
    };
    let (left, right) = (0..sets.len()).partition(|index| matches!(index % 4, 0 | 3));
    let (left, right) = (sums_of(left)?, sums_of(right)?);
    let complement = |sum: &Vec<u64>| {
        totals.iter().zip(sum).map(|(total, part)| total - part).collect::<Vec<u64>>()
    };
    Some(left.iter().any(|sum| right.binary_search(&complement(sum)).is_ok()))
}
