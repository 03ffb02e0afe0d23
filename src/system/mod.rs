//! Orbit systems: the equations that a plan's starting rows must satisfy.

mod congruence;
pub mod estimate;
pub mod model;
pub mod obstruction;
pub mod quotient;
pub mod row;
pub mod sampler;

use crate::array::{Symbol, develop::Development};
use model::GroupModel;
use num_integer::Integer;
use row::RowModel;
use std::rc::Rc;

/// For each starting row, the choices it takes. A cell with none of them holds ∞.
pub type Solution = Vec<Vec<usize>>;

/// All that an engine sees. Equation e asks that `totals[e]` rows hold each pair of orbit e.
pub struct System<'a> {
    pub model: &'a GroupModel<'a>,
    /// Each starting row's index among the group's stabilisers.
    pub plan: &'a [usize],
    pub rows: Vec<Rc<RowModel>>,
}

impl System<'_> {
    pub fn totals(&self) -> &[usize] {
        &self.model.totals
    }

    /// For each equation the gcd of its coefficients, 0 if it has none.
    pub fn divisors(&self) -> Vec<usize> {
        let divisor = |e: usize| self.rows.iter().fold(0, |d: usize, row| d.gcd(&row.divisors[e]));
        (0..self.totals().len()).map(divisor).collect()
    }

    pub fn is_solved_by(&self, solution: &Solution) -> bool {
        let mut sums = vec![0; self.totals().len()];
        self.rows
            .iter()
            .zip(solution)
            .for_each(|(row, choices)| row.add_contribution(choices, &mut sums));
        sums == self.totals()
    }

    pub fn development(&self, solution: &Solution) -> Development {
        let target = self.model.target;
        let starting_row = |(row, choices): (&Rc<RowModel>, &Vec<usize>)| {
            let mut symbols = vec![0; target.k];
            for point in choices.iter().flat_map(|&choice| &row.points[choice]).map(|&p| p as usize)
            {
                symbols[point / (target.n - 1)] = (point % (target.n - 1) + 1) as Symbol;
            }
            symbols
        };
        Development {
            generators: self.model.group.generators(),
            starting_rows: self.rows.iter().zip(solution).map(starting_row).collect(),
            orbit_lengths: self.rows.iter().map(|row| row.orbit_length).collect(),
            zero_rows: target.quadruple.m() as usize,
        }
    }
}
