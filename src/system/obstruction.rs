//! Refutes plans by exact arithmetic, before any engine sees them.

use super::System;
use super::congruence::Congruence;
use super::model::GroupModel;
use super::quotient::{Quotient, Vectors, can_sum_to, quotients};
use super::row::RowModel;
use crate::algebra::numbers::factorize;
use crate::symmetry::Target;
use itertools::Itertools;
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

/// An image of the system that is small enough to settle by enumeration.
enum Test {
    Quotient(Quotient),
    Congruence(Congruence),
}

impl Test {
    fn all(model: &GroupModel) -> Vec<Test> {
        let primes = factorize(model.group.order()).into_iter().rev();
        let congruences =
            primes.filter_map(|(prime, _)| Congruence::new(model.group, &model.totals, prime));
        let quotients = quotients(model.group, &model.target);
        model.charge(
            (1 + quotients.len()) * model.group.layout.point_count() * (10 + model.target.n),
        );
        quotients
            .into_iter()
            .map(Test::Quotient)
            .interleave(congruences.map(Test::Congruence))
            .collect()
    }

    fn contributions(&self, row: &RowModel, target: &Target, work: &mut i64) -> Option<Vectors> {
        match self {
            Test::Quotient(quotient) => quotient.contributions(row, target, work),
            Test::Congruence(congruence) => congruence.contributions(row, target, work),
        }
    }

    fn is_solvable(&self, rows: Vec<&Vectors>, work: &mut i64) -> Option<bool> {
        match self {
            Test::Quotient(quotient) => can_sum_to(rows, &quotient.totals, work),
            Test::Congruence(congruence) => congruence.is_solvable(rows, work),
        }
    }

    fn reason(&self) -> String {
        match self {
            Test::Quotient(Quotient { blocks, subgroup_order, .. }) => format!(
                "the rows' counts on the {blocks} orbits of a normal subgroup of order {subgroup_order} \
                 cannot have the required sums of squares and products (all cases enumerated)"
            ),
            Test::Congruence(Congruence { prime, .. }) => format!(
                "the pairs of entries with a stabiliser of order divisible by {prime} cannot all lie \
                 in the right number of rows, even modulo powers of {prime} (all cases enumerated)"
            ),
        }
    }
}

pub struct TestCache {
    tests: Vec<Test>,
    /// By test and stabiliser: the contributions, or the work that did not suffice.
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

    /// Runs every test, spending up to about `effort` units of work.
    pub fn obstruction(&self, effort: u64) -> Verdict {
        if let Some(reason) = self.indivisible() {
            return Verdict::Refuted(reason);
        }
        let model = self.model;
        let mut cache = model.tests.borrow_mut();
        let TestCache { tests, contributions } = cache.get_or_insert_with(|| TestCache {
            tests: Test::all(model),
            contributions: HashMap::new(),
        });
        let mut verdict = Verdict::Passed;
        for (number, test) in tests.iter().enumerate() {
            let allowed = (effort / (2 + number as u64)) as i64;
            let mut work = allowed;
            for (&index, row) in self.plan.iter().zip(&self.rows) {
                let known = contributions.entry((number, index)).or_insert(Err(0));
                if known.as_ref().is_err_and(|&tried| tried < work / 2) {
                    let left = work;
                    *known = test.contributions(row, &model.target, &mut work).ok_or(left);
                }
            }
            let rows: Option<Vec<&Vectors>> = self
                .plan
                .iter()
                .map(|&index| contributions[&(number, index)].as_ref().ok())
                .collect();
            let solvable = rows.and_then(|rows| test.is_solvable(rows, &mut work));
            model.charge((allowed - work) as usize);
            match solvable {
                Some(true) => {}
                None => verdict = Verdict::Unfinished,
                Some(false) => return Verdict::Refuted(test.reason()),
            }
        }
        verdict
    }
}
