//! The paper's upper bounds on the multiplicity of a row.

use super::{MAX_PARAMETER, check_shape};
use crate::error::{Result, ensure};
use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{Signed, ToPrimitive};

/// An exact fraction.
pub type Fraction = Ratio<BigInt>;

pub fn fraction(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Fraction {
    Ratio::new(numerator.into(), denominator.into())
}

/// The greatest m that a bound allows: it is rounded down, and is 0 if negative.
pub fn floor(bound: &Fraction) -> BigInt {
    bound.floor().to_integer().max(BigInt::ZERO)
}

/// The bounds on m for an OA_λ(k,n).
#[derive(Debug)]
pub struct Bounds {
    lambda: u64,
    /// Theorems 1.1 and 5.4.
    pub ratio: Fraction,
    /// Corollary 5.2, when n divides k.
    pub divisible: Option<Fraction>,
    /// Theorem 5.1 at its best α, if any α gives a bound.
    pub alpha: Option<(u64, Fraction)>,
}

/// Theorem 5.1 for one α. Its denominator (k−α)(k−α−1) vanishes at α = k−1 and α = k.
pub fn alpha_bound(k: u64, n: u64, lambda: impl Into<BigInt>, alpha: u64) -> Option<Fraction> {
    let [k, n, alpha] = [k, n, alpha].map(BigInt::from);
    let quadratic = |n: &BigInt| -> BigInt {
        &k * (&k - 1) - 2 * &alpha * &k * n + &alpha * (&alpha + 1) * n * n
    };
    let denominator = quadratic(&BigInt::from(1));
    denominator.is_positive().then(|| fraction(lambda.into() * quadratic(&n), denominator))
}

/// The α ≥ 1 for which Theorem 5.1 is strongest, with its bound.
pub fn best_alpha(k: u64, n: u64, lambda: &BigInt) -> Option<(u64, Fraction)> {
    // The minimum is at ⌊(k−1)/n⌋; its neighbours are tried for the ties and for α = 0.
    let centre = (k - 1) / n;
    (centre.saturating_sub(1).max(1)..=centre + 1)
        .filter_map(|alpha| Some((alpha, alpha_bound(k, n, lambda.clone(), alpha)?)))
        .reduce(|best, next| if next.1 < best.1 { next } else { best })
}

impl Bounds {
    pub fn new(k: u64, n: u64, lambda: u64) -> Result<Bounds> {
        check_shape(k, n)?;
        ensure!(lambda >= 1, Input, "lambda must be at least 1");
        ensure!(lambda <= MAX_PARAMETER, Limit, "lambda is limited to {MAX_PARAMETER}");
        let rows = BigInt::from(lambda) * n * n;
        Ok(Bounds {
            lambda,
            ratio: fraction(rows.clone(), k * (n - 1) + 1),
            divisible: k.is_multiple_of(n).then(|| fraction(rows, k * (n - 1) + n)),
            alpha: best_alpha(k, n, &lambda.into()),
        })
    }

    /// The least bound as an integer, and where it comes from.
    pub fn least(&self) -> (u64, String) {
        let paper = |theorem: &str| format!("Colbourn-Stinson-Veitch, {theorem}");
        let mut all = vec![(floor(&self.ratio), paper("Theorem 1.1"))];
        all.extend(self.divisible.iter().map(|bound| (floor(bound), paper("Corollary 5.2"))));
        all.extend(self.alpha.iter().map(|(alpha, bound)| {
            (floor(bound), paper(&format!("Theorem 5.1 with alpha = {alpha}")))
        }));
        let from_paper = all.into_iter().min_by_key(|(bound, _)| bound.clone());
        from_paper
            .and_then(|(bound, source)| {
                Some((bound.to_u64().filter(|&m| m <= self.lambda)?, source))
            })
            .unwrap_or((self.lambda, "the definition (m <= lambda)".into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::iproduct;

    #[test]
    fn least_bounds() {
        let cases = [(9, 5, 3, 6), (11, 5, 3, 7), (3, 5, 3, 2), (7, 8, 2, 2), (2, 7, 6, 2)];
        for (lambda, k, n, m) in cases.into_iter().chain([(2, 8, 6, 1), (5, 2, 7, 5), (1, 9, 2, 0)])
        {
            assert_eq!(Bounds::new(k, n, lambda).unwrap().least().0, m, "{lambda} {k} {n}");
        }
    }

    #[test]
    fn no_alpha_beats_the_best() {
        for (k, n) in iproduct!(3..45, 2..12) {
            let (_, best) = best_alpha(k, n, &7.into()).unwrap();
            let mut all = (1..3 * k).filter_map(|alpha| alpha_bound(k, n, 7, alpha));
            assert!(all.all(|bound| bound >= best), "{k} {n}");
        }
    }
}
