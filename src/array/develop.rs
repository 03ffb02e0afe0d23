//! Expands starting rows under a group into the whole array.

use super::{Array, Symbol, check_size};
use crate::error::{Result, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// Starting rows with the group that develops them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Development {
    /// Permutations of the points, where column c with symbol x ≥ 1 is point c·(n−1) + x − 1.
    pub generators: Vec<Vec<u32>>,
    /// Rows over 0..n−1, where 0 is the repeated symbol.
    pub starting_rows: Vec<Vec<Symbol>>,
    /// How many rows each starting row stands for. A shorter orbit is repeated to fill them.
    pub orbit_lengths: Vec<usize>,
    /// How many rows of zeros come first.
    pub zero_rows: usize,
}

impl Development {
    /// The rows of zeros, then each orbit in the order in which the generators reach it.
    pub fn expand(&self, k: usize, n: usize) -> Result<Array> {
        self.check(k, n)?;
        let mut entries = vec![0; self.zero_rows * k];
        for (start, &length) in self.starting_rows.iter().zip(&self.orbit_lengths) {
            let mut orbit = vec![start.clone()];
            let mut seen: HashSet<Vec<Symbol>> = orbit.iter().cloned().collect();
            let mut next = 0;
            while next < orbit.len() && orbit.len() <= length {
                for generator in &self.generators {
                    let image = permute(&orbit[next], generator, n);
                    if seen.insert(image.clone()) {
                        orbit.push(image);
                    }
                }
                next += 1;
            }
            ensure!(
                length > 0 && length.is_multiple_of(orbit.len()),
                Input,
                "the orbit of a starting row does not fit its stated length {length}"
            );
            orbit.iter().cycle().take(length).for_each(|row| entries.extend_from_slice(row));
        }
        Array::new(k, n, entries)
    }

    fn check(&self, k: usize, n: usize) -> Result<()> {
        let rows = self.orbit_lengths.iter().map(|&length| length as u128).sum::<u128>();
        check_size(k as u64, n as u64, rows + self.zero_rows as u128)?;
        ensure!(k >= 2 && n >= 2, Input, "k and n must be at least 2");
        ensure!(
            self.starting_rows.len() == self.orbit_lengths.len(),
            Input,
            "there must be one orbit length for each starting row"
        );
        for row in &self.starting_rows {
            let fits = row.len() == k && row.iter().all(|&symbol| usize::from(symbol) < n);
            ensure!(fits, Input, "a starting row does not have {k} symbols below {n}");
        }
        for generator in &self.generators {
            let permutes = generator.iter().map(|&p| p as usize).sorted().eq(0..k * (n - 1));
            ensure!(permutes, Input, "a generator is not a permutation of the points");
            let whole = |column: &[u32]| column.iter().map(|&p| p as usize / (n - 1)).all_equal();
            ensure!(generator.chunks(n - 1).all(whole), Input, "a generator splits a column");
        }
        Ok(())
    }
}

fn permute(row: &[Symbol], generator: &[u32], n: usize) -> Vec<Symbol> {
    let mut image = vec![0; row.len()];
    for (column, &symbol) in row.iter().enumerate().filter(|(_, symbol)| **symbol != 0) {
        let point = generator[column * (n - 1) + usize::from(symbol) - 1] as usize;
        image[point / (n - 1)] = (point % (n - 1) + 1) as Symbol;
    }
    image
}
