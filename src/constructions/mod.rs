//! Deterministic constructions of optimal arrays. Each knows its size without being built.

mod algebraic;
pub mod bibd;
pub mod hadamard;
#[cfg(test)]
mod tests;
mod tuples;

use crate::array::verify::{Verified, verify_rows};
use crate::array::{Rows, check_size};
use crate::error::{Error, Result, ensure};
use crate::parameters::Quadruple;
use bibd::Bibd;
use clap::ValueEnum;
use hadamard::Blueprint;
use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};
use std::{fmt, sync::Arc};

/// The general constructions' λ has about k·log10(n) digits, and is computed up to this k.
const MAX_SIZED_COLUMNS: u64 = 100_000;

/// A construction. Where several apply, an earlier one has no larger λ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// n = 2, from a Hadamard matrix (Theorem 3.3, and the classical m = 1 case)
    Hadamard,
    /// m = 1, for a prime power n and k = (n^d - 1)/(n - 1)
    Linear,
    /// m = n and k = 2n + 1, when n is even and 2n - 1 and 2n + 1 are prime powers
    TwinPrime,
    /// One of (n-1)^gamma parts of the general array (Corollary 4.6)
    MultiPartition,
    /// One of n - 1 parts of the general array (Corollary 4.4)
    Partition,
    /// Every row with (k-1)/n zeros (Theorem 4.1)
    General,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

/// Everything needed to build one array again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub method: Method,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub matrix: Option<Blueprint>,
    /// For a partition, the sum in each class of columns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub part: Vec<usize>,
}

/// The exact parameters of an optimal array of any size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub k: u64,
    pub n: u64,
    pub lambda: BigUint,
}

impl Size {
    pub fn rows(&self) -> BigUint {
        &self.lambda * self.n * self.n
    }

    pub fn m(&self) -> BigUint {
        self.rows() / (self.k * (self.n - 1) + 1)
    }

    pub fn is_basic(&self) -> bool {
        Quadruple::basic(self.k, self.n).is_ok_and(|basic| self.lambda == basic.lambda().into())
    }

    pub fn check_limits(&self) -> Result<()> {
        check_size(self.k, self.n, self.rows())
    }
}

/// The order of the Hadamard matrix behind a basic array with k columns and two symbols.
pub fn hadamard_order(k: u64) -> usize {
    (if k % 4 == 1 { 2 * k + 2 } else { k + 1 }) as usize
}

fn classes(method: Method, k: u64, n: u64) -> u64 {
    match method {
        Method::MultiPartition => tuples::most_classes(k, n),
        _ => u64::from(method == Method::Partition),
    }
}

impl Recipe {
    /// The method's recipe for a feasible k and n, or why it has none.
    pub fn new(method: Method, k: u64, n: u64) -> Result<Recipe> {
        Quadruple::basic(k, n)?;
        let matrix = (method == Method::Hadamard && n == 2)
            .then(|| Blueprint::for_order(hadamard_order(k)))
            .flatten();
        let recipe = Recipe {
            method,
            matrix,
            part: vec![0; classes(method, k.min(MAX_SIZED_COLUMNS), n) as usize],
        };
        recipe.check(k, n).map(|()| recipe)
    }

    /// The recipe with the least λ.
    pub fn best(k: u64, n: u64) -> Result<Recipe> {
        // With one class, the two partitions are the same array.
        let distinct =
            |method: &&Method| **method != Method::MultiPartition || tuples::most_classes(k, n) > 1;
        let mut recipes = Method::value_variants()
            .iter()
            .filter(distinct)
            .map(|&method| Recipe::new(method, k, n));
        recipes.find(Result::is_ok).unwrap_or_else(|| Recipe::new(Method::General, k, n))
    }

    /// Selects a part by its sums, or by one number whose digits in base n − 1 they are.
    pub fn select_part(&mut self, part: &[usize], n: u64) -> Result<()> {
        let (classes, base) = (self.part.len(), n as usize - 1);
        ensure!(classes > 0, Input, "--part goes with the methods partition and multi-partition");
        let mut sums = part.to_vec();
        while part.len() == 1 && sums.len() < classes {
            sums.splice(..1, [sums[0] / base, sums[0] % base]);
        }
        ensure!(
            sums.len() == classes && sums.iter().all(|&sum| sum < base),
            Input,
            "--part needs {classes} sums below {base}, or one number below {}",
            BigUint::from(base).pow(classes as u32)
        );
        self.part = sums;
        Ok(())
    }

    fn check(&self, k: u64, n: u64) -> Result<()> {
        let method = self.method;
        match method {
            Method::Hadamard => {
                ensure!(n == 2, Input, "the method hadamard needs n = 2");
                let order = hadamard_order(k);
                let given = self.matrix.as_ref().map(Blueprint::order);
                let given = given.ok_or_else(|| Error::Input(format!("no Hadamard matrix of order {order} is built in; supply one with --hadamard FILE")))?;
                ensure!(
                    given == order,
                    Input,
                    "k = {k} needs a Hadamard matrix of order {order}, not {given}"
                );
            }
            Method::Linear => ensure!(
                algebraic::linear_dimension(k, n).is_some(),
                Input,
                "the method linear needs a prime power n and k = (n^d - 1)/(n - 1)"
            ),
            Method::TwinPrime => ensure!(
                algebraic::is_twin_prime(k, n),
                Input,
                "the method twin-prime needs an even n, k = 2n + 1, and prime powers 2n - 1 and 2n + 1"
            ),
            Method::MultiPartition | Method::Partition | Method::General => {
                ensure!(
                    k <= MAX_SIZED_COLUMNS,
                    Limit,
                    "the general constructions are sized only up to k = {MAX_SIZED_COLUMNS}"
                );
                ensure!(
                    method != Method::MultiPartition || classes(method, k, n) > 0,
                    Input,
                    "the method multi-partition needs k >= (k-1)/n + 3"
                );
                let fits = self.part.len() as u64 == classes(method, k, n)
                    && self.part.iter().all(|&sum| (sum as u64) < n - 1);
                ensure!(fits, Input, "the part does not belong to this partition");
            }
        }
        Ok(())
    }

    pub fn size(&self, k: u64, n: u64) -> Result<Size> {
        let basic = Quadruple::basic(k, n)?;
        self.check(k, n)?;
        let lambda = match self.method {
            Method::Hadamard | Method::Linear | Method::TwinPrime => basic.lambda().into(),
            _ => tuples::lambda(k, n, self.part.len() as u64),
        };
        Ok(Size { k, n, lambda })
    }

    /// The rows, not yet verified. The general constructions produce them as they are read.
    pub fn rows(&self, k: u64, n: u64) -> Result<Arc<dyn Rows>> {
        let size = self.size(k, n)?;
        size.check_limits()?;
        Ok(match (self.method, &self.matrix, algebraic::linear_dimension(k, n)) {
            (Method::Hadamard, Some(matrix), _) => {
                let symmetric = Bibd::new(matrix.build()?.symmetric_design())?;
                let design = if k % 4 == 1 { symmetric.derived()? } else { symmetric };
                Arc::new(design.complement()?.with_zero_rows()?)
            }
            (Method::Linear, _, Some(dimension)) => {
                Arc::new(algebraic::linear(n as usize, dimension)?)
            }
            (Method::TwinPrime, _, _) => Arc::new(algebraic::twin_prime(n as usize)?),
            _ => {
                let zero_rows = size.m().to_usize().unwrap_or_default();
                Arc::new(tuples::Tuples {
                    k: k as usize,
                    n: n as usize,
                    zero_rows,
                    sums: self.part.clone(),
                })
            }
        })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.matrix {
            Some(matrix) => write!(f, "{} (order {}: {matrix})", self.method, matrix.order()),
            None if self.part.iter().any(|&sum| sum > 0) => {
                write!(f, "{} (part {})", self.method, self.part.iter().format(","))
            }
            None => write!(f, "{}", self.method),
        }
    }
}

/// Builds and verifies an optimal array, by the given method or by the one with the least λ.
pub fn construct(k: u64, n: u64, method: Option<Method>) -> Result<Verified> {
    Quadruple::basic(k, n)?;
    let recipe = method.map_or_else(|| Recipe::best(k, n), |method| Recipe::new(method, k, n))?;
    verify_rows(recipe.rows(k, n)?)
}
