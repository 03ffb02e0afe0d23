//! `construct`

use super::Exit;
use super::arguments::{CatalogFolder, Shape};
use super::output::{Output, archived_line, array_line, array_object, extended, note, warn_of};
use crate::algebra::numbers::with_commas;
use crate::catalog::Catalog;
use crate::catalog::choice::{Choice, Preferences, choose};
use crate::catalog::spectrum::Origin;
use crate::cli::json::big_number;
use crate::constructions::hadamard::{Blueprint, Hadamard};
use crate::constructions::{Method, Recipe};
use crate::error::{Error, Result, ensure};
use crate::formats::read::{ReadOptions, read_tables};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Build the optimal array with the least lambda that the catalog or a construction gives
///
/// If k is not 1 mod n, columns are deleted from the nearest larger array that can be built.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  basic-oa construct -k 45 -n 2 --output oa.txt\n  basic-oa construct -k 25 -n 3 --method multi-partition --dry-run"
)]
pub struct Construct {
    #[command(flatten)]
    shape: Shape,
    /// Use this construction
    #[arg(long, value_enum, value_name = "NAME")]
    method: Option<Method>,
    /// Which part of a partition: a sum for each class of columns, or the part's number from 0
    #[arg(long, value_name = "SUMS", value_delimiter = ',', requires = "method")]
    part: Option<Vec<usize>>,
    /// A Hadamard matrix of order 2k+2 (k = 1 mod 4) or k+1 (k = 3 mod 4), as rows of +/- or 1/-1
    #[arg(long, value_name = "FILE")]
    hadamard: Option<PathBuf>,
    /// The index: known arrays are stacked to reach it
    #[arg(long, value_name = "L", conflicts_with_all = ["method", "hadamard"])]
    lambda: Option<u64>,
    /// Give the method and the exact size, and build nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    catalog: CatalogFolder,
    #[command(flatten)]
    output: Output,
}

/// The matrix, and what the reader skipped or assumed.
fn read_matrix(path: &Path) -> Result<(Blueprint, Vec<String>)> {
    let tables = read_tables(path, &ReadOptions::default())?;
    ensure!(
        tables.len() == 1,
        Input,
        "{} holds {} matrices, not one",
        path.display(),
        tables.len()
    );
    tables[0].all_notes().iter().for_each(|text| note(format!("note: {}: {text}", path.display())));
    let signs = tables[0].signs().ok_or_else(|| {
        Error::Input("a Hadamard matrix has two symbols: + and -, or 1 and -1".into())
    });
    signs
        .and_then(Hadamard::new)
        .map(|matrix| (Blueprint::given(&matrix), tables[0].all_notes()))
        .map_err(|error| error.about(path))
}

impl Construct {
    pub fn run(self) -> Result<Exit> {
        let Shape { k, n } = self.shape;
        let fits =
            self.hadamard.is_none() || self.method.is_none_or(|method| method == Method::Hadamard);
        ensure!(fits, Input, "--hadamard goes with the method hadamard only");
        let (matrix, notes) = self.hadamard.as_deref().map(read_matrix).transpose()?.unzip();
        let more = notes.map_or(json!({}), |notes| json!({"notes": notes}));
        let preferences =
            Preferences { method: self.method, matrix, lambda: self.lambda, part: self.part };
        let catalog = self.catalog.open();
        let listing = catalog.confirmed("", |found| found.n() == n)?;
        warn_of(&listing.problems);
        let choice = choose(k, n, &preferences, &listing.entries)?;
        if let (2, None, false, Err(reason @ Error::Input(_))) = (
            n,
            self.method,
            choice.size.is_basic() || self.lambda.is_some(),
            Recipe::new(Method::Hadamard, choice.size.k, n),
        ) {
            note(format!("note: {reason}"));
        }
        match self.dry_run {
            true => describe(&choice, &self.output, more),
            false => build(&choice, &catalog, &self.output, more),
        }
    }
}

/// Reports the method and the size, and builds nothing.
fn describe(choice: &Choice, output: &Output, more: Value) -> Result<Exit> {
    let (size, k, n) = (&choice.size, choice.k, choice.size.n);
    let (optimal, limit) = (size.k == k && size.is_optimal(), size.check_limits().err());
    let m_optimal = size.m() == size.rows() / (k * (n - 1) + 1);
    let quality = match (optimal, m_optimal) {
        (true, _) if size.is_basic() => "basic".into(),
        (true, _) => "optimal, not basic".into(),
        (_, true) => "m-optimal, not optimal".into(),
        _ if choice.has_exact_m() => "not m-optimal".into(),
        _ => format!("m is at least {}", with_commas(size.m())),
    };
    let refusal =
        limit.as_ref().map(|limit| format!("\nIt cannot be built: {limit}.")).unwrap_or_default();
    let text = format!(
        "{choice}\n{} rows: {quality}. Not built, so not verified.{refusal}",
        with_commas(size.rows())
    );
    let fields = json!({
        "k": k, "n": n, "lambda": big_number(&size.lambda), "m": big_number(&size.m()), "rows": big_number(&size.rows()),
        "optimal": optimal, "basic": optimal && size.is_basic(), "m_optimal": m_optimal, "m_is_exact": choice.has_exact_m(),
        "method": choice.method(), "deleted_columns": size.k - k, "verified": false, "buildable": limit.is_none(),
    });
    output.report(text, extended(fields, more)).map(|()| Exit::Done)
}

/// Builds, verifies, archives, writes and reports.
pub fn build(choice: &Choice, catalog: &Catalog, output: &Output, more: Value) -> Result<Exit> {
    output.check()?;
    let makes_entry = matches!(choice.origin, Origin::Recipe(_)) || choice.size.k > choice.k;
    if makes_entry && choice.size.check_limits().is_ok() {
        catalog.prepare_for_writing()?;
    }
    let (array, entry) = choice.build()?;
    let archived = entry.map(|entry| catalog.archive(&entry)).transpose()?;
    output.write(&array)?;
    let mut lines =
        vec![format!("Built an {choice}"), format!("Verified: {}", array_line(array.quadruple()))];
    lines.extend(archived.as_ref().map(archived_line));
    let fields = json!({
        "method": choice.method(), "deleted_columns": choice.size.k - choice.k, "verified": true,
        "multiple": array.quadruple().multiple(), "digest": array.digest(), "entry": archived.map(|archived| archived.path.display().to_string()),
    });
    output.report(lines.join("\n"), array_object(array.quadruple(), extended(fields, more)))?;
    Ok(Exit::Done)
}
