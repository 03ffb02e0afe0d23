//! What a starting row with a given stabiliser can be, and what it adds to each equation.

use super::sampler::Sampler;
use crate::error::{Result, ensure};
use crate::symmetry::Target;
use crate::symmetry::group::Group;
use crate::symmetry::stabilisers::Cell;
use num_integer::Integer;
use std::ops::Range;

/// There is a term for every two choices of a row.
pub const MAX_CHOICES: usize = 2048;

/// A cell, with its finite choices as numbered within the row.
#[derive(Clone, Debug)]
pub struct RowCell {
    pub width: usize,
    pub choices: Range<usize>,
}

/// How many rows of the orbit hold each pair of one equation.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub equation: u32,
    pub coefficient: u32,
}

pub struct RowModel {
    pub orbit_length: usize,
    pub cells: Vec<RowCell>,
    /// The points of each choice.
    pub points: Vec<Vec<u32>>,
    /// For each equation, the gcd of this row's coefficients.
    pub divisors: Vec<usize>,
    pub sampler: Sampler,
    starts: Vec<u32>,
    terms: Vec<Term>,
}

impl RowModel {
    pub fn new(
        group: &Group,
        target: &Target,
        cells: Vec<Cell>,
        orbit_length: usize,
    ) -> Result<RowModel> {
        let count: usize = cells.iter().map(|cell| cell.choices.len()).sum();
        ensure!(
            count <= MAX_CHOICES,
            Limit,
            "a starting row has {count} choices of cell and symbol; the limit is {MAX_CHOICES}"
        );
        let (mut points, mut row_cells, mut cell_of) = (Vec::new(), Vec::new(), Vec::new());
        for Cell { width, choices } in cells {
            cell_of.extend(choices.iter().map(|_| row_cells.len()));
            row_cells.push(RowCell { width, choices: points.len()..points.len() + choices.len() });
            points.extend(choices);
        }
        let orbits = &group.pairs.orbits;
        let (mut starts, mut terms, mut divisors) =
            (vec![0], Vec::new(), vec![0usize; orbits.len()]);
        let (mut tally, mut touched) = (vec![0; orbits.len()], Vec::new());
        for (a, b) in (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            if a == b || cell_of[a] != cell_of[b] {
                // The stabiliser is transitive on a choice, so one of its points speaks for all.
                for &q in &points[b] {
                    let equation =
                        group.pairs.orbit(&group.layout, points[a][0] as usize, q as usize);
                    touched.extend((tally[equation] == 0).then_some(equation));
                    tally[equation] += points[a].len() * if a == b { 1 } else { 2 };
                }
            }
            for equation in touched.drain(..) {
                let coefficient =
                    std::mem::take(&mut tally[equation]) * orbit_length / orbits[equation].size;
                if divisors[equation] != 1 {
                    divisors[equation] = divisors[equation].gcd(&coefficient);
                }
                terms.push(Term { equation: equation as u32, coefficient: coefficient as u32 });
            }
            starts.push(terms.len() as u32);
        }
        let sampler = Sampler::new(&row_cells, target.infinities);
        Ok(RowModel { orbit_length, cells: row_cells, points, divisors, sampler, starts, terms })
    }

    /// What two choices add together, or one adds by itself if they are equal.
    #[inline]
    pub fn terms(&self, a: usize, b: usize) -> &[Term] {
        let (high, low) = (a.max(b), a.min(b));
        let at = high * (high + 1) / 2 + low;
        &self.terms[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    pub fn add_contribution(&self, choices: &[usize], sums: &mut [usize]) {
        for (index, &a) in choices.iter().enumerate() {
            for term in choices[..=index].iter().flat_map(|&b| self.terms(a, b)) {
                sums[term.equation as usize] += term.coefficient as usize;
            }
        }
    }
}
