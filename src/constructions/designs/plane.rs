//! The design behind the `planes` theorem, on a set X of ns points and one more, ∞.

use crate::error::{Result, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// A partition of X: into n blocks if it is plain, and into n + 1 if it is long.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlaneClass {
    pub block_of: Vec<usize>,
    /// For each block its family, counted from 1, or 0 if it holds ∞. Empty for a plain class
    /// whose blocks are in no family.
    pub families: Vec<usize>,
}

impl PlaneClass {
    pub fn is_long(&self, n: usize) -> bool {
        self.families.len() > n
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlaneDesign {
    pub classes: Vec<PlaneClass>,
}

impl PlaneDesign {
    /// The number m of long classes, if the lists have the shape of a design. Whether they are
    /// one is left to the verifier of the array.
    pub fn long_classes(&self, n: usize, s: usize) -> Result<usize> {
        let fits = |class: &PlaneClass| {
            class.block_of.len() == n * s
                && [0, n, n + 1].contains(&class.families.len())
                && class.families.iter().all(|&family| family < n)
                && class.block_of.iter().all(|&block| block < class.families.len().max(n))
        };
        let m = self.classes.iter().filter(|class| class.is_long(n)).count();
        let has_shape = self.classes.iter().all(fits) && self.classes.len() == m * s;
        ensure!(
            has_shape && m > 0 && (m * (s - 1)).is_multiple_of(n),
            Input,
            "the design does not fit k and n"
        );
        Ok(m)
    }

    /// The symbol in column ∞ for each unit of n rows. A block of a family brings its symbol n − 1
    /// rows, and units make that up to nλ.
    pub fn unit_symbols(&self, n: usize, lambda: usize) -> Vec<usize> {
        let blocks = self.classes.iter().flat_map(|class| &class.families).counts();
        let units = |symbol: usize| {
            lambda.saturating_sub(blocks.get(&symbol).map_or(0, |blocks| blocks * (n - 1) / n))
        };
        (1..n).flat_map(|symbol| vec![symbol; units(symbol)]).collect()
    }
}
