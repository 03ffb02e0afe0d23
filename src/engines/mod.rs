//! Engines, which solve orbit systems, and the one interface that they share.

pub mod local;
pub mod sat;

use crate::error::Result;
use crate::system::{Solution, System};
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// How a plan is known to have no solution, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evidence {
    /// A SAT solver said so.
    SolverWord,
    /// Divisibility, or a complete enumeration of a quotient system.
    Arithmetic,
    /// A SAT solver's proof, which a checker accepted.
    CheckedProof,
}

/// The end of one attempt at one system.
#[derive(Debug)]
pub enum Attempt {
    Solved(Solution),
    Refuted(Evidence, String),
    /// The budget ran out, which proves nothing.
    Unfinished,
    /// Not even a promising pattern of ∞'s turned up.
    NoPattern,
    /// The solver stopped by itself and decided nothing. It is not asked about this plan again.
    GaveUp,
}

/// Tells the engines to stop early.
#[derive(Clone, Copy, Default)]
pub struct Stop<'a> {
    pub flags: [Option<&'a AtomicBool>; 2],
    pub deadline: Option<Instant>,
}

impl Stop<'_> {
    pub fn is_requested(&self) -> bool {
        self.flags.iter().flatten().any(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// A unit of work is about one move evaluated. Counting work, not time, makes runs repeatable.
pub const WORK_PER_SECOND: f64 = 3e8;

pub struct Budget<'a> {
    pub limit: u64,
    /// How much of it may go to finding a first pattern of ∞'s.
    pub pattern_limit: u64,
    pub used: u64,
    pub stop: Stop<'a>,
}

impl<'a> Budget<'a> {
    pub fn new(limit: u64, stop: Stop<'a>) -> Budget<'a> {
        Budget { limit, pattern_limit: limit, used: 0, stop }
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.used)
    }

    /// Records work, and says whether to go on.
    pub fn spend(&mut self, work: u64) -> bool {
        const WORK_BETWEEN_POLLS: u32 = 16;
        let poll = self.used >> WORK_BETWEEN_POLLS != (self.used + work) >> WORK_BETWEEN_POLLS;
        self.used += work;
        if poll && self.stop.is_requested() {
            self.limit = 0;
        }
        self.used < self.limit
    }
}

pub trait Solver: Sync {
    /// The name that a catalog entry records.
    fn name(&self) -> &'static str;

    /// The name under which a log keeps this solver's unchecked word.
    fn identity(&self) -> String {
        self.name().into()
    }

    /// Whether enough work always ends in a solution or a refutation.
    fn can_refute(&self) -> bool;

    /// Fails with [`crate::Error::Limit`], without allocating, if the system is too large.
    fn check_limits(&self, system: &System) -> Result<()>;

    /// One attempt, which depends only on the system, the seed and the budget's limit.
    fn solve(&self, system: &System, seed: u64, budget: &mut Budget) -> Result<Attempt>;
}
