//! `bound`

use super::Exit;
use super::arguments::Shape;
use super::output::say;
use crate::cli::json::{big_number, json_line};
use crate::error::Result;
use crate::parameters::bounds::{Bounds, Fraction, floor};
use serde_json::json;

/// Bound how often a row of an OA_lambda(k,n) can occur
#[derive(clap::Args)]
#[command(after_help = "Example:\n  basic-oa bound -k 5 -n 3 --lambda 9")]
pub struct Bound {
    #[command(flatten)]
    shape: Shape,
    /// The index
    #[arg(long, value_name = "L")]
    lambda: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Bound {
    pub fn run(self) -> Result<Exit> {
        let (Shape { k, n }, lambda) = (self.shape, self.lambda);
        let bounds = Bounds::new(k, n, lambda)?;
        let (max_m, theorem) = bounds.least();
        let (alpha, alpha_bound) =
            bounds.alpha.as_ref().map(|(alpha, bound)| (*alpha, bound)).unzip();
        if self.json {
            let field = |bound: &Fraction| json!({"exact": bound.to_string(), "floor": big_number(&floor(bound))});
            let rows = u128::from(lambda) * u128::from(n * n);
            say(json_line(&json!({
                "k": k, "n": n, "lambda": lambda, "m": max_m, "rows": big_number(&rows), "max_m": max_m, "theorem": theorem, "alpha": alpha,
                "ratio_bound": field(&bounds.ratio), "divisible_bound": bounds.divisible.as_ref().map(field), "alpha_bound": alpha_bound.map(field),
            })))?;
            return Ok(Exit::Done);
        }
        let line = |bound: Option<&Fraction>| {
            bound.map_or("does not apply".into(), |bound| {
                format!("m <= {bound}, so m <= {}", floor(bound))
            })
        };
        say(format!("For a row that occurs m times in an OA_{lambda}({k},{n}):"))?;
        say(format!("  Theorems 1.1 and 5.4: {}", line(Some(&bounds.ratio))))?;
        say(format!("  Corollary 5.2 (n divides k): {}", line(bounds.divisible.as_ref())))?;
        say(format!(
            "  Theorem 5.1{}: {}",
            alpha.map(|alpha| format!(" (best alpha = {alpha})")).unwrap_or_default(),
            line(alpha_bound)
        ))?;
        say(format!(
            "max_m = {max_m}, by {theorem}{}",
            if max_m == 0 { "; so there is no such array" } else { "" }
        ))?;
        Ok(Exit::Done)
    }
}
