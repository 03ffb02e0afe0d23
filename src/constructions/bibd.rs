//! Balanced incomplete block designs, and their equivalence with optimal arrays on two symbols.

use crate::array::Array;
use crate::array::verify::{Verified, verify};
use crate::error::{Result, ensure};
use itertools::Itertools;

/// A balanced incomplete block design.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bibd {
    /// A row for each block, and a column for each point.
    incidence: Vec<Vec<bool>>,
    index: usize,
}

impl Bibd {
    /// Checks that the blocks, given as rows of an incidence matrix, form a design.
    pub fn new(incidence: Vec<Vec<bool>>) -> Result<Bibd> {
        let points = incidence.first().map_or(0, Vec::len);
        ensure!(
            points >= 2 && incidence.iter().all(|block| block.len() == points),
            Input,
            "the blocks must be rows of one length, at least 2"
        );
        ensure!(
            incidence.iter().map(|block| size(block)).all_equal(),
            Input,
            "the blocks differ in size"
        );
        let pack = |point: usize| -> Vec<u64> {
            incidence
                .chunks(64)
                .map(|blocks| {
                    blocks.iter().fold(0, |word, block| word << 1 | u64::from(block[point]))
                })
                .collect()
        };
        let columns: Vec<Vec<u64>> = (0..points).map(pack).collect();
        let together = |a: usize, b: usize| {
            columns[a]
                .iter()
                .zip(&columns[b])
                .map(|(x, y)| (x & y).count_ones() as usize)
                .sum::<usize>()
        };
        let index = together(0, 1);
        let balanced = (0..points).all(|a| (0..a).all(|b| together(a, b) == index));
        ensure!(balanced, Input, "the pairs of points do not lie in equally many blocks");
        Ok(Bibd { incidence, index })
    }

    /// The design of an optimal array on two symbols: its rows other than the repeated one.
    pub fn from_array(array: &Verified) -> Result<Bibd> {
        let quadruple = array.quadruple();
        ensure!(
            quadruple.n() == 2 && quadruple.is_optimal(),
            Input,
            "an {quadruple} is not an optimal array on two symbols"
        );
        let rows = array.to_array()?;
        Bibd::new(
            rows.rows()
                .filter(|row| row.contains(&1))
                .map(|row| row.iter().map(|&symbol| symbol == 1).collect())
                .collect(),
        )
    }

    /// The optimal array of a (2s+1, s+1, λ) design: its blocks, below rows of zeros.
    pub fn to_array(&self) -> Result<Verified> {
        verify(self.with_zero_rows()?)
    }

    pub(crate) fn with_zero_rows(&self) -> Result<Array> {
        let (points, size, index) = self.parameters();
        ensure!(
            points + 1 == 2 * size,
            Input,
            "a ({points},{size},{index}) design gives no optimal array: it needs v = 2k - 1"
        );
        let zeros = vec![0; (4 * index - self.incidence.len()) * points];
        Array::new(
            points,
            2,
            zeros
                .into_iter()
                .chain(self.incidence.iter().flatten().map(|&lies| lies.into()))
                .collect(),
        )
    }

    /// (points, block size, blocks through each pair of points).
    pub fn parameters(&self) -> (usize, usize, usize) {
        (self.incidence[0].len(), size(&self.incidence[0]), self.index)
    }

    /// The incidence matrix, a row for each block.
    pub fn incidence(&self) -> &[Vec<bool>] {
        &self.incidence
    }

    /// Of a symmetric design: the other blocks, within the first.
    pub(crate) fn derived(&self) -> Result<Bibd> {
        let within_first = |block: &Vec<bool>| {
            block
                .iter()
                .zip(&self.incidence[0])
                .filter(|(_, kept)| **kept)
                .map(|(lies, _)| *lies)
                .collect()
        };
        Bibd::new(self.incidence[1..].iter().map(within_first).collect())
    }

    pub(crate) fn complement(&self) -> Result<Bibd> {
        Bibd::new(
            self.incidence.iter().map(|block| block.iter().map(|lies| !lies).collect()).collect(),
        )
    }
}

fn size(block: &[bool]) -> usize {
    block.iter().filter(|&&lies| lies).count()
}
