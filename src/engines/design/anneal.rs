//! Annealing on the pieces of base classes, at a constant temperature.

use super::Parameters;
use super::class::{BaseBlock, BaseClass};
use super::families::{INFINITY, Marks};
use crate::algebra::orbits::orbits;
use crate::algebra::random::{Random, hash_multiset};
use crate::constructions::designs::plane::PlaneDesign;
use crate::engines::Budget;
use crate::symmetry::group::Group;
use crate::system::lattice::{EXTRA_MODULUS, Lattice};
use crate::work::Step;

/// Each plan draws its temperature between these, times the root of the block size, to which the
/// cost of a move is proportional.
const COLDEST: f64 = 0.15;
const HOTTEST: f64 = 0.32;
pub const WORK_PER_MOVE: u64 = 40;
/// How often a run looks whether it is to stop.
const MOVES_PER_LOOK: u64 = 1 << 16;

/// A lattice needs more samples than it has dimensions: twice as many, and these.
const EXTRA_SAMPLES: usize = 24;
/// Moves favour pieces with a fault, for which this many are looked at.
const MOVER_DRAWS: usize = 5;
/// One move in this many tries another mark.
const MOVES_PER_REMARKING: usize = 16;

/// How far each orbit of pairs is from being covered as often as it should be.
struct Ledger {
    points: usize,
    /// A row for each point, and then for each mark.
    equation_of: Vec<u16>,
    excess: Vec<i64>,
    /// The order of a pair's stabiliser, by which its squared excess is weighted.
    weights: Vec<i64>,
    cost: i64,
}

impl Ledger {
    /// The ledger of no blocks at all.
    fn new(group: &Group, marks: &Marks, mu: usize) -> Ledger {
        let (points, generators) = (group.k, group.generators());
        let pair_orbits = &group.pairs.orbits;
        let (marked_orbit, marked_count) = orbits(marks.count() * points, |pair, stack| {
            stack.extend(generators.iter().map(|&g| {
                marks.image(group, g, pair / points) * points + group.apply(g, pair % points)
            }))
        });
        // The size of each orbit, and how often its pairs are to be covered.
        let mut demands: Vec<(usize, usize)> = pair_orbits
            .iter()
            .map(|orbit| if orbit.is_diagonal { (orbit.size, 0) } else { (orbit.size / 2, mu) })
            .chain(vec![(0, 0); marked_count])
            .collect();
        for (pair, orbit) in marked_orbit.iter().enumerate() {
            let demand = &mut demands[pair_orbits.len() + orbit];
            *demand = (demand.0 + 1, marks.covering(pair / points));
        }
        let excess: Vec<i64> =
            demands.iter().map(|(size, times)| -((size * times) as i64)).collect();
        let weights: Vec<i64> =
            demands.iter().map(|(size, _)| (group.order() / size) as i64).collect();
        let equation_of = (0..points * points)
            .map(|pair| group.pairs.orbit(pair / points, pair % points))
            .chain(marked_orbit.iter().map(|orbit| pair_orbits.len() + orbit))
            .map(|equation| equation as u16)
            .collect();
        let cost = excess.iter().zip(&weights).map(|(e, weight)| weight * e * e).sum();
        Ledger { points, equation_of, excess, weights, cost }
    }

    #[inline]
    fn count(&mut self, p: usize, q: usize, change: i64) {
        let equation = usize::from(self.equation_of[p * self.points + q]);
        self.cost += self.weights[equation] * change * (2 * self.excess[equation] + change);
        self.excess[equation] += change;
    }

    /// Counts or uncounts the pairs of a point with the block's points.
    #[inline]
    fn count_beside(&mut self, point: usize, others: &[usize], mark: Option<usize>, change: i64) {
        others.iter().for_each(|&other| self.count(point, other, change));
        if let Some(mark) = mark {
            self.count(self.points + mark, point, change);
        }
    }

    /// Whether the point is in a pair of its block that is covered too often.
    #[inline]
    fn is_crowded(&self, block: &BaseBlock, point: usize) -> bool {
        let others = block.points.iter().copied().chain(block.mark.map(|mark| self.points + mark));
        others.fold(false, |is_crowded, other| {
            is_crowded
                | (self.excess[usize::from(self.equation_of[other * self.points + point])] > 0)
        })
    }

    /// Replaces the piece through one point by that through another.
    fn replace(&mut self, block: &mut BaseBlock, old: usize, new: usize) {
        let BaseBlock { points, mark, weight, pieces, .. } = block;
        for &point in &pieces[old] {
            points.retain(|&other| other != point);
            self.count_beside(point, points, *mark, -(*weight as i64));
        }
        for &point in &pieces[new] {
            self.count_beside(point, points, *mark, *weight as i64);
            points.push(point);
        }
    }

    /// Gives a block another mark, and returns the old one.
    fn remark(&mut self, block: &mut BaseBlock, new: Option<usize>) -> Option<usize> {
        for &point in &block.points {
            self.count_beside(point, &[], block.mark, -(block.weight as i64));
            self.count_beside(point, &[], new, block.weight as i64);
        }
        std::mem::replace(&mut block.mark, new)
    }
}

/// Metropolis's rule.
fn is_too_steep(rise: i64, temperature: f64, random: &mut Random) -> bool {
    let steepness = rise as f64 / temperature;
    rise > 0 && (steepness > 20.0 || steepness > -random.fraction().ln())
}

pub struct Annealer {
    classes: Vec<BaseClass>,
    ledger: Ledger,
    /// The cost of one pair of a regular orbit too many.
    unit: f64,
    temperature: f64,
    /// Each piece, as its class and its orbit there.
    movers: Vec<(usize, usize)>,
}

impl Annealer {
    pub fn new(
        group: &Group,
        parameters: Parameters,
        classes: Vec<BaseClass>,
        marks: &Marks,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Annealer {
        budget.spend((group.k * (group.k + 8 * marks.count())) as u64);
        let mut ledger = Ledger::new(group, marks, parameters.mu);
        for block in classes.iter().flat_map(|class| &class.blocks) {
            for (place, &point) in block.points.iter().enumerate() {
                ledger.count_beside(point, &block.points[..place], block.mark, block.weight as i64);
            }
        }
        let (movers, unit) = (
            classes
                .iter()
                .enumerate()
                .flat_map(|(index, class)| (0..class.orbits.len()).map(move |orbit| (index, orbit)))
                .collect(),
            group.order().pow(2) as f64,
        );
        Annealer {
            classes,
            ledger,
            unit,
            temperature: (COLDEST + (HOTTEST - COLDEST) * random.fraction())
                * (parameters.s as f64).sqrt()
                * unit,
            movers,
        }
    }

    /// The first of a few random pieces that is in a crowded pair, or else the last of them.
    fn mover(&self, random: &mut Random) -> (usize, usize) {
        let is_crowded = |&(class, orbit): &(usize, usize)| {
            let (block, point) = self.classes[class].owners[orbit];
            self.ledger.is_crowded(&self.classes[class].blocks[block], point)
        };
        let crowded = (1..MOVER_DRAWS).map(|_| random.pick(&self.movers)).find(is_crowded);
        crowded.unwrap_or_else(|| random.pick(&self.movers))
    }

    /// Gives a piece's place to the piece through a random point, whose own place then goes to a
    /// piece of the first one's orbit.
    fn step(&mut self, random: &mut Random) {
        let (class, orbit) = self.mover(random);
        let (ledger, class) = (&mut self.ledger, &mut self.classes[class]);
        let (new, before) = (random.below(ledger.points), ledger.cost);
        let other = class.orbit_of[new];
        let ((block, old), (other_block, other_old), other_new) =
            (class.owners[orbit], class.owners[other], random.pick(&class.orbits[orbit]));
        let possible_marks = &class.blocks[block].possible_marks;
        if possible_marks.len() > 1 && random.one_in(MOVES_PER_REMARKING) {
            let mark = random.pick(possible_marks);
            let old = ledger.remark(&mut class.blocks[block], Some(mark));
            if is_too_steep(ledger.cost - before, self.temperature, random) {
                ledger.remark(&mut class.blocks[block], old);
            }
            return;
        }
        let fits = |block: usize, old: usize, new: usize| {
            class.blocks[block].pieces[old].len() == class.blocks[block].pieces[new].len()
        };
        if !fits(block, old, new)
            || (other != orbit
                && (other_block == block || !fits(other_block, other_old, other_new)))
        {
            return;
        }
        let changes = &[(block, old, new), (other_block, other_old, other_new)]
            [..1 + usize::from(other != orbit)];
        changes
            .iter()
            .for_each(|&(block, old, new)| ledger.replace(&mut class.blocks[block], old, new));
        if is_too_steep(ledger.cost - before, self.temperature, random) {
            changes
                .iter()
                .for_each(|&(block, old, new)| ledger.replace(&mut class.blocks[block], new, old));
        } else {
            changes
                .iter()
                .for_each(|&(block, _, new)| class.owners[class.orbit_of[new]] = (block, new));
        }
    }

    /// The least cost that it meets. At 0 it stops there.
    pub fn run(&mut self, moves: u64, random: &mut Random, budget: &mut Budget) -> f64 {
        let (mut least, mut done) = (self.ledger.cost, 0);
        let is_stopped =
            |done: u64| done.is_multiple_of(MOVES_PER_LOOK) && budget.stop.is_requested();
        while least > 0 && done < moves && !is_stopped(done + 1) {
            self.step(random);
            (least, done) = (least.min(self.ledger.cost), done + 1);
        }
        budget.spend(done * WORK_PER_MOVE);
        least as f64 / self.unit
    }

    /// Whether random states keep a congruence that no design has. It leaves a random state.
    pub fn seems_obstructed(
        &mut self,
        group: &Group,
        random: &mut Random,
        budget: &mut Budget,
    ) -> bool {
        let (first, temperature) = (self.ledger.excess.clone(), self.temperature);
        let mut lattice = Lattice::new(first.len(), EXTRA_MODULUS * group.order());
        let (samples, moves) = (2 * first.len() + EXTRA_SAMPLES, 2 * self.movers.len());
        self.temperature = f64::MAX;
        for _ in 0..samples {
            (0..moves).for_each(|_| self.step(random));
            lattice.insert(self.ledger.excess.iter().zip(&first).map(|(a, b)| a - b).collect());
        }
        self.temperature = temperature;
        budget.spend((samples * moves) as u64 * WORK_PER_MOVE);
        group.meter.charge(Step::Vectors { count: samples * first.len() / 8, length: first.len() });
        !lattice.contains(first)
    }

    /// A hash of the sizes of its orbits of blocks.
    pub fn shape(&self) -> u64 {
        let block =
            |block: &BaseBlock| 2 * block.weight as u64 + u64::from(block.mark == Some(INFINITY));
        hash_multiset(
            self.classes.iter().map(|class| hash_multiset(class.blocks.iter().map(block))),
        )
    }

    /// Every class that the base classes stand for.
    pub fn develop(&self, group: &Group, marks: &Marks) -> PlaneDesign {
        PlaneDesign {
            classes: self.classes.iter().flat_map(|class| class.develop(group, marks)).collect(),
        }
    }
}
