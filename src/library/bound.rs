//! The bounds on a repeated row.

use crate::error::Result;
use crate::parameters::bounds::Bounds;

/// The bounds of Colbourn, Stinson and Veitch. Fractions are exact, as in `81/11`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// The most often that a row can occur. If it is 0, there is no such array.
    pub max_m: u64,
    /// The theorem that gives `max_m`.
    pub theorem: String,
    /// Theorem 1.1.
    pub ratio: String,
    /// Corollary 5.2, if n divides k.
    pub divisible: Option<String>,
    /// Theorem 5.1 at its best α, with that α.
    pub alpha: Option<(u64, String)>,
}

/// How often a row of an OA_λ(k,n) can occur.
///
/// ```
/// let bound = basic_oa::bound(5, 3, 9)?;
/// assert_eq!((bound.max_m, &*bound.ratio), (6, "81/11"));
/// # Ok::<(), basic_oa::Error>(())
/// ```
pub fn bound(k: u64, n: u64, lambda: u64) -> Result<Bound> {
    let bounds = Bounds::new(k, n, lambda)?;
    let (max_m, theorem) = bounds.least();
    Ok(Bound {
        max_m,
        theorem,
        ratio: bounds.ratio.to_string(),
        divisible: bounds.divisible.map(|bound| bound.to_string()),
        alpha: bounds.alpha.map(|(alpha, bound)| (alpha, bound.to_string())),
    })
}
