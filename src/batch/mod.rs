//! Long searches over many quadruples, in rounds of growing effort.

pub mod group_files;

use crate::algebra::random::hash_sequence;
use crate::catalog::choice::{Preferences, choose};
use crate::catalog::entry::CheckedEntry;
use crate::catalog::spectrum::Spectrum;
use crate::catalog::{Archived, Catalog, Stored, files};
use crate::error::{Error, Result};
use crate::parameters::Quadruple;
use crate::search::{
    Context, Find, Outcome, SearchOptions, Shard, Statistics, Summary, history::History,
    least_possible_multiple, priority::hopeful_key, run::thread_pool, search_in,
};
use crate::symmetry::Target;
use group_files::GroupFolder;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// A visit's work doubles each round from about half a core-second, up to about 10 core-minutes.
const FIRST_VISIT_BITS: u64 = 27;
const LAST_VISIT_BITS: u64 = 37;
/// What a quadruple gets of its visit even when no plan looks hopeful.
const LEAST_SHARE: u64 = 16;
/// With `fallback`, the part of the time that goes to the basic quadruples.
const SHARE_BEFORE_FALLBACK: f64 = 0.8;
/// A larger fallback would hold up an interrupt, and is only noted in the log.
const MAX_FALLBACK_ENTRIES: u64 = 40_000_000;

#[derive(Clone)]
pub struct Batch<'a> {
    pub catalog: &'a Catalog,
    pub options: SearchOptions,
    pub shard: Shard,
    pub fallback: bool,
    /// Whether any multiple below the least known one is wanted, and not only the basic array.
    pub least: bool,
    pub groups: Option<&'a GroupFolder>,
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

/// What the threads of a batch share.
#[derive(Default)]
struct Board {
    jobs: Vec<Job>,
    tally: Tally,
    failure: Option<Error>,
}

impl Board {
    /// Every shard visits everything, its own quadruples first; the search divides the plans.
    fn next(&mut self) -> Option<Quadruple> {
        let job = self
            .jobs
            .iter_mut()
            .min_by_key(|job| (job.visits, !job.is_own))
            .filter(|_| self.failure.is_none())?;
        job.visits = job.visits.saturating_add(1);
        Some(job.quadruple)
    }

    fn has(&self, quadruple: Quadruple) -> bool {
        self.jobs.iter().any(|job| job.quadruple == quadruple)
    }

    /// Returns whether it was still there.
    fn remove(&mut self, quadruple: Quadruple) -> bool {
        self.jobs.extract_if(.., |job| job.quadruple == quadruple).count() > 0
    }
}

fn lock(board: &Mutex<Board>) -> MutexGuard<'_, Board> {
    board.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Batch<'_> {
    fn run_name(&self) -> String {
        format!(
            "{} seed {} shard {}/{}",
            if self.least { "least" } else { "batch" },
            self.options.seed,
            self.shard.index,
            self.shard.count
        )
    }

    /// The greatest multiple of a basic quadruple that would be news, if any would.
    fn greatest_wanted(&self, basic: Quadruple, entries: &[Stored]) -> Result<Option<u64>> {
        let most = if self.least {
            Target::new(basic).map_or(1, |target| target.greatest_factor())
        } else {
            1
        };
        let known = Spectrum::new(basic.k(), basic.n(), entries)?.least_multiple_up_to(most);
        Ok(Some(known.map_or(most, |known| known - 1))
            .filter(|&greatest| greatest >= least_possible_multiple(basic)))
    }

    fn board(&self, quadruples: &[Quadruple]) -> Result<Board> {
        let (listing, (logs, unreadable)) =
            (self.catalog.confirmed("", |found| found.is_optimal())?, self.catalog.logs()?);
        listing.problems.iter().chain(&unreadable).for_each(|problem| tracing::warn!("{problem}"));
        let run = self.run_name();
        let visits: HashMap<_, _> = logs
            .iter()
            .filter_map(|log| Some((log.quadruple(), log.runs.get(&run)?.visits)))
            .collect();
        let mut board = Board::default();
        for (position, &quadruple) in (0..).zip(quadruples) {
            let is_own = position % self.shard.count == self.shard.index;
            match Target::new(quadruple) {
                _ if self.greatest_wanted(quadruple, &listing.entries)?.is_none() => {}
                Err(_) => board.tally.too_large += 1,
                Ok(_) => board.jobs.push(Job {
                    quadruple,
                    visits: visits.get(&quadruple).copied().unwrap_or(0),
                    is_own,
                }),
            }
        }
        Ok(board)
    }

    /// Searches in rounds. With `fallback`, what stays open then gets a multiple or a construction.
    pub fn run(&self, quadruples: &[Quadruple]) -> Result<Tally> {
        let (started, time) = (Instant::now(), self.options.time);
        let with = |time, least| Batch {
            options: SearchOptions { time, ..self.options.clone() },
            least,
            ..self.clone()
        };
        let is_divided = self.fallback && !self.least;
        let mut tally =
            with(if is_divided { time.mul_f64(SHARE_BEFORE_FALLBACK) } else { time }, self.least)
                .rounds(quadruples)?;
        if is_divided {
            let later = with(time.saturating_sub(started.elapsed()), true).rounds(&tally.open)?;
            tally.open.retain(|quadruple| later.open.contains(quadruple));
            tally.found.extend(later.found);
            tally.visits += later.visits;
        }
        let mut wanting = tally
            .open
            .iter()
            .take_while(|_| self.fallback && !self.interrupt.load(Ordering::Relaxed));
        wanting.try_for_each(|&quadruple| self.record_fallback(quadruple))?;
        Ok(tally)
    }

    fn rounds(&self, quadruples: &[Quadruple]) -> Result<Tally> {
        let started = Instant::now();
        self.catalog.prepare_for_writing()?;
        [self.catalog.folder.clone(), self.catalog.log_folder()]
            .iter()
            .for_each(|folder| files::sweep(folder));
        let board = self.board(quadruples)?;
        // Threads take different quadruples where they can, so none waits for another's slice.
        let searches = board.jobs.len().clamp(1, self.options.jobs);
        let board = Mutex::new(board);
        thread_pool(searches)?.broadcast(|thread| {
            let jobs = (self.options.jobs + thread.index()) / searches;
            loop {
                let time = self.options.time.saturating_sub(started.elapsed());
                let next = (!time.is_zero() && !self.interrupt.load(Ordering::Relaxed))
                    .then(|| lock(&board).next());
                let Some(quadruple) = next.flatten() else { break };
                if let Err(error) = self.visit(
                    quadruple,
                    SearchOptions { time, jobs, ..self.options.clone() },
                    searches,
                    &board,
                ) {
                    lock(&board).failure = Some(error);
                }
            }
        });
        let Board { jobs, mut tally, failure } = std::mem::take(&mut *lock(&board));
        failure.map_or(Ok(()), Err)?;
        tally.open.extend(jobs.iter().map(|job| job.quadruple));
        Ok(tally)
    }

    fn entries(&self, quadruple: Quadruple) -> Result<Vec<Stored>> {
        Ok(self
            .catalog
            .confirmed(&format!("n{}-", quadruple.n()), |found| {
                found.is_optimal()
                    && (found.k() == quadruple.k() || found.k() <= quadruple.k() / quadruple.n())
            })?
            .entries)
    }

    fn visit(
        &self,
        quadruple: Quadruple,
        mut options: SearchOptions,
        searches: usize,
        board: &Mutex<Board>,
    ) -> Result<()> {
        let Some(greatest) = self.greatest_wanted(quadruple, &self.entries(quadruple)?)? else {
            let mut board = lock(board);
            board.tally.found_by_others += usize::from(board.remove(quadruple));
            return Ok(());
        };
        let groups = self
            .groups
            .map(|folder| folder.groups(quadruple.k() as usize, quadruple.n() as usize))
            .transpose()?;
        let run = self.run_name();
        let ((visit, log), open) =
            (self.catalog.claim_visit(quadruple, &run)?, lock(board).jobs.len());
        (self.on_event)(Event::Visiting { quadruple, round: visit.saturating_add(1), open })?;
        let bits = visit.saturating_add(FIRST_VISIT_BITS).min(LAST_VISIT_BITS);
        let on_progress = |statistics: &Statistics, key: Option<f64>| {
            let share = if (self.least && greatest > 1)
                || key.is_some_and(|key| key < hopeful_key(bits as f64))
            {
                1
            } else {
                LEAST_SHARE
            };
            let board = lock(board);
            statistics.work < (1 << bits) / share && board.failure.is_none() && board.has(quadruple)
        };
        // Short enough for tools that read JSON numbers as doubles.
        options.seed =
            hash_sequence([self.options.seed, self.shard.index, self.shard.count, visit]) >> 11;
        let nothing = History::default();
        let context = Context {
            interrupt: Some(self.interrupt),
            shard: self.shard,
            searches,
            known: if self.least { &nothing } else { &log.history },
            groups: groups.as_deref(),
            greatest_multiple: self.least.then_some(greatest),
            on_progress: &on_progress,
            ..Context::default()
        };
        let Summary { outcome, statistics, history, elapsed } =
            search_in(quadruple, &options, &context)?;
        {
            let mut board = lock(board);
            board.tally.visits += 1;
            board.tally.refuted += statistics.refuted_by_arithmetic + statistics.refuted_by_solver;
            match &outcome {
                Outcome::Found(find)
                    if find.array.quadruple().multiple()
                        > Some(least_possible_multiple(quadruple)) => {}
                Outcome::Found(_) if board.remove(quadruple) => board.tally.found.push(quadruple),
                Outcome::OutOfPlans if board.remove(quadruple) => board.tally.open.push(quadruple),
                _ => {}
            }
        }
        if let Outcome::Found(find) = &outcome {
            let archived = CheckedEntry::from_find(find, Some((&options, elapsed)))
                .and_then(|entry| self.catalog.archive(&entry));
            (self.on_event)(Event::Found { find, archived: &archived })?;
            archived?;
        }
        let logged = self.catalog.update_log(quadruple, |log| {
            log.add_effort(&run, elapsed, statistics.work);
            log.history.merge(&history);
        });
        logged.map(drop)
    }

    fn record_fallback(&self, quadruple: Quadruple) -> Result<()> {
        let (k, n) = (quadruple.k(), quadruple.n());
        let entries = self.entries(quadruple)?;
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
