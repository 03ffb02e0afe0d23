//! The paper's general constructions: all rows with s ∞'s, or one part of a partition of them.

use crate::algebra::numbers::binomial;
use crate::array::{Rows, Symbol};
use crate::error::Result;
use itertools::Itertools;
use num_bigint::BigUint;

/// The columns are cut into as many classes as there are `sums`, the longer classes last. A row
/// belongs if its finite entries in each class have that sum modulo n − 1.
pub struct Tuples {
    pub k: usize,
    pub n: usize,
    pub zero_rows: usize,
    pub sums: Vec<usize>,
}

/// The γ of Theorem 4.5.
pub fn most_classes(k: u64, n: u64) -> u64 {
    k / ((k - 1) / n + 3)
}

pub fn lambda(k: u64, n: u64, classes: u64) -> BigUint {
    let s = (k - 1) / n;
    binomial(k - 2, s - 1) * BigUint::from(n - 1).pow((k - s - 1 - classes) as u32)
}

impl Rows for Tuples {
    fn columns(&self) -> usize {
        self.k
    }

    fn symbols(&self) -> usize {
        self.n
    }

    fn each_row(&self, visit: &mut dyn FnMut(&[Symbol]) -> Result<()>) -> Result<()> {
        let (k, top) = (self.k, (self.n - 1) as Symbol);
        let mut row = vec![0; k];
        (0..self.zero_rows).try_for_each(|_| visit(&row))?;
        let class_of = |column: usize| ((column + 1) * self.sums.len()).saturating_sub(1) / k;
        for finite in (0..k).combinations(k - (k - 1) / self.n) {
            row.fill(0);
            finite.iter().for_each(|&column| row[column] = 1);
            // The last finite entry of a class makes up its sum, and the others run freely.
            let mut free: Vec<(usize, Option<usize>)> = Vec::new();
            for class in finite.chunk_by(|&a, &b| class_of(a) == class_of(b)) {
                let last =
                    self.sums.get(class_of(class[0])).map(|&sum| (class[class.len() - 1], sum));
                last.inspect(|&(column, sum)| row[column] = sum as Symbol + 1);
                let others = &class[..class.len() - usize::from(last.is_some())];
                free.extend(others.iter().map(|&column| (column, last.map(|last| last.0))));
            }
            loop {
                visit(&row)?;
                let advanced = free.iter().rev().any(|&(column, last)| {
                    row[column] = if row[column] == top { 1 } else { row[column] + 1 };
                    last.inspect(|&last| {
                        row[last] = if row[last] == 1 { top } else { row[last] - 1 }
                    });
                    row[column] != 1
                });
                if !advanced {
                    break;
                }
            }
        }
        Ok(())
    }
}
