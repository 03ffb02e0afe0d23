//! What a search finds.

use crate::array::Symbol;
use crate::array::develop::Development;
use crate::array::verify::{Verified, verify_rows};
use crate::constructions::designs::plane::PlaneDesign;
use crate::constructions::recipe::Source;
use crate::constructions::{Method, Recipe};
use crate::error::{Error, Result};
use crate::symmetry::Target;
use crate::system::{Solution, System};

/// An array that a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Find {
    /// The whole array.
    pub array: Verified,
    /// The name of the plan that it follows, or of the design that it was built from.
    pub plan: String,
    pub(crate) source: Source,
    pub(crate) engine: &'static str,
}

impl Find {
    /// Develops a solution, and verifies the array.
    pub(crate) fn new(system: &System, solution: &Solution, engine: &'static str) -> Result<Find> {
        Find::verified(
            &system.target,
            Source::Development(system.development(solution)),
            system.name(),
            engine,
        )
    }

    /// Builds the array of a plane design, and verifies it.
    pub(crate) fn from_design(target: &Target, design: PlaneDesign, group: &str) -> Result<Find> {
        let recipe = Recipe { design: Some(design), ..Recipe::blank(Method::Planes) };
        Find::verified(
            target,
            Source::Recipe(recipe),
            format!("planes design under {group}"),
            "design",
        )
    }

    fn verified(
        target: &Target,
        source: Source,
        plan: String,
        engine: &'static str,
    ) -> Result<Find> {
        let array = source.rows(target.k as u64, target.n as u64).and_then(verify_rows);
        let array = array.map_err(|cause| {
            Error::Solver(format!(
                "internal error: a solution of {plan} failed verification: {cause}"
            ))
        })?;
        Ok(Find { array, plan, source, engine })
    }

    /// The group and the starting rows, unless the array was built from a design.
    pub fn development(&self) -> Option<&Development> {
        self.source.development()
    }

    pub(crate) fn starting_rows(&self) -> &[Vec<Symbol>] {
        self.development().map_or(&[], |development| &development.starting_rows)
    }
}
