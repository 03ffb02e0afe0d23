//! Refills one class by backtracking, while the others stay. Where each pair is to be covered only
//! once, that finishes designs which annealing only comes near.

use super::class::BaseClass;
use super::ledger::Ledger;
use crate::algebra::random::Random;
use itertools::Itertools;

const WORK_PER_PIECE: u64 = 15;

struct Backtracker<'a> {
    class: &'a mut BaseClass,
    ledger: &'a mut Ledger,
    /// The block and the size of each piece that is wanted.
    slots: Vec<(usize, usize)>,
    /// The points in a random order.
    order: Vec<usize>,
    is_taken: Vec<bool>,
    work: u64,
    limit: u64,
}

impl Backtracker<'_> {
    /// Fills the slots from this one on, with no pair covered too often. The first takes a point
    /// from `start` on in the order.
    fn extend(&mut self, slot: usize, start: usize) -> bool {
        let Some(&(number, size)) = self.slots.get(slot) else { return true };
        let is_repeated = self.slots.get(slot + 1) == Some(&(number, size));
        for place in start..self.order.len() {
            let (point, block) = (self.order[place], &mut self.class.blocks[number]);
            let (orbit, piece) = (self.class.orbit_of[point], &block.pieces[point]);
            self.work += 1;
            if self.is_taken[orbit]
                || piece.len() != size
                || piece[0] != point
                || self.ledger.exceeds(block, point, -(block.weight as i64))
            {
                continue;
            }
            self.ledger.add(block, point);
            let fits = !block.pieces[point].iter().any(|&new| self.ledger.exceeds(block, new, 0));
            (self.is_taken[orbit], self.work) = (true, self.work + WORK_PER_PIECE);
            if fits && self.extend(slot + 1, if is_repeated { place + 1 } else { 0 }) {
                self.class.owners[orbit] = (number, point);
                return true;
            }
            self.is_taken[orbit] = false;
            self.ledger.remove(&mut self.class.blocks[number], point);
            // Most blocks are alike, and some block must have the first free point.
            if self.class.blocks[number].points.is_empty() || self.work > self.limit {
                break;
            }
        }
        false
    }
}

/// Completes the design, or leaves all as it was. Returns its work, which is about `limit` at most.
pub fn refill(class: &mut BaseClass, ledger: &mut Ledger, limit: u64, random: &mut Random) -> u64 {
    let owners = class.owners.clone();
    owners.iter().for_each(|&(block, point)| ledger.remove(&mut class.blocks[block], point));
    let slot = |&(block, point): &(usize, usize)| (block, class.blocks[block].pieces[point].len());
    let (slots, mut order) =
        (owners.iter().map(slot).sorted().collect(), (0..ledger.points).collect_vec());
    random.shuffle(&mut order);
    let has_room = ledger.excess.iter().all(|&excess| excess <= 0);
    let (is_taken, work) = (vec![false; owners.len()], 2 * WORK_PER_PIECE * owners.len() as u64);
    let mut search = Backtracker { class, ledger, slots, order, is_taken, work, limit };
    if !(has_room && search.extend(0, 0)) {
        for (block, point) in owners {
            search.ledger.add(&mut search.class.blocks[block], point);
        }
    }
    search.work
}
