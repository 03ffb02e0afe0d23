//! Whether a feasible quadruple has an array, and how that is known.

use super::{Stored, spectrum::Spectrum};
use crate::constructions::Method;
use crate::parameters::{Quadruple, nonexistence::ruled_out};
use num_bigint::BigUint;

/// What a catalog and the theorems together say of a quadruple.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// With the method: a construction's name, or how the catalog's entry came about.
    Found(String),
    /// With the theorem.
    Impossible(String),
    /// Neither in this catalog nor ruled out by a theorem known here.
    Open,
}

impl Status {
    pub(crate) fn of(quadruple: Quadruple, entries: &[Stored]) -> Status {
        if let Some(theorem) = ruled_out(quadruple) {
            return Status::Impossible(theorem);
        }
        let method = match Spectrum::new(quadruple.k(), quadruple.n(), entries) {
            Ok(spectrum) if quadruple.is_optimal() => {
                let summands = spectrum.summands(quadruple.lambda() / spectrum.basic.lambda());
                summands.map(|summands| match &summands[..] {
                    [(offer, _)] => offer.method(),
                    _ => Method::Stack.to_string(),
                })
            }
            _ => entries
                .iter()
                .find(|stored| stored.entry.quadruple() == quadruple)
                .map(|stored| stored.entry.provenance.method.clone()),
        };
        method.map_or(Status::Open, Status::Found)
    }

    pub(crate) fn word(&self) -> &'static str {
        match self {
            Status::Found(_) => "found",
            Status::Impossible(_) => "impossible",
            Status::Open => "open",
        }
    }
}

/// A λ for a table.
pub fn abbreviated(value: &BigUint) -> String {
    crate::algebra::numbers::abbreviated(value, 12)
}
