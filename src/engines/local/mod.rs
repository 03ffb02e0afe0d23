//! Local search in two stages: the places of ∞, then the symbols.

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
    pub meet: bool,
}

/// Short walks in a small space, whose states a restart reaches as well as a move does.
fn episode_steps(bits: f64) -> usize {
    (0.35 * bits).exp2().clamp(3.0, walker::TENURE[4]) as usize
}

impl Local {
    /// Searches one stage with at most `share` of the budget.
    fn stage(
        &self,
        walker: &mut Walker,
        landscape: &Landscape,
        pattern: Option<&Solution>,
        share: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Solution> {
        pattern.inspect(|pattern| walker.set_pattern(pattern));
        let bits: f64 = walker.row_bits().sum();
        let row_bits: Vec<f64> = walker.row_bits().collect();
        let (smaller, larger) = {
            let [a, b] = meet::halves(&row_bits);
            (a.1, b.1)
        };
        let share = share.min(budget.left()).min((bits + 3.0).exp2() as u64);
        let can_meet = self.meet && smaller >= MIN_MEET_BITS && share >= MIN_MEET_WORK;
        // An easy stage ends in this first part, before any table is allocated.
        let mut part =
            Budget::new(if can_meet { (share / 16).min(1 << 22) } else { share }, budget.stop);
        let mut episode =
            Episode { seed: 0, steps: episode_steps(bits), threshold: 0, goal: Some(0) };
        let mut found = loop {
            episode.seed = random.bits();
            let reached = walker.run(episode);
            let go_on = part.spend(20 + std::mem::take(&mut walker.work));
            if reached {
                let mut solution = vec![Vec::new(); row_bits.len()];
                walker.read(&mut solution);
                break Some(solution);
            }
            if !go_on {
                break None;
            }
        };
        if can_meet && found.is_none() && !budget.stop.is_requested() {
            part.limit = share.min(part.used.saturating_add((larger + 6.0).exp2() as u64));
            found = meet::meet(landscape, &row_bits, pattern, random, &mut part);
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
        let mut pattern_walker = Walker::new(&patterns, all_rows());
        let Some(mut pattern) =
            self.stage(&mut pattern_walker, &patterns, None, u64::MAX, random, budget)
        else {
            budget.spend(patterns.work);
            return None;
        };
        let symbols = Landscape::new(system, Stage::Symbols);
        let mut symbol_walker = Walker::new(&symbols, all_rows());
        let mut pattern_work = budget.used;
        budget.spend(patterns.work + symbols.work);
        loop {
            // Some patterns have no symbols, so no pattern gets everything, unless they are rare.
            let share = (budget.limit / 3).max(pattern_work.saturating_mul(4));
            let found =
                self.stage(&mut symbol_walker, &symbols, Some(&pattern), share, random, budget);
            if found.is_some() || budget.left() == 0 {
                return found;
            }
            let before = budget.used;
            match self.stage(&mut pattern_walker, &patterns, None, u64::MAX, random, budget) {
                Some(next) => (pattern, pattern_work) = (next, budget.used - before),
                None => return None,
            }
        }
    }
}

impl Solver for Local {
    fn name(&self) -> &'static str {
        if self.meet { "meet" } else { "local" }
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
                &whole,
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
