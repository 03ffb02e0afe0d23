//! Cube and conquer. A cube fixes the places of ∞ and a solution of a quotient system, both from
//! exact joins, and varisat solves for the symbols that are left.
//!
//! Each cube gets a small formula of its own. A row's spectrum is checked outside the solver: its
//! fillings are listed, the flattest are kept, and those become a table constraint. Cubes are drawn
//! and not exhausted, so refuting a plan is left to its whole formula.

use super::cnf::{Cnf, Literal};
use super::{Answer, WORK_PER_CLAUSE, run_varisat};
use crate::algebra::random::Random;
use crate::engines::lift::{self, Cube, Lift};
use crate::engines::{Approach, Attempt, Budget, Solver};
use crate::error::Result;
use crate::system::{Solution, System, row::RowModel};
use itertools::Itertools;

/// How many of a row's fillings are looked at, and how many its table may have.
const MAX_LISTED: usize = 1 << 15;
const MAX_TABLE: usize = 1 << 11;
/// varisat needs about as many conflicts as all tables but the longest have combinations.
const MAX_COMBINATIONS: f64 = (1 << 13) as f64;
/// Distances are stretched by up to this much at random, so that a cube that comes up again gets
/// other tables.
const JITTER: f64 = 3.0;
/// A cube that is begun may take this much work.
const LEAST_CUBE_WORK: u64 = 1 << 25;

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

/// A row's finite choices, and what they add to each equation.
type Line = (Vec<usize>, Vec<usize>);

/// A row's fillings with different sums, nearest to their mean first. By Parseval's identity those
/// have the flattest spectra, and nearly all solutions are made of them.
fn table(
    row: &RowModel,
    bundles: &[&[Vec<u16>]],
    equations: usize,
    random: &mut Random,
    budget: &mut Budget,
) -> Vec<Line> {
    let count = bundles.iter().fold(1usize, |count, options| count.saturating_mul(options.len()));
    let line = |mut number: usize| {
        let mut choices = Vec::new();
        for options in bundles {
            let option = if count <= MAX_LISTED {
                number % options.len()
            } else {
                random.below(options.len())
            };
            choices.extend(options[option].iter().map(|&choice| usize::from(choice)));
            number /= options.len();
        }
        let mut sums = vec![0; equations];
        row.add_contribution(&choices, &mut sums);
        (choices, sums)
    };
    let mut lines: Vec<Line> = (0..count.min(MAX_LISTED)).map(line).collect();
    budget.spend(lines.iter().map(|(choices, _)| (100 + 2 * choices.len().pow(2)) as u64).sum());
    let means = (0..equations)
        .map(|e| lines.iter().map(|line| line.1[e]).sum::<usize>() as f64 / lines.len() as f64)
        .collect_vec();
    lines.sort_unstable_by(|a, b| a.1.cmp(&b.1));
    lines.dedup_by(|a, b| a.1 == b.1);
    lines.sort_by_cached_key(|(_, sums)| {
        let distance: f64 =
            sums.iter().zip(&means).map(|(&sum, mean)| (sum as f64 - mean).powi(2)).sum();
        (distance * (1.0 + JITTER * random.fraction())).to_bits()
    });
    lines.truncate(MAX_TABLE);
    lines
}

/// Cuts the tables down until the solver can go through them.
fn shorten(tables: &mut [Vec<Line>]) {
    loop {
        let by_length = (0..tables.len())
            .sorted_by_key(|&row| std::cmp::Reverse(tables[row].len()))
            .collect_vec();
        if by_length[1..].iter().map(|&row| tables[row].len() as f64).product::<f64>()
            <= MAX_COMBINATIONS
        {
            return;
        }
        let table = &mut tables[by_length[1]];
        table.truncate(table.len() * 3 / 4);
    }
}

fn conquer(
    system: &System,
    cube: &Cube,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Solution> {
    let equations = system.totals.len();
    let mut tables = system
        .rows
        .iter()
        .zip(cube)
        .map(|(row, bundles)| table(row, bundles, equations, random, budget))
        .collect_vec();
    if tables.iter().any(Vec::is_empty) {
        return None;
    }
    shorten(&mut tables);
    let mut cnf = Cnf::default();
    let variables: Vec<Vec<Literal>> =
        tables.iter().map(|table| table.iter().map(|_| cnf.variable()).collect()).collect();
    variables.iter().for_each(|lines| cnf.add(lines.iter().copied()));
    for (equation, &total) in system.totals.iter().enumerate() {
        let cases = |(table, variables): (&Vec<Line>, &Vec<Literal>)| {
            table.iter().map(|line| line.1[equation]).zip(variables.iter().copied()).collect()
        };
        cnf.sum_of_cases(&tables.iter().zip(&variables).map(cases).collect_vec(), total);
    }
    let mut own = Budget::new(budget.left().max(LEAST_CUBE_WORK), budget.stop);
    let answer = run_varisat(&cnf, cnf.clauses().collect(), None, &mut own).ok();
    budget.spend(own.used + WORK_PER_CLAUSE * cnf.clause_count as u64);
    budget.harvest.candidates += tables.iter().map(|table| table.len() as f64).product::<f64>();
    let Some(Answer::Satisfiable(model)) = answer else { return None };
    let taken = |(table, variables): (&Vec<Line>, &Vec<Literal>)| {
        Some(table[variables.iter().position(|variable| model.contains(variable))?].0.clone())
    };
    tables
        .iter()
        .zip(&variables)
        .map(taken)
        .collect::<Option<Solution>>()
        .filter(|solution| system.is_solved_by(solution))
}
