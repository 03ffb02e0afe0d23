//! `trivial`: all pairs of symbols, and their sum in a third column.

use crate::array::Rows;
use crate::constructions::Recipe;
use crate::constructions::family::{Family, Shape, generated};
use crate::error::{Result, ensure};
use itertools::iproduct;
use num_bigint::BigUint;
use std::sync::Arc;

pub struct Trivial;

impl Family for Trivial {
    fn theorem(&self) -> &'static str {
        r"The addition table of $\mathrm{Z}_n$ is an array of index $1$ with three columns."
    }

    fn lambda(&self, _: &Recipe, shape: Shape) -> Result<BigUint> {
        ensure!(shape.k <= 3, Input, "the method trivial needs k = 2 or 3");
        Ok(1u8.into())
    }

    fn rows(&self, _: &Recipe, shape: Shape) -> Result<Arc<dyn Rows>> {
        let Shape { k, n, .. } = shape;
        Ok(generated(shape, 0, move |emit| {
            iproduct!(0..n, 0..n)
                .try_for_each(|(a, b)| emit(&mut [a, b, (a + b) % n].into_iter().take(k)))
        }))
    }
}
