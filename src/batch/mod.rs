//! Long searches over many quadruples, in rounds of growing effort.

use crate::algebra::random::hash_sequence;
use crate::catalog::choice::{Preferences, choose};
use crate::catalog::entry::{CheckedEntry, Entry};
use crate::catalog::{Archived, Catalog, files, status::Status};
use crate::engines::WORK_PER_SECOND;
use crate::error::{Error, Result};
use crate::parameters::Quadruple;
use crate::search::{
    Context, Find, Outcome, SearchOptions, Shard, Statistics, search_in, searchable,
};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A visit's work doubles each round from about half a core-second, up to about 15 core-minutes.
const FIRST_VISIT_BITS: u64 = 27;
const LAST_VISIT_BITS: u64 = 38;
/// What a quadruple gets of its visit even when no plan looks hopeful.
const LEAST_SHARE: u64 = 16;
/// A larger fallback would hold up an interrupt, and is only noted in the log.
const MAX_FALLBACK_ENTRIES: u64 = 40_000_000;

pub struct Batch<'a> {
    pub catalog: &'a Catalog,
    pub options: SearchOptions,
    pub shard: Shard,
    pub fallback: bool,
    pub interrupt: &'a AtomicBool,
    pub on_event: &'a (dyn Fn(Event) -> Result<()> + Sync),
}

pub enum Event<'a> {
    Visiting {
        quadruple: Quadruple,
        round: u64,
        open: usize,
    },
    Found {
        find: &'a Find,
        archived: &'a Result<Archived>,
    },
    /// What was recorded for a quadruple that is still open.
    Fallback(Quadruple, String),
}

#[derive(Default)]
pub struct Tally {
    pub found: Vec<Quadruple>,
    pub found_by_others: usize,
    pub open: Vec<Quadruple>,
    pub too_large: usize,
    pub visits: u64,
    pub refuted: u64,
}

/// A quadruple that is still open.
struct Job {
    quadruple: Quadruple,
    visits: u64,
    is_own: bool,
}

impl Batch<'_> {
    fn run_name(&self) -> String {
        format!("batch seed {} shard {}/{}", self.options.seed, self.shard.index, self.shard.count)
    }

    pub fn run(&self, quadruples: &[Quadruple]) -> Result<Tally> {
        let started = Instant::now();
        self.catalog.prepare_for_writing()?;
        [self.catalog.folder.clone(), self.catalog.log_folder()]
            .iter()
            .for_each(|folder| files::sweep(folder));
        let (listing, (logs, unreadable)) = (self.catalog.confirmed("")?, self.catalog.logs()?);
        listing.problems.iter().chain(&unreadable).for_each(|problem| tracing::warn!("{problem}"));
        let (mut tally, mut jobs) = (Tally::default(), Vec::new());
        let logs: std::collections::HashMap<_, _> = logs
            .into_iter()
            .filter_map(|log| Some((log.quadruple(), log.runs.get(&self.run_name())?.visits)))
            .collect();
        for (position, &quadruple) in (0..).zip(quadruples) {
            match searchable(quadruple) {
                Err(Error::Limit(_)) => tally.too_large += 1,
                _ if Status::of(quadruple, &listing.entries) != Status::Open => {}
                _ => jobs.push(Job {
                    quadruple,
                    visits: logs.get(&quadruple).copied().unwrap_or(0),
                    is_own: position % self.shard.count == self.shard.index,
                }),
            }
        }
        // Every shard visits everything, its own quadruples first; `search` divides the plans.
        while let Some(next) =
            (0..jobs.len()).min_by_key(|&index| (jobs[index].visits, !jobs[index].is_own))
        {
            let left = self.options.time.saturating_sub(started.elapsed());
            if left.is_zero() || self.interrupt.load(Ordering::Relaxed) {
                break;
            }
            let (quadruple, open) = (jobs[next].quadruple, jobs.len());
            let entries =
                self.catalog.confirmed(&Entry::name_prefix(quadruple.k(), quadruple.n()))?.entries;
            let settled = Status::of(quadruple, &entries) != Status::Open;
            tally.found_by_others += usize::from(settled);
            let outcome = if settled {
                None
            } else {
                Some(self.visit(&mut jobs[next], open, left, &mut tally)?)
            };
            if matches!(outcome, Some(Outcome::OutOfPlans)) {
                tally.open.push(quadruple);
            }
            if !matches!(outcome, Some(Outcome::OutOfTime)) {
                jobs.remove(next);
            }
        }
        tally.open.extend(jobs.iter().map(|job| job.quadruple));
        let own = tally.open.iter().filter(|_| self.fallback);
        own.take_while(|_| !self.interrupt.load(Ordering::Relaxed))
            .try_for_each(|&quadruple| self.record_fallback(quadruple))?;
        Ok(tally)
    }

    fn visit(
        &self,
        job: &mut Job,
        open: usize,
        time: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome> {
        let (quadruple, run) = (job.quadruple, self.run_name());
        let (visit, log) = self.catalog.claim_visit(quadruple, &run)?;
        job.visits = visit.saturating_add(1);
        (self.on_event)(Event::Visiting { quadruple, round: job.visits, open })?;
        let bits = visit.saturating_add(FIRST_VISIT_BITS).min(LAST_VISIT_BITS);
        // A plan that should succeed within this visit has a key below this.
        let hopeful = |key: Option<f64>| {
            key.is_some_and(|key| key < crate::search::priority::hopeful_key(bits as f64))
        };
        let on_progress = |statistics: &Statistics, key: Option<f64>| {
            statistics.work < (1 << bits) / if hopeful(key) { 1 } else { LEAST_SHARE }
        };
        let seed =
            hash_sequence([self.options.seed, self.shard.index, self.shard.count, visit]) >> 11;
        // Slices end on their own work, but a slow machine must not stretch one visit for ever.
        let patience = Duration::from_secs_f64(8.0 * (1u64 << bits) as f64 / WORK_PER_SECOND);
        let options = SearchOptions { seed, time: time.min(patience), ..self.options.clone() };
        let context = Context {
            interrupt: Some(self.interrupt),
            shard: self.shard,
            known: &log.history,
            on_plan: &|_| {},
            on_progress: &on_progress,
        };
        let summary = search_in(quadruple, &options, &context)?;
        tally.visits += 1;
        tally.refuted +=
            summary.statistics.refuted_by_arithmetic + summary.statistics.refuted_by_solver;
        if let Outcome::Found(find) = &summary.outcome {
            let archived = CheckedEntry::from_find(find, &options, summary.elapsed)
                .and_then(|entry| self.catalog.archive(&entry));
            (self.on_event)(Event::Found { find, archived: &archived })?;
            archived?;
            tally.found.push(quadruple);
        }
        self.catalog.update_log(quadruple, |log| {
            log.add_effort(&run, summary.elapsed, summary.statistics.work);
            log.history.merge(&summary.history);
        })?;
        Ok(summary.outcome)
    }

    fn record_fallback(&self, quadruple: Quadruple) -> Result<()> {
        let (k, n) = (quadruple.k(), quadruple.n());
        let entries = self.catalog.confirmed(&Entry::name_prefix(k, n))?.entries;
        let choice = choose(k, n, &Preferences::default(), &entries)?;
        let is_archived = entries.iter().any(|stored| {
            stored.entry.quadruple().is_optimal()
                && choice.size.lambda == stored.entry.quadruple().lambda().into()
        });
        let note = if is_archived {
            "in the catalog"
        } else if choice.size.check_limits().is_ok()
            && choice.size.rows() * k <= MAX_FALLBACK_ENTRIES.into()
        {
            choice.build()?.1.map(|entry| self.catalog.archive(&entry)).transpose()?;
            "verified and archived"
        } else {
            self.catalog.update_log(quadruple, |log| {
                _ = log.unverified_fallbacks.insert(choice.method(), choice.size.lambda.to_string())
            })?;
            "not built, so not verified; noted in the log"
        };
        let lambda = crate::catalog::status::abbreviated(&choice.size.lambda);
        (self.on_event)(Event::Fallback(
            quadruple,
            format!("lambda = {lambda} by {}, {note}", choice.method()),
        ))
    }
}
