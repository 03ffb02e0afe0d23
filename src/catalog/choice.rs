//! Chooses the best array that can be built, among the catalog and the constructions.

use super::Stored;
use super::entry::{CheckedEntry, Provenance};
use super::spectrum::{Offer, Origin, Spectrum};
use crate::algebra::numbers::readable;
use crate::array::FirstColumns;
use crate::array::verify::{Verified, verify_rows};
use crate::constructions::hadamard::Blueprint;
use crate::constructions::recipe::Source;
use crate::constructions::{Method, Recipe, Size};
use crate::error::{Error, Result, ensure};
use crate::parameters::nonexistence::ruled_out;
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
    pub lambda: Option<u64>,
}

/// An optimal array, of which the first `k` columns are wanted.
pub struct Choice<'a> {
    pub origin: Origin<'a>,
    pub size: Size,
    pub k: u64,
}

/// The optimal array that the preferences ask for, or else the one with the least λ.
fn optimal<'a>(
    k: u64,
    n: u64,
    preferences: &Preferences,
    entries: &'a [Stored],
) -> Result<(Origin<'a>, Size)> {
    let spectrum = Spectrum::new(k, n, entries)?;
    let offered = |offer: Offer<'a>| (offer.origin, Size { k, n, lambda: offer.lambda });
    let mut recipe = match (&preferences.matrix, preferences.method, preferences.lambda) {
        (Some(matrix), ..) => {
            Recipe { matrix: Some(matrix.clone()), ..Recipe::blank(Method::Hadamard) }
        }
        (None, Some(method), _) => {
            spectrum.with_supply(None, |supply| Recipe::named(method, k, n, supply))?
        }
        (None, None, Some(lambda)) => return with_lambda(&spectrum, lambda).map(offered),
        (None, None, None) => match spectrum.least() {
            Some(offer) => return Ok(offered(offer)),
            None => Recipe::new(Method::General, k, n)?,
        },
    };
    if let Some(part) = &preferences.part {
        recipe.select_part(part, n)?;
    }
    let size = recipe.size(k, n)?;
    Ok((Origin::Recipe(recipe), size))
}

/// An optimal array with exactly this λ, or why there is none here.
fn with_lambda<'a>(spectrum: &Spectrum<'a>, lambda: u64) -> Result<Offer<'a>> {
    let basic = spectrum.basic;
    let (k, n, step) = (basic.k(), basic.n(), basic.lambda());
    ensure!(lambda > 0, Input, "lambda must be at least 1");
    ensure!(
        lambda.is_multiple_of(step),
        Impossible,
        "no optimal OA_{lambda}({k},{n}) exists: lambda must be a multiple of {step} (Colbourn-Stinson-Veitch, Lemma 2.3)"
    );
    if let Some(theorem) = ruled_out(basic).filter(|_| lambda == step) {
        return Err(Error::Impossible(format!("no {basic} exists. {theorem}")));
    }
    spectrum.exactly(lambda / step).ok_or_else(|| {
        Error::Undecided(format!("no known arrays stack to lambda = {lambda}, the multiple ℓ = {}: {}. Open means not in this catalog; try `search --lambda {lambda}`", lambda / step, spectrum.words()))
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
    let is_free = preferences.method.is_none()
        && preferences.matrix.is_none()
        && preferences.lambda.is_none_or(|lambda| lambda == 1);
    if (is_free && k <= 3 && nearest != k) || preferences.method == Some(Method::Trivial) {
        let recipe = Recipe::blank(Method::Trivial);
        return Ok(Choice { size: recipe.size(k, n)?, origin: Origin::Recipe(recipe), k });
    }
    let at = |columns: u64| {
        optimal(columns, n, preferences, entries).map(|(origin, size)| Choice { origin, size, k })
    };
    let steps = if nearest == k { 0 } else { MAX_STEPS_UP };
    let larger = (0..steps)
        .map(|step| nearest + step * n)
        .take_while(|&columns| columns <= crate::array::MAX_COLUMNS);
    larger
        .filter_map(|columns| at(columns).ok())
        .find(|choice| choice.size.check_limits().is_ok())
        .map_or_else(|| at(nearest), Ok)
.map_err(|error| match error {
// What rules out an optimal array says nothing about one with fewer columns.
Error::Impossible(_) if nearest != k => Error::Undecided(format!("no known optimal array with more than {k} columns has this lambda; try `search --lambda`")),
other => other,
})
}

impl Choice<'_> {
    /// Whether the array's m is known without building it. Deleting columns may make other rows
    /// equal, and so raise m, unless it meets the bound of Theorem 1.1 or λ already.
    pub fn has_exact_m(&self) -> bool {
        Size { k: self.k, ..self.size.clone() }.m() == self.size.m()
    }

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
        write!(f, "OA_{}({},{}) ", readable(&self.size.lambda), self.k, self.size.n)?;
        if self.has_exact_m() {
            write!(f, "with m = {} ", readable(&self.size.m()))?;
        }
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
