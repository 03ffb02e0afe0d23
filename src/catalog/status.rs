//! Whether a feasible quadruple has an array, and how that is known.

use super::Stored;
use super::choice::{Origin, Preferences, choose};
use crate::constructions::{Method, Recipe};
use crate::parameters::{Quadruple, nonexistence::ruled_out};
use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// With the method: a construction's name, or how the catalog's entry came about.
    Found(String),
    /// With the theorem.
    Impossible(String),
    /// Neither in this catalog nor ruled out by a theorem known here.
    Open,
}

impl Status {
    pub fn of(quadruple: Quadruple, entries: &[Stored]) -> Status {
        if let Some(theorem) = ruled_out(quadruple) {
            return Status::Impossible(theorem);
        }
        let (k, n) = (quadruple.k(), quadruple.n());
        let basic = [Method::Hadamard, Method::Linear, Method::TwinPrime]
            .into_iter()
            .find(|&method| Recipe::new(method, k, n).is_ok());
        // Copies of an optimal array are optimal.
        let archived = entries.iter().map(|stored| &stored.entry).find(|entry| {
            let found = entry.quadruple();
            (found.k(), found.n()) == (k, n)
                && found.is_optimal()
                && quadruple.lambda().is_multiple_of(found.lambda())
        });
        let method = basic
            .map(|method| method.to_string())
            .or_else(|| archived.map(|entry| entry.provenance.method.clone()));
        method.map_or(Status::Open, Status::Found)
    }

    pub fn word(&self) -> &'static str {
        match self {
            Status::Found(_) => "found",
            Status::Impossible(_) => "impossible",
            Status::Open => "open",
        }
    }
}

/// The least λ of an optimal array that a construction or the catalog gives, with its method.
pub fn least_known_lambda(quadruple: Quadruple, entries: &[Stored]) -> Option<(BigUint, String)> {
    let choice = choose(quadruple.k(), quadruple.n(), &Preferences::default(), entries).ok()?;
    let method = match &choice.origin {
        Origin::Catalog(stored) => stored.entry.provenance.method.clone(),
        Origin::Recipe(_) => choice.method(),
    };
    Some((choice.size.lambda, method))
}

/// A λ for a table.
pub fn abbreviated(value: &BigUint) -> String {
    crate::algebra::numbers::abbreviated(value, 12)
}
