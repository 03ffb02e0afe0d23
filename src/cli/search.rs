//! `search`

use super::arguments::{CatalogFolder, Effort, Parameters, Shape, duration};
use super::output::{
    Output, archived_line, array_line, array_object, check_writable, development_text, extended,
    note, object, warn_of,
};
use super::{Exit, construct, progress};
use crate::catalog::choice::{Preferences, choose};
use crate::catalog::entry::CheckedEntry;
use crate::catalog::{Catalog, files};
use crate::error::{Error, Result};
use crate::formats::write::latex_starting_rows;
use crate::parameters::Quadruple;
use crate::search::{
    Context, Find, Outcome, SearchOptions, Statistics, Summary, named, search_in, searchable,
};
use serde_json::{Value, json};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Search for an array, verify it and archive it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  basic-oa search -k 11 -n 5 --output oa.txt\n  basic-oa search -k 7 -n 3 --symmetry rotation --latex\n  basic-oa search -k 5 -n 3 --lambda 3"
)]
pub struct Search {
    #[command(flatten)]
    parameters: Parameters,
    /// auto, cyclic (Z_k x Z_(n-1)), rotation (Z_k), or a name from `symmetries`
    #[arg(long, value_name = "NAME", default_value = "auto")]
    symmetry: String,
    /// When to give up
    #[arg(long, default_value = "60s", value_parser = duration)]
    time: Duration,
    #[command(flatten)]
    effort: Effort,
    /// If the search ends empty, build the best construction instead
    #[arg(long)]
    fallback: bool,
    /// Solve the named plan with varisat, and if it has no solution write a checked DRAT proof
    #[arg(long, value_name = "FILE", conflicts_with = "solver")]
    proof: Option<PathBuf>,
    /// Print the starting rows as LaTeX too
    #[arg(long)]
    latex: bool,
    #[command(flatten)]
    catalog: CatalogFolder,
    #[command(flatten)]
    output: Output,
}

impl Search {
    pub fn run(self) -> Result<Exit> {
        let catalog = self.catalog.open();
        let quadruple = match self
            .parameters
            .quadruple()
            .and_then(|quadruple| searchable(quadruple).map(|_| quadruple))
        {
            Err(Error::Impossible(reason)) if self.fallback => {
                return self.fall_back(&catalog, &reason);
            }
            quadruple => quadruple?,
        };
        let options = SearchOptions {
            symmetry: Some(self.symmetry.clone()).filter(|name| name != "auto"),
            ..self.effort.options(self.time)
        };
        self.output.check()?;
        catalog.prepare_for_writing()?;
        let interrupt = progress::interrupt_flag()?;
        let summary = match &self.proof {
            Some(path) => prove(quadruple, &options, path, &interrupt)?,
            None => search_with_progress(quadruple, &options, &interrupt)?,
        };
        let Statistics {
            groups,
            plans,
            plans_tried,
            plans_abandoned,
            refuted_by_arithmetic,
            refuted_by_solver,
            work,
            ..
        } = summary.statistics;
        let fields = json!({"seed": options.seed, "seconds": summary.elapsed.as_secs_f64(), "work": work, "groups": groups, "plans": plans, "plans_tried": plans_tried});
        let effort = format!(
            "In {:.1} s: {groups} groups, {plans} plans; {refuted_by_arithmetic} refuted by arithmetic, {refuted_by_solver} by SAT, \
             {plans_tried} tried, {plans_abandoned} dropped.",
            summary.elapsed.as_secs_f64()
        );
        tracing::info!("{effort}");
        let undecided = |status: &str, what: &str| {
            (
                format!("Undecided: {what} for an {quadruple}. This proves nothing.\n{effort}"),
                json!({"status": status}),
            )
        };
        let (exit, (text, more)) = match &summary.outcome {
            Outcome::Found(find) => {
                return announce(
                    find,
                    Some((&options, summary.elapsed)),
                    &catalog,
                    &self.output,
                    self.latex,
                    fields,
                );
            }
            Outcome::Refuted(refutation) => {
                let proof = self.proof.as_ref().map(|path| {
                    format!(
                        "\nThe DRAT proof is in {}; `encode` writes its formula.",
                        path.display()
                    )
                });
                let text = format!(
                    "No {quadruple} has the symmetry {} (plan {}): {}.\nOnly this symmetry is ruled out; the array may exist with another.{}",
                    self.symmetry,
                    refutation.plan,
                    refutation.reason,
                    proof.unwrap_or_default()
                );
                (
                    Exit::No,
                    (
                        text,
                        json!({"status": "refuted", "plan": refutation.plan, "evidence": refutation.evidence, "reason": refutation.reason}),
                    ),
                )
            }
            _ if interrupt.load(Ordering::Relaxed) => {
                (Exit::Interrupted, undecided("interrupted", "the search was interrupted"))
            }
            Outcome::OutOfTime => {
                (Exit::Undecided, undecided("out_of_time", "time ran out in the search"))
            }
            Outcome::OutOfPlans => (
                Exit::Undecided,
                undecided("out_of_plans", "no plan was left to try in the search"),
            ),
        };
        let logged = catalog.update_log(quadruple, |log| {
            log.add_effort("search", summary.elapsed, work);
            log.history.merge(&summary.history);
        });
        warn_of(logged.err().as_slice());
        if self.fallback && exit != Exit::Interrupted {
            return self.fall_back(&catalog, &text);
        }
        self.output.report(text, object(quadruple, extended(more, fields)))?;
        Ok(exit)
    }

    fn fall_back(&self, catalog: &Catalog, reason: &str) -> Result<Exit> {
        note(reason);
        let Shape { k, n } = self.parameters.shape;
        let listing = catalog.confirmed("", |found| found.n() == n)?;
        warn_of(&listing.problems);
        let choice = choose(k, n, &Preferences::default(), &listing.entries)?;
        let plainly = "The search found nothing. Falling back to the best array that can be built.";
        if self.output.json {
            note(plainly)
        } else {
            self.output.report(plainly, Value::Null)?
        }
        construct::build(
            &choice,
            catalog,
            &self.output,
            json!({"status": "fallback", "fallback": true}),
        )
    }
}

fn search_with_progress(
    quadruple: Quadruple,
    options: &SearchOptions,
    interrupt: &AtomicBool,
) -> Result<Summary> {
    tracing::info!(
        "searching for an {quadruple} with seed {} on {} threads",
        options.seed,
        options.jobs
    );
    let bar = progress::countdown(options.time);
    let on_progress = |statistics: &Statistics, _| {
        let refuted = statistics.refuted_by_arithmetic + statistics.refuted_by_solver;
        bar.set_prefix(format!(
            "{} groups, {refuted} plans refuted, {} tried",
            statistics.groups, statistics.plans_tried
        ));
        true
    };
    let on_plan = |name: &str| bar.set_message(name.to_string());
    search_in(
        quadruple,
        options,
        &Context {
            interrupt: Some(interrupt),
            on_plan: &on_plan,
            on_progress: &on_progress,
            ..Context::default()
        },
    )
}

/// The file appears only if the proof is complete.
fn prove(
    quadruple: Quadruple,
    options: &SearchOptions,
    path: &Path,
    interrupt: &AtomicBool,
) -> Result<Summary> {
    check_writable(path)?;
    let failed = Error::io("write", path);
    let mut draft = BufWriter::new(files::temporary_in(&std::env::temp_dir()).map_err(&failed)?);
    let _bar = progress::countdown(options.time).with_prefix("proving");
    let summary = named::prove(quadruple, options, &mut draft, interrupt)?;
    draft.flush().map_err(&failed)?;
    if matches!(summary.outcome, Outcome::Refuted(_)) {
        let mut proof = draft.get_ref().reopen().map_err(&failed)?;
        super::output::write_to(path, |out| Ok(std::io::copy(&mut proof, out).map(drop)?))?;
    }
    Ok(summary)
}

/// Archives, writes and prints a find. A failure of one of these does not stop the others.
pub fn announce(
    find: &Find,
    run: Option<(&SearchOptions, Duration)>,
    catalog: &Catalog,
    output: &Output,
    latex: bool,
    more: Value,
) -> Result<Exit> {
    let quadruple = find.array.quadruple();
    let archived = CheckedEntry::from_find(find, run).and_then(|entry| catalog.archive(&entry));
    let effort = run.map(|(options, elapsed)| {
        format!(", seed {}, {:.2} s", options.seed, elapsed.as_secs_f64())
    });
    let written = output.write(&find.array);
    let mut lines = vec![
        format!("Found and verified: {}", array_line(quadruple)),
        format!("Plan {}{}", find.plan, effort.unwrap_or_default()),
        development_text(&find.development, Some(&find.plan), quadruple.n() as usize),
    ];
    lines.extend(
        latex.then(|| latex_starting_rows(&find.development.starting_rows).trim_end().to_string()),
    );
    lines.extend(archived.as_ref().ok().map(archived_line));
    let fields = json!({
        "status": "found", "method": "search", "engine": find.engine, "plan": find.plan, "starting_rows": find.development.starting_rows,
        "digest": find.array.digest(), "entry": archived.as_ref().ok().map(|archived| archived.path.display().to_string()),
    });
    let reported = output.report(lines.join("\n"), array_object(quadruple, extended(fields, more)));
    archived.and(written).and(reported).map(|()| Exit::Done)
}
