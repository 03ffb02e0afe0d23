//! The interface behind which each theorem stands.

use super::recipe::{Ingredient, Recipe};
use crate::array::{Rows, Symbol};
use crate::error::Result;
use num_bigint::BigUint;
use std::sync::Arc;

/// k columns and n symbols. In an optimal array k = ns + 1.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub k: usize,
    pub n: usize,
    pub s: usize,
}

impl Shape {
    /// For k ≥ 1 and n ≥ 2.
    pub fn new(k: u64, n: u64) -> Shape {
        Shape { k: k as usize, n: n as usize, s: ((k - 1) / n) as usize }
    }

    /// The number of finite entries in a row, (n−1)s + 1.
    pub fn weight(self) -> usize {
        self.k - self.s
    }

    /// The λ of an optimal array whose repeated row occurs m times.
    pub fn lambda_for(self, m: impl Into<BigUint>) -> BigUint {
        m.into() * self.weight() / self.n
    }
}

/// What a family may draw on for its ingredients.
#[derive(Clone, Copy)]
pub struct Supply<'a> {
    /// The catalog's optimal arrays with this many columns.
    pub stored: &'a dyn Fn(u64) -> Vec<Ingredient>,
    /// Arrays with a larger λ are of no use, so no work need go into them.
    pub most_lambda: Option<u64>,
    /// Whether the user named the method, so that an ingredient is worth seconds of search.
    pub is_named: bool,
}

impl Supply<'_> {
    pub const NOTHING: Supply<'static> =
        Supply { stored: &|_| Vec::new(), most_lambda: None, is_named: false };

    pub fn wants(&self, lambda: &BigUint) -> bool {
        self.most_lambda.is_none_or(|most| *lambda <= most.into())
    }
}

/// One theorem. A new one is a file in `families/`, and a variant of `Method`.
pub trait Family: Sync {
    /// The theorem's statement, in LaTeX.
    fn theorem(&self) -> &'static str;

    /// Completes a recipe that has only its method, in every way that the supply allows.
    fn recipes(&self, blank: Recipe, _shape: Shape, _supply: &Supply) -> Result<Vec<Recipe>> {
        Ok(vec![blank])
    }

    /// The array's λ, or the theorem's condition that fails. It builds nothing.
    fn lambda(&self, recipe: &Recipe, shape: Shape) -> Result<BigUint>;

    /// The rows, for a recipe that has a λ within the limits.
    fn rows(&self, recipe: &Recipe, shape: Shape) -> Result<Arc<dyn Rows>>;
}

/// Takes one row, given as its entries.
pub type Emit<'a> = dyn FnMut(&mut dyn Iterator<Item = usize>) -> Result<()> + 'a;

struct Generated<F> {
    shape: Shape,
    zero_rows: usize,
    others: F,
}

/// Rows of zeros, and then the rows that `others` emits. None is stored.
pub fn generated(
    shape: Shape,
    zero_rows: usize,
    others: impl Fn(&mut Emit) -> Result<()> + Send + Sync + 'static,
) -> Arc<dyn Rows> {
    Arc::new(Generated { shape, zero_rows, others })
}

impl<F: Fn(&mut Emit) -> Result<()> + Send + Sync> Rows for Generated<F> {
    fn columns(&self) -> usize {
        self.shape.k
    }

    fn symbols(&self) -> usize {
        self.shape.n
    }

    fn each_row(&self, visit: &mut dyn FnMut(&[Symbol]) -> Result<()>) -> Result<()> {
        let mut row = vec![0; self.shape.k];
        (0..self.zero_rows).try_for_each(|_| visit(&row))?;
        (self.others)(&mut |entries| {
            row.clear();
            row.extend(entries.map(|entry| entry as Symbol));
            visit(&row)
        })
    }
}

/// Emits the n − 1 rows that come of adding each element of Z_(n−1) to the finite entries.
/// `None` is the repeated symbol.
pub fn emit_rotations(row: &[Option<usize>], n: usize, emit: &mut Emit) -> Result<()> {
    (0..n - 1).try_for_each(|turn| {
        emit(&mut row.iter().map(|entry| entry.map_or(0, |x| (x + turn) % (n - 1) + 1)))
    })
}
