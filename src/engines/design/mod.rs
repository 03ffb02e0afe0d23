//! Searches for the design behind the `planes` theorem, which has far fewer equations than its array.
//!
//! A group acts on the design's points X and fixes ∞. Each orbit of classes has a base class with a
//! stabiliser, and annealing moves orbits of points between its blocks until every orbit of pairs
//! is covered μ times. The blocks are then sorted into families. It never refutes anything.

mod anneal;
mod class;
mod families;

use super::Budget;
use crate::algebra::numbers::is_prime_power;
use crate::algebra::random::{Random, hash_sequence};
use crate::constructions::designs::plane::PlaneDesign;
use crate::symmetry::Target;
use crate::symmetry::affine::stream::AffineStream;
use crate::symmetry::classes::Classes;
use crate::symmetry::group::{Blueprint, Element, Group};
use crate::symmetry::subgroups::Enumeration;
use anneal::Annealer;
use class::BaseClass;
use itertools::Itertools;
use std::collections::HashMap;

const MAX_POINTS: usize = 200;
const MAX_EQUATIONS: usize = 64;
const MAX_ORDER: usize = 1500;
const MAX_ENDINGS: usize = 1 << 20;
const SUBGROUP_WORK: u64 = 1 << 16;
/// The random plans that one visit to a group tries.
const PLANS_PER_VISIT: usize = 12;
/// A run is lengthened this many times over, while its cost for each equation is below the bar.
const FIRST_MOVES: u64 = 1 << 9;
const LENGTHENING: u64 = 4;
const COST_BARS: [f64; 8] = [2.0, 0.9, 0.5, 0.3, 0.2, 0.12, 0.05, -1.0];

/// The design's parameters.
#[derive(Clone, Copy)]
pub struct Parameters {
    n: usize,
    s: usize,
    /// The number of long classes.
    m: usize,
    mu: usize,
}

struct Known {
    blueprint: Blueprint,
    /// Generators of the subgroups that can fix a plain class, and a long one; found at the first visit.
    stabilisers: Option<[Vec<Vec<Element>>; 2]>,
    visits: u32,
    /// How many times its runs were lengthened, with the later times counting more.
    credit: f64,
}

pub struct DesignSearch {
    parameters: Parameters,
    stream: AffineStream,
    groups: Vec<Known>,
    /// How often each plan has had each cost after each length of run.
    endings: HashMap<u64, usize>,
    random: Random,
}

impl DesignSearch {
    /// `None` unless the theorem allows a design for the target.
    pub fn new(target: &Target, seed: u64) -> Option<DesignSearch> {
        let (n, s, m) = (target.n, target.infinities?, target.quadruple.m() as usize);
        let parameters = Parameters { n, s, m, mu: m * (s - 1) / n };
        let fits = is_prime_power(n)
            && (2..=n).contains(&s)
            && n * s <= MAX_POINTS
            && families::coverings(parameters).is_some();
        fits.then(|| DesignSearch {
            parameters,
            stream: AffineStream::new(n * s, 2),
            groups: Vec::new(),
            endings: HashMap::new(),
            random: Random::new(seed),
        })
    }

    /// A design, with the name of its group, unless the budget runs out first.
    pub fn run(&mut self, budget: &mut Budget) -> Option<(PlaneDesign, String)> {
        while budget.spend(1000) {
            let Some(index) = self.next_group(budget) else { continue };
            let Ok(group) = self.groups[index].blueprint.build() else { continue };
            let design = self.visit(index, &group, budget);
            budget.spend(group.meter.total());
            if let Some(design) = design {
                return Some((design, group.name));
            }
        }
        None
    }

    /// A new group half the time, and otherwise the most promising of a few known ones.
    fn next_group(&mut self, budget: &mut Budget) -> Option<usize> {
        if !self.stream.is_finished() && (self.groups.is_empty() || self.random.one_in(2)) {
            let before = self.stream.meter.total();
            let drawn = self.stream.draw();
            budget.spend(self.stream.meter.total() - before);
            let (_, group) = drawn.filter(|(_, group)| {
                group.pairs.orbits.len() <= MAX_EQUATIONS && group.order() <= MAX_ORDER
            })?;
            self.groups.push(Known {
                blueprint: Blueprint::Affine(group.layout, group.multipliers),
                stabilisers: None,
                visits: 0,
                credit: 1.0,
            });
            return Some(self.groups.len() - 1);
        }
        let promise =
            |index: usize| self.groups[index].credit / f64::from(1 + self.groups[index].visits);
        let drawn = (0..self.groups.len().min(1 + self.random.below(16)))
            .map(|_| self.random.below(self.groups.len()))
            .collect_vec();
        drawn.into_iter().max_by(|&a, &b| promise(a).total_cmp(&promise(b)))
    }

    fn visit(&mut self, index: usize, group: &Group, budget: &mut Budget) -> Option<PlaneDesign> {
        let (parameters, known) = (self.parameters, &mut self.groups[index]);
        known.visits += 1;
        let stabilisers = known
            .stabilisers
            .get_or_insert_with(|| stabilisers(group, parameters, &mut self.random))
            .clone();
        for _ in 0..PLANS_PER_VISIT {
            if self.endings.len() > MAX_ENDINGS {
                self.endings.clear()
            }
            let Some(classes) = draw_plan(group, parameters, &stabilisers, &mut self.random) else {
                continue;
            };
            let mut annealer = Annealer::new(group, parameters, classes, &mut self.random, budget);
            let (mut earlier, equations) = (f64::MAX, group.pairs.orbits.len() as f64);
            for (length, bar) in (0..).zip(COST_BARS) {
                let cost =
                    annealer.run(FIRST_MOVES * LENGTHENING.pow(length), &mut self.random, budget);
                if cost == 0.0 {
                    match families::sort_blocks(annealer.classes(group), parameters, budget) {
                        None => break,
                        design => return design,
                    }
                }
                // An obstructed plan ends at the same cost again and again.
                let repeats = self
                    .endings
                    .entry(hash_sequence([
                        index as u64,
                        annealer.shape(),
                        length.into(),
                        cost.to_bits(),
                    ]))
                    .or_default();
                *repeats += 1;
                let is_moving = cost < earlier || self.random.one_in(3);
                if cost > 2.0 + bar * equations || !is_moving || self.random.below(*repeats) > 1 {
                    break;
                }
                (earlier, self.groups[index].credit) =
                    (cost, self.groups[index].credit + f64::from(length));
            }
        }
        None
    }
}

/// The subgroups for which some plain class, and some long class, could be drawn.
fn stabilisers(
    group: &Group,
    parameters: Parameters,
    random: &mut Random,
) -> [Vec<Vec<Element>>; 2] {
    let classes = Classes::new(group);
    let mut subgroups = Enumeration::new(group, &classes, &|_| true, |_| false);
    subgroups.quick_steps();
    subgroups.exhaust(SUBGROUP_WORK);
    [(false, parameters.mu * parameters.n), (true, parameters.m)].map(|(is_long, count)| {
        let fitting = subgroups
            .found
            .iter()
            .filter(|subgroup| group.order() / subgroup.order <= count)
            .map(|subgroup| subgroup.generators.clone());
        fitting
            .filter(|generators| {
                BaseClass::draw(group, generators, is_long, parameters, random).is_some()
            })
            .collect()
    })
}

/// Base classes whose orbits make up μn plain classes and m long ones.
fn draw_plan(
    group: &Group,
    parameters: Parameters,
    stabilisers: &[Vec<Vec<Element>>; 2],
    random: &mut Random,
) -> Option<Vec<BaseClass>> {
    let mut plan = Vec::new();
    for (is_long, mut left) in [(true, parameters.m), (false, parameters.mu * parameters.n)] {
        let options = stabilisers[usize::from(is_long)]
            .iter()
            .map(|generators| (group.order() / group.subgroup(generators).len(), generators))
            .collect_vec();
        while left > 0 {
            // Of two draws the longer orbit is taken, as many short ones seldom fit together.
            let fitting = options.iter().filter(|option| option.0 <= left).collect_vec();
            let (length, generators) = (0..2)
                .filter_map(|_| fitting.get(random.below(fitting.len())))
                .max_by_key(|option| option.0)?;
            plan.push((is_long, *generators));
            left -= length;
        }
    }
    plan.into_iter()
        .map(|(is_long, generators)| {
            BaseClass::draw(group, generators, is_long, parameters, random)
        })
        .collect()
}
