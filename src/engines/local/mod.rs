//! Local search in two stages: the places of ∞, then the symbols.

mod index;
mod landscape;
mod lanes;
mod meet;
mod walker;

use super::{Attempt, Budget, Solver};
use crate::algebra::random::Random;
use crate::error::Result;
use crate::system::{Solution, System};
use landscape::{Landscape, Stage};
use walker::{Episode, Walker};

/// Below this much work for a stage, setting up the two halves costs more than it saves.
const MIN_MEET_WORK: u64 = 1 << 19;
const MIN_MEET_BITS: f64 = 6.0;

/// Tabu search, which can also meet in the middle. It never refutes anything.
pub struct Local {
    /// The most bytes for the table of a meet, or `None` for tabu search alone.
    pub meet_memory: Option<usize>,
}

/// Short walks in a small space, whose states a restart reaches as well as a move does.
fn episode_steps(bits: f64) -> usize {
    (0.35 * bits).exp2().clamp(3.0, 2000.0) as usize
}

impl Local {
    /// Searches one stage with at most `share` of the budget.
    fn stage(
        &self,
        walker: &mut Walker,
        pattern: Option<&Solution>,
        share: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Solution> {
        pattern.inspect(|pattern| walker.set_pattern(pattern));
        let row_bits: Vec<f64> = walker.row_bits().collect();
        let [(_, smaller), (_, larger)] = meet::halves(&row_bits);
        let share = share.min(budget.left()).min((smaller + larger + 3.0).exp2() as u64);
        let memory =
            self.meet_memory.filter(|_| smaller >= MIN_MEET_BITS && share >= MIN_MEET_WORK);
        // An easy stage ends in this first part, before any table is allocated.
        let mut part = Budget::new(
            if memory.is_some() { (share / 16).min(1 << 20) } else { share },
            budget.stop,
        );
        let mut found = tabu(walker, random, &mut part);
        if let Some(memory) = memory.filter(|_| found.is_none() && !budget.stop.is_requested()) {
            // A meet's chance grows with the square of its length, but it needs its second half
            // to end. So a stage that may be short begins with short meets.
            let most = share.min(part.used.saturating_add((larger + 6.0).exp2() as u64));
            let mut length = if pattern.is_some() { most } else { 4 * MIN_MEET_WORK };
            while found.is_none() && part.used < most && !budget.stop.is_requested() {
                part.limit = most.min(part.used.saturating_add(length));
                found = meet::meet(walker.landscape, &row_bits, pattern, memory, random, &mut part);
                length = length.saturating_mul(3);
            }
        }
        budget.spend(part.used + 100);
        found
    }

    fn staged(
        &self,
        system: &System,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Solution> {
        let all_rows = || 0..system.rows.len();
        let patterns = Landscape::new(system, Stage::Pattern);
        budget.spend(patterns.work);
        budget.limit = budget.limit.max(2 * budget.used);
        let mut pattern_walker = Walker::new(&patterns, all_rows());
        let mut pattern = self.stage(&mut pattern_walker, None, u64::MAX, random, budget)?;
        let symbols = Landscape::new(system, Stage::Symbols);
        let mut symbol_walker = Walker::new(&symbols, all_rows());
        let mut pattern_work = budget.used;
        budget.spend(symbols.work);
        let can_meet =
            self.meet_memory.is_some() && system.rows.len() > 1 && budget.limit > 8 * MIN_MEET_WORK;
        loop {
            // Some patterns have no symbols. Tabu search loses nothing by changing patterns while
            // they are cheap; a meet is better off long, and the next slice has another pattern.
            let share = if can_meet {
                u64::MAX
            } else {
                (budget.limit / 8).max(pattern_work.saturating_mul(4))
            };
            let found = self.stage(&mut symbol_walker, Some(&pattern), share, random, budget);
            if found.is_some() || budget.left() == 0 {
                return found;
            }
            let before = budget.used;
            pattern = self.stage(&mut pattern_walker, None, u64::MAX, random, budget)?;
            pattern_work = budget.used - before;
        }
    }
}

/// Walks from random starts until all residuals are zero or the budget is spent.
fn tabu(walker: &mut Walker, random: &mut Random, budget: &mut Budget) -> Option<Solution> {
    let steps = episode_steps(walker.row_bits().sum());
    loop {
        let reached =
            walker.run(Episode { seed: random.bits(), steps, threshold: 0, goal: Some(0) });
        let go_on = budget.spend(20 + std::mem::take(&mut walker.work));
        if reached {
            let mut solution = vec![Vec::new(); walker.landscape.rows.len()];
            walker.read(&mut solution);
            return Some(solution);
        }
        if !go_on {
            return None;
        }
    }
}

impl Solver for Local {
    fn name(&self) -> &'static str {
        if self.meet_memory.is_some() { "meet" } else { "local" }
    }

    fn can_refute(&self) -> bool {
        false
    }

    fn check_limits(&self, system: &System) -> Result<()> {
        Landscape::check_limits(system)
    }

    fn solve(&self, system: &System, seed: u64, budget: &mut Budget) -> Result<Attempt> {
        self.check_limits(system)?;
        let mut random = Random::new(seed);
        let found = if system.model.target.infinities.is_some() {
            self.staged(system, &mut random, budget)
        } else {
            let whole = Landscape::new(system, Stage::Whole);
            budget.spend(whole.work);
            self.stage(
                &mut Walker::new(&whole, 0..system.rows.len()),
                None,
                u64::MAX,
                &mut random,
                budget,
            )
        };
        // Lanes wrap and hashes collide, so only the exact sums decide.
        Ok(found
            .filter(|solution| system.is_solved_by(solution))
            .map_or(Attempt::Unfinished, Attempt::Solved))
    }
}
