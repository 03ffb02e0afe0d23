//! Meet in the middle: two halves of the rows walk apart, and are joined by hashing.
//!
//! Each half seeks its share of the totals, and only states near that share are kept. By
//! Parseval's identity these are the states with the flattest power spectra.

use super::episode_steps;
use super::index::{Index, MAX_EPISODES};
use super::landscape::Landscape;
use super::lanes::{LANES, lane};
use super::walker::{Episode, Walker};
use crate::algebra::random::Random;
use crate::engines::Budget;
use crate::system::Solution;

/// The cost of hashing a state and visiting the table.
const WORK_PER_HASH: u64 = 5;
const HASHES_A_STEP: f64 = 0.5;
/// Filling ends when a smaller part than this of the states is new.
const LEAST_NOVELTY: f64 = 0.15;
const MOST_HASHES_A_STEP: f64 = 16.0;
const LONGEST_EPISODE: usize = 400;

/// One half of the rows.
struct Half<'a> {
    walker: Walker<'a>,
    steps: usize,
    threshold: u32,
}

impl Half<'_> {
    /// Runs an episode, and moves the threshold towards one that `rate` neighbours a step pass.
    fn explore(&mut self, rate: f64, random: &mut Random, budget: &mut Budget) -> Episode {
        let episode = Episode {
            seed: random.bits(),
            steps: self.steps,
            threshold: self.threshold,
            goal: None,
        };
        self.walker.run(episode);
        let (kept, change) = (self.walker.hashes.len(), 1 + self.threshold / 32);
        self.threshold = match (kept as f64) < self.steps as f64 * rate {
            true => self.threshold.saturating_add(change),
            false => self.threshold.saturating_sub(change),
        };
        budget.spend(std::mem::take(&mut self.walker.work) + WORK_PER_HASH * kept as u64);
        episode
    }
}

/// Splits the rows into two sets with about as many states, the smaller first.
pub fn halves(row_bits: &[f64]) -> [(Vec<usize>, f64); 2] {
    let mut order: Vec<usize> = (0..row_bits.len()).collect();
    order.sort_by(|&a, &b| row_bits[b].total_cmp(&row_bits[a]));
    let mut halves = [(Vec::new(), 0.0), (Vec::new(), 0.0)];
    for row in order {
        halves[0].0.push(row);
        halves[0].1 += row_bits[row];
        halves.sort_by(|a, b| a.1.total_cmp(&b.1));
    }
    halves
}

/// Gives each half its mean, and of what then remains a part in proportion to its variance.
/// The thresholds start well below the cost of a random state.
fn share_totals(halves: &mut [Half; 2], random: &mut Random) {
    const SAMPLES: usize = 200;
    let lanes = halves[0].walker.totals.len() * LANES;
    let [left, right] = halves.each_mut().map(|Half { walker, threshold, .. }| {
        let mut moments = vec![(0.0, 0.0); lanes];
        for _ in 0..SAMPLES {
            walker.run(Episode { seed: random.bits(), steps: 0, threshold: 0, goal: None });
            for (index, (mean, square)) in moments.iter_mut().enumerate() {
                let sum = f64::from(
                    lane(&mut walker.residual, index)
                        .wrapping_add(*lane(&mut walker.totals, index)),
                );
                (*mean, *square) =
                    (*mean + sum / SAMPLES as f64, *square + sum * sum / SAMPLES as f64);
            }
        }
        moments.iter_mut().for_each(|(mean, square)| *square = (*square - *mean * *mean).max(1e-3));
        *threshold = (moments.iter().map(|(_, variance)| variance).sum::<f64>() / 4.0) as u32;
        moments
    });
    for (index, (left, right)) in left.into_iter().zip(right).enumerate() {
        let total = *lane(&mut halves[0].walker.totals, index);
        let share = (left.0 + (f64::from(total) - left.0 - right.0) * left.1 / (left.1 + right.1))
            .round() as i16;
        *lane(&mut halves[0].walker.totals, index) = share;
        *lane(&mut halves[1].walker.totals, index) = total.wrapping_sub(share);
    }
}

/// Fills the index with up to half the budget, and returns the episodes that did so.
fn fill(
    half: &mut Half,
    index: &mut Index,
    random: &mut Random,
    budget: &mut Budget,
) -> Vec<Episode> {
    let (until, mut episodes, mut novelty) = (budget.used + budget.left() / 2, Vec::new(), 1.0);
    let mut rate = HASHES_A_STEP;
    while budget.used < until.min(budget.limit) && index.room() > 0 && episodes.len() < MAX_EPISODES
    {
        let (work, room) = (budget.used, index.room());
        episodes.push(half.explore(rate, random, budget));
        index.insert(&half.walker.hashes, episodes.len() - 1);
        novelty += 0.05
            * ((1 + room - index.room()) as f64 / (1 + half.walker.hashes.len()) as f64 - novelty);
        // Nearly all matches are between the flattest states, so a small table keeps fewer states
        // rather than filling early. Once the walks repeat themselves, it takes worse ones too.
        let steps_left = until.saturating_sub(budget.used) as f64 * half.steps as f64
            / (budget.used - work) as f64;
        rate =
            (HASHES_A_STEP.min(index.room() as f64 / steps_left) / novelty).min(MOST_HASHES_A_STEP);
        if novelty < LEAST_NOVELTY {
            break;
        }
    }
    episodes
}

/// Solves a stage, on `pattern` if it is the symbol stage, with a table of up to `memory` bytes.
pub fn meet(
    landscape: &Landscape,
    row_bits: &[f64],
    pattern: Option<&Solution>,
    memory: usize,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Solution> {
    let split = halves(row_bits);
    let mut index =
        Index::new((budget.left() as f64 / 150.0).min(split[0].1.exp2()) as usize, memory);
    let mut halves = split.map(|(rows, bits)| {
        let mut walker = Walker::new(landscape, rows);
        pattern.inspect(|pattern| walker.set_pattern(pattern));
        let steps = episode_steps(bits).min(LONGEST_EPISODE);
        walker.hashes.reserve_exact(2 * MOST_HASHES_A_STEP as usize * steps);
        Half { walker, steps, threshold: 0 }
    });
    share_totals(&mut halves, random);
    let [mut left, mut right] = halves;
    let episodes = fill(&mut left, &mut index, random, budget);
    while budget.left() > 0 {
        // Matching states have opposite residuals, and so equal costs.
        right.threshold = right.threshold.min(left.threshold);
        let episode = right.explore(MOST_HASHES_A_STEP, random, budget);
        let joined = index.find_opposite(&right.walker.hashes, |goal, met_in| {
            left.walker.run(Episode { goal: Some(goal), ..episodes[met_in] })
        });
        if joined.is_some() && right.walker.run(Episode { goal: joined, ..episode }) {
            let mut solution = vec![Vec::new(); row_bits.len()];
            [left, right].iter().for_each(|half| half.walker.read(&mut solution));
            return Some(solution);
        }
    }
    None
}
