//! Meet in the middle: two halves of the rows walk apart, and are joined by hashing.
//!
//! Each half seeks its share of the totals, and only states near that share are kept. By
//! Parseval's identity these are the states with the flattest power spectra.

use super::episode_steps;
use super::landscape::Landscape;
use super::lanes::{LANES, lane};
use super::walker::{Episode, TENURE, Walker};
use crate::algebra::random::{Random, mix};
use crate::engines::Budget;
use crate::system::Solution;

/// Caps the table at 256 MB a thread.
const MAX_SLOTS: usize = 1 << 25;
const EPISODE_BITS: u32 = 20;
const EPISODE_MASK: u64 = (1 << EPISODE_BITS) - 1;
/// The cost of hashing a state and visiting the table.
const WORK_PER_HASH: u64 = 8;

/// Maps a hash to the episode that met it. States are not stored: the episode is replayed.
struct Index {
    slots: Vec<u64>,
    used: usize,
}

impl Index {
    /// The slot of a hash, and the tag that marks it.
    #[inline]
    fn find(&self, hash: u64) -> (usize, u64) {
        let mixed = mix(hash);
        let (mut slot, tag) =
            (mixed as usize & (self.slots.len() - 1), mixed & !EPISODE_MASK | 1 << 63);
        while self.slots[slot] != 0 && self.slots[slot] & !EPISODE_MASK != tag {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        (slot, tag)
    }

    /// Reads the slots with no branch between them, so that the cache misses overlap.
    #[inline]
    fn warm(&self, hashes: impl Iterator<Item = u64>) {
        std::hint::black_box(
            hashes
                .fold(0, |all, hash| all ^ self.slots[mix(hash) as usize & (self.slots.len() - 1)]),
        );
    }

    fn is_full(&self) -> bool {
        self.used >= self.slots.len() / 2
    }
}

/// One half of the rows.
struct Half<'a> {
    walker: Walker<'a>,
    steps: usize,
    threshold: u32,
}

impl Half<'_> {
    /// Runs an episode, and adjusts the threshold so that a few neighbours a step pass it.
    fn explore(&mut self, random: &mut Random, budget: &mut Budget) -> Episode {
        let episode = Episode {
            seed: random.bits(),
            steps: self.steps,
            threshold: self.threshold,
            goal: None,
        };
        self.walker.run(episode);
        let (kept, change) = (self.walker.hashes.len(), 1 + self.threshold / 16);
        self.threshold = match kept < (self.steps as f64 * TENURE[5]) as usize {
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
fn share_totals(halves: &mut [Half; 2], random: &mut Random) {
    const SAMPLES: usize = 48;
    let lanes = halves[0].walker.totals.len() * LANES;
    let [left, right] = halves.each_mut().map(|Half { walker, .. }| {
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
        moments
            .into_iter()
            .map(|(mean, square)| (mean, (square - mean * mean).max(1e-3)))
            .collect::<Vec<_>>()
    });
    for (index, (left, right)) in left.into_iter().zip(right).enumerate() {
        let total = *lane(&mut halves[0].walker.totals, index);
        let share = (left.0 + (f64::from(total) - left.0 - right.0) * left.1 / (left.1 + right.1))
            .round() as i16;
        *lane(&mut halves[0].walker.totals, index) = share;
        *lane(&mut halves[1].walker.totals, index) = total.wrapping_sub(share);
    }
}

/// Solves a stage, on `pattern` if it is the symbol stage.
pub fn meet(
    landscape: &Landscape,
    row_bits: &[f64],
    pattern: Option<&Solution>,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Solution> {
    let split = halves(row_bits);
    let affordable = budget.left() as f64 / 40.0;
    let slots = (affordable.min(split[0].1.exp2() * 2.0) as usize)
        .clamp(1 << 10, MAX_SLOTS)
        .next_power_of_two();
    let mut halves = split.map(|(rows, bits)| {
        let mut walker = Walker::new(landscape, rows);
        pattern.inspect(|pattern| walker.set_pattern(pattern));
        let steps = episode_steps(bits).min(400);
        walker.hashes.reserve_exact(16 * steps);
        Half { walker, steps, threshold: 16 }
    });
    share_totals(&mut halves, random);
    let [mut left, mut right] = halves;
    let (mut index, mut episodes) = (Index { slots: vec![0; slots], used: 0 }, Vec::new());
    let (fill_until, mut novelty) = (budget.used + budget.left() / 2, 1.0);
    // Filling ends early once the walks only meet states that the table has.
    while budget.used < fill_until.min(budget.limit)
        && !index.is_full()
        && novelty > 0.05
        && (episodes.len() as u64) < EPISODE_MASK
    {
        episodes.push(left.explore(random, budget));
        let before = index.used;
        for hashes in left.walker.hashes.chunks(64) {
            index.warm(hashes.iter().copied());
            for &hash in hashes {
                let (slot, tag) = index.find(hash);
                if index.slots[slot] == 0 && !index.is_full() {
                    index.slots[slot] = tag | (episodes.len() - 1) as u64;
                    index.used += 1;
                }
            }
        }
        novelty += 0.05
            * ((1 + index.used - before) as f64 / (1 + left.walker.hashes.len()) as f64 - novelty);
    }
    while budget.left() > 0 {
        let episode = right.explore(random, budget);
        let joined = right.walker.hashes.chunks(64).find_map(|hashes| {
            index.warm(hashes.iter().map(|hash| hash.wrapping_neg()));
            hashes.iter().copied().find(|hash| {
                let (found, goal) =
                    (index.slots[index.find(hash.wrapping_neg()).0], Some(hash.wrapping_neg()));
                found != 0
                    && left
                        .walker
                        .run(Episode { goal, ..episodes[(found & EPISODE_MASK) as usize] })
            })
        });
        if joined.is_some() && right.walker.run(Episode { goal: joined, ..episode }) {
            let mut solution = vec![Vec::new(); row_bits.len()];
            [left, right].iter().for_each(|half| half.walker.read(&mut solution));
            return Some(solution);
        }
    }
    None
}
