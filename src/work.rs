//! The counting of work. Schedules count work and not time, so that a seed repeats its search.
//!
//! A unit is about one move of tabu search, or 3 ns. Every price outside the engines' own loops is
//! here. Each was fitted to profiles; a wrong one can slow a search, but changes no claim.

use std::cell::Cell;

pub const WORK_PER_SECOND: f64 = 3e8;

/// A step that takes work, with its sizes.
#[derive(Clone, Copy)]
pub enum Step {
    /// Drawing multipliers for this many translations.
    Draw { multipliers: usize, translations: usize },
    /// Finding the orbits on a table of pairs.
    PairOrbits { entries: usize, generators: usize },
    /// Going through this many permutations of the points.
    Permutations { count: usize, points: usize },
    /// Multiplying elements of a group.
    Products(usize),
    /// The terms of a row with this many choices.
    RowModel { choices: usize, points: usize },
    /// Drawing a row with this many finite choices, and adding up its terms.
    Sample { choices: usize, terms_per_pair: usize, equations: usize },
    /// Multiplying vectors of floating-point numbers of one length.
    DotProducts { count: usize, length: usize },
    /// Making, sorting or reducing vectors of whole numbers of one length.
    Vectors { count: usize, length: usize },
    /// Stepping through states of a few words each.
    States(usize),
}

impl Step {
    fn price(self) -> u64 {
        (match self {
            Step::Draw { multipliers, translations } => 1000 + 40 * multipliers * translations,
            Step::PairOrbits { entries, generators } => 4 * entries * (1 + generators),
            Step::Permutations { count, points } => 2 * count * points,
            Step::Products(count) => 8 * count + 40,
            Step::RowModel { choices, points } => choices * (2 * points + 8 * choices) + 3000,
            Step::Sample { choices, terms_per_pair, equations } => {
                choices * choices * (2 + terms_per_pair / 3) / 2 + 6 * equations + 60
            }
            Step::DotProducts { count, length } => count * (2 + length / 6),
            Step::Vectors { count, length } => count * (40 + 2 * length),
            Step::States(count) => 2 * count,
        }) as u64
    }
}

/// Adds up work.
#[derive(Default)]
pub struct Meter(Cell<u64>);

impl Meter {
    pub fn charge(&self, step: Step) {
        self.add(step.price());
    }

    pub fn add(&self, work: u64) {
        self.0.set(self.0.get() + work);
    }

    pub fn total(&self) -> u64 {
        self.0.get()
    }
}

/// The work that an enumeration may still take.
pub struct Allowance(pub u64);

impl Allowance {
    /// `None` if too little is left for the step, which must then not be taken.
    pub fn spend(&mut self, step: Step) -> Option<()> {
        self.0.checked_sub(step.price()).map(|left| self.0 = left)
    }
}
