//! `search`

mod announce;
mod exhaustive;

use super::arguments::{CatalogFolder, Effort, GroupFile, Parameters, Shape, duration};
use super::output::{Output, extended, note, object, warn_of};
use super::{Exit, construct, progress};
use crate::catalog::Catalog;
use crate::catalog::choice::{Preferences, choose};
use crate::error::{Error, Result};
use crate::parameters::Quadruple;
use crate::search::{
    Context, Find, Outcome, SearchOptions, Statistics, Summary, least_possible_multiple, search_in,
    searchable,
};
use crate::symmetry::Target;
pub use announce::announce;
use num_traits::ToPrimitive;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// With `--fallback`, the part of the time that goes to the quadruple itself.
const SHARE_BEFORE_FALLBACK: f64 = 0.7;

/// Search for an array, verify it and archive it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  basic-oa search -k 11 -n 5 --output oa.txt\n  basic-oa search -k 7 -n 3 --symmetry rotation --latex\n  basic-oa search -k 5 -n 3 --lambda 3\n  basic-oa search -k 22 -n 3 --least\n  basic-oa search -k 5 -n 2 --all --symmetry none"
)]
pub struct Search {
    #[command(flatten)]
    parameters: Parameters,
    /// auto, cyclic (Z_k x Z_(n-1)), rotation (Z_k), none, or a name from `symmetries`
    #[arg(long, value_name = "NAME", default_value = "auto")]
    symmetry: String,
    #[command(flatten)]
    group: GroupFile,
    /// Seek the least multiple of the basic lambda, until the time is up or none is smaller
    #[arg(long, conflicts_with_all = ["lambda", "proof"])]
    least: bool,
    /// List by SAT one array for each isomorphism class that has the named symmetry
    #[arg(long, conflicts_with_all = ["least", "fallback", "proof", "solver", "output", "format", "latex"])]
    all: bool,
    /// When to give up
    #[arg(long, default_value = "60s", value_parser = duration)]
    time: Duration,
    #[command(flatten)]
    effort: Effort,
    /// If the search ends empty, take the least multiple that a search or a construction gives
    #[arg(long)]
    fallback: bool,
    /// If the named plan has no solution, write a checked DRAT proof; for several plans, a folder of them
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
        let (catalog, started) = (self.catalog.open(), Instant::now());
        let checked = |quadruple: Quadruple| {
            if self.least { Target::new(quadruple) } else { searchable(quadruple) }
        };
        let target = match self.parameters.quadruple().and_then(checked) {
            Err(Error::Impossible(reason)) if self.fallback => {
                return self.fall_back(&catalog, &reason, started);
            }
            target => target?,
        };
        let time = if self.fallback && !self.least {
            self.time.mul_f64(SHARE_BEFORE_FALLBACK)
        } else {
            self.time
        };
        let options = SearchOptions {
            symmetry: Some(self.symmetry.clone()).filter(|name| name != "auto"),
            group: self.group.text(&target)?,
            ..self.effort.options(time)
        };
        self.output.check()?;
        catalog.prepare_for_writing()?;
        let (quadruple, interrupt) = (target.quadruple, progress::interrupt_flag()?);
        if self.all {
            return exhaustive::list_all(
                quadruple,
                &options,
                &catalog,
                self.output.json,
                &interrupt,
            );
        }
        let summary = match &self.proof {
            Some(path) => exhaustive::prove(quadruple, &options, path, &interrupt)?,
            None => search_with_progress(
                quadruple,
                &options,
                self.least.then_some(u64::MAX),
                &interrupt,
            )?,
        };
        tracing::info!("{}", effort_text(&summary));
        let was_interrupted = interrupt.load(Ordering::Relaxed);
        if let Outcome::Found(find) = &summary.outcome {
            return self.announce(find, &options, &summary, &catalog, json!({}));
        }
        let logged = catalog.update_log(quadruple, |log| {
            log.add_effort("search", summary.elapsed, summary.statistics.work);
            log.history.merge(&summary.history);
        });
        warn_of(logged.err().as_slice());
        let (exit, text, fields) = self.verdict(quadruple, &summary, was_interrupted);
        if self.fallback && exit != Exit::Interrupted {
            return self.fall_back(&catalog, &text, started);
        }
        self.output
            .report(text, object(quadruple, extended(fields, effort_fields(&options, &summary))))?;
        Ok(exit)
    }

    fn announce(
        &self,
        find: &Find,
        options: &SearchOptions,
        summary: &Summary,
        catalog: &Catalog,
        more: Value,
    ) -> Result<Exit> {
        announce(
            find,
            Some((options, summary.elapsed)),
            catalog,
            &self.output,
            self.latex,
            extended(effort_fields(options, summary), more),
        )
    }

    /// The exit code, the text and the fields of a search that found nothing.
    fn verdict(
        &self,
        quadruple: Quadruple,
        summary: &Summary,
        was_interrupted: bool,
    ) -> (Exit, String, Value) {
        let undecided = |exit: Exit, status: &str, what: &str| {
            let sought = if self.least { "any multiple of an" } else { "an" };
            (
                exit,
                format!(
                    "Undecided: {what} for {sought} {quadruple}. This proves nothing.\n{}",
                    effort_text(summary)
                ),
                json!({"status": status}),
            )
        };
        match &summary.outcome {
            Outcome::Refuted(refutation) => {
                let proof = self.proof.as_ref().map(|path| {
                    format!(
                        "\nThe proof is in {}, in DRAT, for each formula that `encode` writes.",
                        path.display()
                    )
                });
                let symmetry = self
                    .group
                    .group
                    .as_ref()
                    .map_or(self.symmetry.clone(), |path| format!("of {}", path.display()));
                let text = format!(
                    "No {quadruple} has the symmetry {symmetry} ({} {}): {}.\nOnly this symmetry is ruled out; the array may exist with another.{}",
                    if refutation.plan.contains('/') { "plan" } else { "group" },
                    refutation.plan,
                    refutation.reason,
                    proof.unwrap_or_default()
                );
                (
                    Exit::No,
                    text,
                    json!({"status": "refuted", "plan": refutation.plan, "evidence": refutation.evidence, "reason": refutation.reason}),
                )
            }
            _ if was_interrupted => {
                undecided(Exit::Interrupted, "interrupted", "the search was interrupted")
            }
            Outcome::OutOfPlans => {
                undecided(Exit::Undecided, "out_of_plans", "no plan was left to try in the search")
            }
            _ => undecided(Exit::Undecided, "out_of_time", "time ran out in the search"),
        }
    }

    /// Spends the rest of the time on multiples below the best that can be built, and otherwise builds that.
    fn fall_back(&self, catalog: &Catalog, reason: &str, started: Instant) -> Result<Exit> {
        note(reason);
        let (Shape { k, n }, more) =
            (self.parameters.shape, json!({"status": "fallback", "fallback": true}));
        let listing = catalog.confirmed("", |found| found.n() == n)?;
        warn_of(&listing.problems);
        let choice = choose(k, n, &Preferences::default(), &listing.entries)?;
        let plainly = "The search found nothing. Falling back to the best array that can be had.";
        if self.output.json {
            note(plainly)
        } else {
            self.output.report(plainly, Value::Null)?
        }
        let options = SearchOptions {
            solver: None,
            engine: Default::default(),
            ..self.effort.options(self.time.saturating_sub(started.elapsed()))
        };
        if let Ok(Target { quadruple: basic, .. }) = Quadruple::basic(k, n).and_then(Target::new) {
            let greatest = (&choice.size.lambda / basic.lambda()).to_u64().unwrap_or(u64::MAX) - 1;
            if greatest >= least_possible_multiple(basic) && !options.time.is_zero() {
                self.output.check().and_then(|()| catalog.prepare_for_writing())?;
                let interrupt = progress::interrupt_flag()?;
                let summary = search_with_progress(basic, &options, Some(greatest), &interrupt)?;
                match &summary.outcome {
                    Outcome::Found(find) => {
                        return self.announce(find, &options, &summary, catalog, more);
                    }
                    _ if interrupt.load(Ordering::Relaxed) => return Ok(Exit::Interrupted),
                    _ => {}
                }
            }
        }
        construct::build(&choice, catalog, &self.output, more)
    }
}

fn effort_text(summary: &Summary) -> String {
    let Statistics {
        groups,
        plans,
        plans_tried,
        plans_abandoned,
        refuted_by_arithmetic,
        refuted_by_solver,
        ..
    } = summary.statistics;
    format!(
        "In {:.1} s: {groups} groups, {plans} plans; {refuted_by_arithmetic} refuted by arithmetic, {refuted_by_solver} by SAT, \
         {plans_tried} tried, {plans_abandoned} dropped.",
        summary.elapsed.as_secs_f64()
    )
}

fn effort_fields(options: &SearchOptions, summary: &Summary) -> Value {
    let Statistics { groups, plans, plans_tried, work, .. } = summary.statistics;
    json!({"seed": options.seed, "seconds": summary.elapsed.as_secs_f64(), "work": work, "groups": groups, "plans": plans, "plans_tried": plans_tried})
}

/// With `greatest_multiple`, it seeks the least multiple up to that one.
fn search_with_progress(
    quadruple: Quadruple,
    options: &SearchOptions,
    greatest_multiple: Option<u64>,
    interrupt: &AtomicBool,
) -> Result<Summary> {
    tracing::info!(
        "searching for an {quadruple} with seed {} on {} threads",
        options.seed,
        options.jobs
    );
    let (bar, started) = (progress::countdown(options.time), Instant::now());
    let on_progress = |statistics: &Statistics, _| {
        let refuted = statistics.refuted_by_arithmetic + statistics.refuted_by_solver;
        bar.set_prefix(format!(
            "{} groups, {refuted} plans refuted, {} tried",
            statistics.groups, statistics.plans_tried
        ));
        true
    };
    let on_plan = |name: &str| bar.set_message(name.to_string());
    let on_improvement = |find: &Find| {
        let found = find.array.quadruple();
        if let Some(multiple) = greatest_multiple.and(found.multiple()) {
            bar.suspend(|| {
                note(format!(
                    "ℓ = {multiple} after {:.1} s: an {found}, verified",
                    started.elapsed().as_secs_f64()
                ))
            });
        }
    };
    let context = Context {
        interrupt: Some(interrupt),
        greatest_multiple,
        on_plan: &on_plan,
        on_improvement: &on_improvement,
        on_progress: &on_progress,
        ..Context::default()
    };
    search_in(quadruple, options, &context)
}
