//! Annealing on the pieces of base classes, at a constant temperature.

use super::Parameters;
use super::class::{BaseBlock, BaseClass};
use super::families::Developed;
use crate::algebra::random::{Random, hash_multiset};
use crate::engines::Budget;
use crate::symmetry::group::Group;

/// Each plan draws its temperature between these, times the root of the block size, to which the
/// cost of a move is proportional.
const COLDEST: f64 = 0.16;
const HOTTEST: f64 = 0.28;
const WORK_PER_MOVE: u64 = 30;

/// How far each orbit of pairs is from being covered μ times. A point paired with itself stands
/// for that point and ∞.
struct Ledger {
    points: usize,
    equation_of: Vec<u16>,
    excess: Vec<i64>,
    /// The order of a pair's stabiliser, by which its squared excess is weighted.
    weights: Vec<i64>,
    cost: i64,
}

impl Ledger {
    #[inline]
    fn count(&mut self, p: usize, q: usize, change: i64) {
        let equation = usize::from(self.equation_of[p * self.points + q]);
        self.cost += self.weights[equation] * change * (2 * self.excess[equation] + change);
        self.excess[equation] += change;
    }

    /// Counts or uncounts the pairs of a point with the block's points.
    #[inline]
    fn count_beside(&mut self, point: usize, others: &[usize], holds_infinity: bool, change: i64) {
        others.iter().for_each(|&other| self.count(point, other, change));
        if holds_infinity {
            self.count(point, point, change);
        }
    }

    /// Replaces the piece through one point by that through another.
    fn replace(&mut self, block: &mut BaseBlock, old: usize, new: usize) {
        let BaseBlock { points, holds_infinity, weight, pieces } = block;
        for &point in &pieces[old] {
            points.retain(|&other| other != point);
            self.count_beside(point, points, *holds_infinity, -(*weight as i64));
        }
        for &point in &pieces[new] {
            self.count_beside(point, points, *holds_infinity, *weight as i64);
            points.push(point);
        }
    }
}

pub struct Annealer {
    classes: Vec<BaseClass>,
    ledger: Ledger,
    /// The cost of one pair of a regular orbit too many.
    unit: f64,
    temperature: f64,
    /// Each class, once for each of its pieces.
    movers: Vec<usize>,
}

impl Annealer {
    pub fn new(
        group: &Group,
        parameters: Parameters,
        classes: Vec<BaseClass>,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Annealer {
        let points = group.k;
        budget.spend((points * points) as u64);
        let sizes: Vec<usize> = group
            .pairs
            .orbits
            .iter()
            .map(|orbit| if orbit.is_diagonal { orbit.size } else { orbit.size / 2 })
            .collect();
        let excess: Vec<i64> = sizes.iter().map(|size| -((parameters.mu * size) as i64)).collect();
        let weights: Vec<i64> = sizes.iter().map(|size| (group.order() / size) as i64).collect();
        let equation_of = (0..points * points)
            .map(|pair| group.pairs.orbit(pair / points, pair % points) as u16)
            .collect();
        let mut ledger = Ledger {
            points,
            equation_of,
            cost: excess.iter().zip(&weights).map(|(e, weight)| weight * e * e).sum(),
            excess,
            weights,
        };
        for block in classes.iter().flat_map(|class| &class.blocks) {
            for (place, &point) in block.points.iter().enumerate() {
                ledger.count_beside(
                    point,
                    &block.points[..place],
                    block.holds_infinity,
                    block.weight as i64,
                );
            }
        }
        let (movers, unit) = (
            classes
                .iter()
                .enumerate()
                .flat_map(|(index, class)| vec![index; class.orbits.len()])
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

    /// Gives a piece's place to the piece through a random point, whose own place then goes to a
    /// piece of the first one's orbit.
    fn step(&mut self, random: &mut Random) {
        let (ledger, class) = (&mut self.ledger, &mut self.classes[random.pick(&self.movers)]);
        let (orbit, new, before) =
            (random.below(class.orbits.len()), random.below(ledger.points), ledger.cost);
        let other = class.orbit_of[new];
        let ((block, old), (other_block, other_old), other_new) =
            (class.owners[orbit], class.owners[other], random.pick(&class.orbits[orbit]));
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
        let rise = (ledger.cost - before) as f64;
        if rise > 0.0
            && (rise > 20.0 * self.temperature || rise > -self.temperature * random.fraction().ln())
        {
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
        while least > 0 && done < moves {
            self.step(random);
            (least, done) = (least.min(self.ledger.cost), done + 1);
        }
        budget.spend(done * WORK_PER_MOVE);
        least as f64 / self.unit
    }

    /// A hash of the sizes of its orbits of blocks.
    pub fn shape(&self) -> u64 {
        let block = |block: &BaseBlock| 2 * block.weight as u64 + u64::from(block.holds_infinity);
        hash_multiset(
            self.classes.iter().map(|class| hash_multiset(class.blocks.iter().map(block))),
        )
    }

    /// Every class of the design, with whether it is long.
    pub fn classes(&self, group: &Group) -> Vec<Developed> {
        self.classes
            .iter()
            .flat_map(|class| {
                class.develop(group).into_iter().map(|blocks| (blocks, class.is_long))
            })
            .collect()
    }
}
