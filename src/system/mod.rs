//! Orbit systems: the equations that a plan's starting rows must satisfy.

mod cell;
mod congruence;
pub mod estimate;
pub mod lattice;
pub mod model;
pub mod obstruction;
pub mod promising;
pub mod quotient;
pub mod row;
pub mod sampler;
pub mod samples;
#[cfg(test)]
mod tests;

use crate::array::{Symbol, develop::Development};
use crate::error::Result;
use crate::symmetry::{Target, group::Group};
use model::GroupModel;
use num_integer::Integer;
use row::RowModel;
use std::rc::Rc;

/// For each starting row, the choices it takes. A cell with none of them holds ∞.
pub type Solution = Vec<Vec<usize>>;

/// All that an engine sees. Equation e asks that `totals[e]` rows hold each pair of orbit e.
pub struct System<'a> {
    pub model: &'a GroupModel<'a>,
    pub group: &'a Group,
    pub target: Target,
    /// Each starting row's index among the group's stabilisers.
    pub plan: &'a [usize],
    pub rows: Vec<Rc<RowModel>>,
    pub totals: Vec<usize>,
}

impl<'a> System<'a> {
    /// The plan's orbit lengths tell which multiple of the model's target it is for.
    pub fn new(model: &'a GroupModel<'a>, plan: &'a [usize]) -> Result<System<'a>> {
        let rows: Vec<_> = plan.iter().map(|&index| model.row(index)).collect::<Result<_>>()?;
        let length: usize = rows.iter().map(|row| row.orbit_length).sum();
        let target = model.target.times((length / model.target.developed_rows) as u64)?;
        Ok(System { model, group: model.group, target, plan, rows, totals: model.totals(&target) })
    }

    pub fn name(&self) -> String {
        self.model.plan_name(self.plan)
    }

    /// For each equation the gcd of its coefficients, 0 if it has none.
    pub fn divisors(&self) -> Vec<usize> {
        let divisor = |e: usize| self.rows.iter().fold(0, |d: usize, row| d.gcd(&row.divisors[e]));
        (0..self.totals.len()).map(divisor).collect()
    }

    /// Whether the rows meet every equation, in exact arithmetic.
    pub fn is_solved_by(&self, solution: &Solution) -> bool {
        let mut sums = vec![0; self.totals.len()];
        self.rows
            .iter()
            .zip(solution)
            .for_each(|(row, choices)| row.add_contribution(choices, &mut sums));
        sums == self.totals
    }

    /// The starting rows that a solution stands for, with the group.
    pub fn development(&self, solution: &Solution) -> Development {
        let target = self.target;
        let starting_row = |(row, choices): (&Rc<RowModel>, &Vec<usize>)| {
            let mut symbols = vec![0; target.k];
            for point in choices.iter().flat_map(|&choice| &row.points[choice]).map(|&p| p as usize)
            {
                symbols[point / (target.n - 1)] = (point % (target.n - 1) + 1) as Symbol;
            }
            symbols
        };
        Development {
            generators: self.group.generators.clone(),
            starting_rows: self.rows.iter().zip(solution).map(starting_row).collect(),
            orbit_lengths: self.rows.iter().map(|row| row.orbit_length).collect(),
            zero_rows: target.quadruple.m() as usize,
        }
    }
}
