//! Cube and conquer. A cube fixes the places of ∞ and a solution of a quotient system, both from
//! exact joins, and varisat solves for the symbols that are left.
//!
//! Each cube gets a small formula of its own, with what is fixed taken off the totals. Cubes are
//! drawn and not exhausted, so refuting a plan is left to its whole formula.

use super::cnf::{Cnf, Literal};
use super::encode::any_pair;
use super::{Answer, WORK_PER_CLAUSE, run_varisat};
use crate::engines::lift::{self, Cube, Lift};
use crate::engines::{Approach, Attempt, Budget, Solver};
use crate::error::Result;
use crate::system::{Solution, System, row::RowModel};
use itertools::{Itertools, iproduct};
use std::collections::HashMap;

/// The formula has a term for every two options of different bundles of a row.
const MAX_OPTIONS: usize = 400;

pub struct Cubes;

impl Solver for Cubes {
    fn name(&self) -> &'static str {
        "sat"
    }

    fn approach(&self) -> Approach {
        Approach::Lift
    }

    fn check_limits(&self, system: &System) -> Result<()> {
        Lift.check_limits(system)
    }

    fn solve(&self, system: &System, seed: u64, budget: &mut Budget) -> Result<Attempt> {
        lift::solve(system, Some(conquer), seed, budget)
    }
}

/// The equations of a cube, as weighted sums of literals.
struct Sums {
    cnf: Cnf,
    terms: Vec<Vec<(usize, Literal)>>,
    totals: Vec<i64>,
}

/// What two sets of choices add beside each other.
fn cross(row: &RowModel, first: &[u16], second: &[u16], sums: &mut [usize]) {
    for term in iproduct!(first, second).flat_map(|(&a, &b)| row.terms(a.into(), b.into())) {
        sums[term.equation as usize] += term.coefficient as usize;
    }
}

/// What a set of choices adds by itself.
fn own(row: &RowModel, choices: &[u16], sums: &mut [usize]) {
    (0..choices.len()).for_each(|at| cross(row, &choices[at..=at], &choices[..=at], sums));
}

impl Sums {
    /// Adds cases of which exactly one holds, each with what it adds to the equations. What all of
    /// them add is taken off the totals. `literal` gives one for "some of these cases holds".
    fn add(
        &mut self,
        cases: &[Vec<usize>],
        mut literal: impl FnMut(&mut Cnf, &[usize]) -> Literal,
    ) {
        let mut defined = HashMap::new();
        for (equation, (terms, total)) in self.terms.iter_mut().zip(&mut self.totals).enumerate() {
            let least = cases.iter().map(|sums| sums[equation]).min().unwrap_or(0);
            *total -= least as i64;
            let above = (0..cases.len())
                .filter(|&case| cases[case][equation] > least)
                .sorted_by_key(|&case| cases[case][equation])
                .collect_vec();
            for same in above.chunk_by(|&a, &b| cases[a][equation] == cases[b][equation]) {
                terms.push((
                    cases[same[0]][equation] - least,
                    *defined.entry(same.to_vec()).or_insert_with(|| literal(&mut self.cnf, same)),
                ));
            }
        }
    }

    /// Adds a row's bundles, and returns each one's variables, if it has a choice.
    fn add_row(&mut self, row: &RowModel, bundles: &[&[Vec<u16>]]) -> Vec<Vec<Literal>> {
        let fixed = bundles
            .iter()
            .filter(|options| options.len() == 1)
            .flat_map(|options| options[0].clone())
            .collect_vec();
        let count = self.totals.len();
        let case = |fill: &dyn Fn(&mut [usize])| {
            let mut sums = vec![0; count];
            fill(&mut sums);
            sums
        };
        self.add(&[case(&|sums| own(row, &fixed, sums))], |_, _| 0);
        let variables = bundles
            .iter()
            .map(|options| {
                options
                    .iter()
                    .filter(|_| options.len() > 1)
                    .map(|_| self.cnf.variable())
                    .collect_vec()
            })
            .collect_vec();
        let varying =
            bundles.iter().zip(&variables).filter(|(options, _)| options.len() > 1).collect_vec();
        for (index, (options, ours)) in varying.iter().enumerate() {
            self.cnf.exactly_one(ours);
            let alone = options.iter().map(|option| {
                case(&|sums| (own(row, option, sums), cross(row, option, &fixed, sums)).0)
            });
            self.add(&alone.collect_vec(), |cnf, cases| {
                cnf.any(&cases.iter().map(|&case| ours[case]).collect_vec())
            });
            for (others, theirs) in &varying[..index] {
                let beside = iproduct!(options.iter(), others.iter())
                    .map(|(a, b)| case(&|sums| cross(row, a, b, sums)));
                let pair = |&case: &usize| (ours[case / theirs.len()], theirs[case % theirs.len()]);
                self.add(&beside.collect_vec(), |cnf, cases| {
                    any_pair(cnf, &cases.iter().map(pair).collect_vec())
                });
            }
        }
        variables
    }
}

fn conquer(system: &System, cube: &Cube, budget: &mut Budget) -> Option<Solution> {
    let options =
        |bundles: &Vec<&[Vec<u16>]>| bundles.iter().map(|options| options.len()).sum::<usize>();
    let candidates: f64 = cube.iter().flatten().map(|options| options.len() as f64).product();
    budget.spend(
        200 + 20
            * cube
                .iter()
                .map(|bundles| options(bundles).min(MAX_OPTIONS).pow(2) as u64)
                .sum::<u64>(),
    );
    if candidates == 0.0 || cube.iter().any(|bundles| options(bundles) > MAX_OPTIONS) {
        return None;
    }
    let totals = system.totals.iter().map(|&total| total as i64).collect_vec();
    let mut sums = Sums { cnf: Cnf::default(), terms: vec![Vec::new(); totals.len()], totals };
    let variables =
        system.rows.iter().zip(cube).map(|(row, bundles)| sums.add_row(row, bundles)).collect_vec();
    let mut answer = Answer::Unsatisfiable;
    if sums.totals.iter().all(|&total| total >= 0) {
        sums.terms
            .iter()
            .zip(&sums.totals)
            .for_each(|(terms, &total)| sums.cnf.weighted_sum(terms, total as usize));
        budget.spend(WORK_PER_CLAUSE * sums.cnf.clause_count as u64);
        answer = run_varisat(&sums.cnf, sums.cnf.clauses().collect(), None, budget).ok()?;
    }
    let Answer::Satisfiable(model) = answer else {
        budget.harvest.candidates += if answer == Answer::Unsatisfiable { candidates } else { 0.0 };
        return None;
    };
    let taken = |(options, variables): (&&[Vec<u16>], &Vec<Literal>)| {
        options[variables.iter().position(|variable| model.contains(variable)).unwrap_or(0)].clone()
    };
    let solution = cube
        .iter()
        .zip(&variables)
        .map(|(bundles, variables)| {
            bundles.iter().zip(variables).flat_map(taken).map(usize::from).collect()
        })
        .collect();
    system.is_solved_by(&solution).then_some(solution)
}
