//! The affine groups that the search considers. It depends on k and n alone.

use super::Affine;
use super::draw::Draw;
use super::layout::{Factor, Layout, Shape};
use super::multiplier::Multiplier;
use crate::algebra::abelian::abelian_groups;
use crate::algebra::numbers::divisors;
use crate::algebra::random::{Random, hash_sequence};
use crate::work::{Meter, Step};
use itertools::iproduct;
use num_integer::Integer;
use std::collections::HashSet;
use std::sync::Arc;

/// The most orbits of points, a fixed column's aside, that the translations may have.
const MAX_ORBITS: usize = 12;
/// With so few points even the trivial group is worth trying.
const FEW_POINTS: usize = 24;
/// A multiplier that leaves more equations than this is of no use to any engine.
const MAX_EQUATIONS: usize = 160;
const MAX_GROUPS: usize = 30_000;
/// The stream ends after this many draws in a row bring nothing new.
const PATIENCE: usize = 3000;

/// First the groups without a multiplier, then multipliers drawn with a fixed seed.
pub struct AffineStream {
    k: usize,
    n: usize,
    shapes: Vec<(Shape, Option<Arc<Layout>>)>,
    cumulative_weights: Vec<f64>,
    random: Random,
    seen: HashSet<u64>,
    draws: usize,
    misses: usize,
    pub meter: Meter,
}

fn orbit_count(shape: &Shape, n: usize) -> usize {
    shape.column_orbits * (n - 1) / shape.block_symbols()
}

fn shapes(k: usize, n: usize) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for fixed_column in [false, true] {
        let moved = k - usize::from(fixed_column);
        for (column_orbits, blocks) in iproduct!(divisors(moved), divisors(n - 1)) {
            let few_points = k * (n - 1) <= FEW_POINTS && !fixed_column;
            if (column_orbits * blocks > MAX_ORBITS || column_orbits == moved) && !few_points {
                continue;
            }
            for (columns, symbols) in
                iproduct!(abelian_groups(moved / column_orbits), abelian_groups((n - 1) / blocks))
            {
                let on_columns = columns.iter().map(|&columns| Factor { columns, symbols: 1 });
                let on_symbols = symbols.iter().map(|&symbols| Factor { columns: 1, symbols });
                let plain = Shape {
                    factors: on_columns.chain(on_symbols).collect(),
                    column_orbits,
                    fixed_column,
                };
                shapes.push(plain.clone());
                for (c, s) in iproduct!(0..columns.len(), 0..symbols.len()) {
                    let repeats = |orders: &[usize], index: usize| {
                        index > 0 && orders[index - 1] == orders[index]
                    };
                    if !fixed_column
                        && columns[c].gcd(&symbols[s]) > 1
                        && !repeats(&columns, c)
                        && !repeats(&symbols, s)
                    {
                        let mut twisted = plain.clone();
                        twisted.factors[c].symbols =
                            twisted.factors.remove(columns.len() + s).symbols;
                        shapes.push(twisted);
                    }
                }
            }
        }
    }
    shapes.sort_by_key(|shape| orbit_count(shape, n));
    shapes
}

impl AffineStream {
    pub fn new(k: usize, n: usize) -> AffineStream {
        let shapes = shapes(k, n);
        let mut total = 0.0;
        let cumulative_weights = shapes.iter().map(|shape| {
            // Small groups leave many equations, and a group of high rank has many multipliers.
            let weight = (1 + shape.factors.len()) as f64 / orbit_count(shape, n).pow(2) as f64;
            total += if shape.fixed_column { weight / 2.0 } else { weight };
            total
        });
        AffineStream {
            k,
            n,
            cumulative_weights: cumulative_weights.collect(),
            shapes: shapes.into_iter().map(|shape| (shape, None)).collect(),
            random: Random::new(hash_sequence([k as u64, n as u64])),
            seen: HashSet::new(),
            draws: 0,
            misses: 0,
            meter: Meter::default(),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.misses >= PATIENCE || self.seen.len() >= MAX_GROUPS
    }

    /// One draw: a group with its number in the stream, unless it is invalid or a repeat.
    pub fn draw(&mut self) -> Option<(usize, Affine)> {
        self.misses += 1;
        let group = self.draw_any()?;
        self.meter.add(group.work());
        self.seen.insert(group.fingerprint()).then(|| {
            self.misses = 0;
            (self.seen.len() - 1, group)
        })
    }

    fn draw_any(&mut self) -> Option<Affine> {
        // Plain groups alternate with the draws, so that neither holds up the other.
        let plain = (self.draws.is_multiple_of(2) && self.draws / 2 < self.shapes.len())
            .then_some(self.draws / 2);
        self.draws += 1;
        let at = self.random.fraction() * self.cumulative_weights.last()?;
        let index = plain.unwrap_or(self.cumulative_weights.partition_point(|&weight| weight < at));
        let (shape, layout) = &mut self.shapes[index];
        if layout.is_none() {
            *layout = Layout::new(shape.clone(), self.k, self.n).ok().map(Arc::new);
        }
        let layout = layout.clone()?;
        let count = if plain.is_some() { 0 } else { self.random.pick(&[1, 1, 1, 2, 2]) };
        self.meter
            .charge(Step::Draw { multipliers: count, translations: layout.translations.size() });
        let multipliers = match count {
            0 => Vec::new(),
            _ => Draw { layout: &layout, random: &mut self.random }.multipliers(count)?,
        };
        let least = if count == 0 { 1 } else { layout.point_count().pow(2) / (2 * MAX_EQUATIONS) };
        let group = Affine::of_order_at_least(least, layout.clone(), multipliers);
        let group = group
            .inspect_err(|_| {
                self.meter.charge(Step::Products(2 * super::MAX_COSETS + layout.point_count() / 2))
            })
            .ok()?;
        if only_enlarges_translations(&group) {
            self.meter.add(group.work());
            return None;
        }
        // A multiplier that generates everything alone makes a shorter name.
        let order = |index: usize| {
            std::iter::successors(Some(0), |&coset| {
                Some(group.steps[coset][index]).filter(|&next| next != 0)
            })
            .count()
        };
        match (0..count).find(|&index| order(index) == group.cosets.len()) {
            _ if group.cosets.len() == 1 && count > 0 => None,
            Some(index) if count > 1 => {
                Affine::new(layout, vec![group.multipliers[index].clone()]).ok()
            }
            _ => Some(group),
        }
    }
}

/// Whether the multipliers that commute with the translations extend them to a larger abelian
/// group with regular orbits, in which case the stream has the same group under another shape.
fn only_enlarges_translations(group: &Affine) -> bool {
    let layout = &group.layout;
    let central: Vec<_> =
        group.cosets[1..].iter().filter(|coset| coset.images == group.cosets[0].images).collect();
    let moves_all =
        |coset: &&Multiplier| (0..layout.regular_orbits).all(|orbit| coset.targets[orbit] != orbit);
    let commute = |(a, b): (&&Multiplier, &&Multiplier)| {
        (0..layout.orbits).all(|orbit| a.targets[b.targets[orbit]] == b.targets[a.targets[orbit]])
    };
    !central.is_empty()
        && central.iter().all(moves_all)
        && iproduct!(&central, &central).all(commute)
}
