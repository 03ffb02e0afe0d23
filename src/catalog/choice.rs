//! Chooses the best array that can be built, among the catalog and the constructions.

use super::Stored;
use super::entry::{CheckedEntry, Provenance, Source};
use crate::array::FirstColumns;
use crate::array::verify::{Verified, verify_rows};
use crate::constructions::hadamard::Blueprint;
use crate::constructions::{Method, Recipe, Size};
use crate::error::{Error, Result};
use crate::parameters::{check_shape, next_feasible_k};
use std::{fmt, sync::Arc};

/// How many feasible k are tried for an array to delete columns from.
const MAX_STEPS_UP: u64 = 200;

/// What the user has fixed.
#[derive(Default)]
pub struct Preferences {
    pub method: Option<Method>,
    pub matrix: Option<Blueprint>,
    pub part: Option<Vec<usize>>,
}

pub enum Origin<'a> {
    Recipe(Recipe),
    Catalog(&'a Stored),
}

/// An optimal array, of which the first `k` columns are wanted.
pub struct Choice<'a> {
    pub origin: Origin<'a>,
    pub size: Size,
    pub k: u64,
}

/// The optimal array with the least λ, for a feasible k.
fn least_lambda<'a>(
    k: u64,
    n: u64,
    preferences: &Preferences,
    entries: &'a [Stored],
) -> Result<(Origin<'a>, Size)> {
    let mut recipe = match (&preferences.matrix, preferences.method) {
        (Some(matrix), _) => {
            Recipe { method: Method::Hadamard, matrix: Some(matrix.clone()), part: Vec::new() }
        }
        (None, Some(method)) => Recipe::new(method, k, n)?,
        (None, None) => Recipe::best(k, n)?,
    };
    if let Some(part) = &preferences.part {
        recipe.select_part(part, n)?;
    }
    let size = recipe.size(k, n)?;
    let is_free =
        preferences.method.is_none() && preferences.matrix.is_none() && preferences.part.is_none();
    let better = entries.iter().filter(|stored| {
        let found = stored.entry.quadruple();
        is_free
            && (found.k(), found.n()) == (k, n)
            && found.is_optimal()
            && size.lambda > found.lambda().into()
    });
    Ok(match better.min_by_key(|stored| stored.entry.quadruple().lambda()) {
        Some(stored) => (
            Origin::Catalog(stored),
            Size { lambda: stored.entry.quadruple().lambda().into(), ..size },
        ),
        None => (Origin::Recipe(recipe), size),
    })
}

/// For an infeasible k, the nearest larger optimal array that is small enough to build.
pub fn choose<'a>(
    k: u64,
    n: u64,
    preferences: &Preferences,
    entries: &'a [Stored],
) -> Result<Choice<'a>> {
    check_shape(k, n)?;
    let nearest = next_feasible_k(k, n);
    let at = |columns: u64| {
        least_lambda(columns, n, preferences, entries).map(|(origin, size)| Choice {
            origin,
            size,
            k,
        })
    };
    let steps = if nearest == k { 0 } else { MAX_STEPS_UP };
    let larger = (0..steps)
        .map(|step| nearest + step * n)
        .take_while(|&columns| columns <= crate::array::MAX_COLUMNS);
    larger
        .filter_map(|columns| at(columns).ok())
        .find(|choice| choice.size.check_limits().is_ok())
        .map_or_else(|| at(nearest), Ok)
}

impl Choice<'_> {
    /// A construction's name, or `catalog`.
    pub fn method(&self) -> String {
        match &self.origin {
            Origin::Recipe(recipe) => recipe.method.to_string(),
            Origin::Catalog(_) => "catalog".into(),
        }
    }

    /// The verified array, with its entry unless the catalog has that already.
    pub fn build(&self) -> Result<(Verified, Option<CheckedEntry>)> {
        let (columns, kept) = (self.size.k, self.k as usize);
        let (array, source, provenance) = match &self.origin {
            Origin::Recipe(recipe) => {
                let rows = recipe.rows(columns, self.size.n).map_err(|error| match error {
                    Error::Limit(cause) => Error::Limit(format!("cannot build an {self}: {cause}")),
                    other => other,
                })?;
                (
                    verify_rows(Arc::new(FirstColumns(rows, kept)))?,
                    Source::Recipe(recipe.clone()),
                    Provenance::new(recipe.method),
                )
            }
            Origin::Catalog(Stored { entry, path, .. }) => {
                let whole = entry.rebuild().map_err(|error| error.about(path))?;
                if columns == self.k {
                    return Ok((whole, None));
                }
                let provenance =
                    Provenance { method: "delete-columns".into(), ..entry.provenance.clone() };
                (whole.delete_columns(columns as usize - kept)?, entry.array.clone(), provenance)
            }
        };
        let entry = CheckedEntry::new(&array, Some((source, columns)), provenance)?;
        Ok((array, Some(entry)))
    }
}

impl fmt::Display for Choice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "OA_{}({},{}) with m = {} ",
            self.size.lambda,
            self.k,
            self.size.n,
            self.size.m()
        )?;
        match &self.origin {
            Origin::Recipe(recipe) => write!(f, "by {recipe}")?,
            Origin::Catalog(stored) => write!(f, "from the catalog ({})", stored.path.display())?,
        }
        match self.size.k - self.k {
            0 => Ok(()),
            deleted => write!(f, ", deleting {deleted} of {} columns", self.size.k),
        }
    }
}
