//! Guesses how hard a plan is, by treating the sums of random rows as normally distributed.
//!
//! Estimates only order the search. Nothing that is claimed depends on them.

use super::System;
use super::model::GroupModel;
use super::row::RowModel;
use crate::algebra::random::Random;
use crate::symmetry::Target;
use crate::symmetry::elements::Element;
use crate::symmetry::group::Group;
use itertools::Itertools;
use num_integer::Integer;

/// With more equations, sampling costs more than it tells.
const MAX_SAMPLED_EQUATIONS: usize = 120;

/// Sizes in bits. The pattern is where the ∞'s stand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// log2 of the number of essentially different candidates.
    pub freedom: f64,
    pub pattern_freedom: f64,
    /// −log2 of the chance that a random pattern satisfies the merged equations.
    pub pattern_cost: f64,
    /// −log2 of the chance that random symbols on such a pattern satisfy the rest.
    pub symbol_cost: f64,
    /// log2 of the number of candidates, equivalent ones included.
    pub space: f64,
    pub rows: usize,
}

impl Estimate {
    /// log2 of the expected number of solutions.
    pub fn slack(&self) -> f64 {
        self.freedom - self.pattern_cost - self.symbol_cost
    }
}

/// The costs of the two stages from the number of equations alone.
pub fn rough_costs(group: &Group, target: &Target) -> (f64, f64) {
    let pairs = group.pairs.orbits.iter().filter(|orbit| !orbit.is_diagonal);
    let merged = pairs.clone().map(|orbit| orbit.merged).unique().count();
    let bits = |variance: f64| (2.5 * variance.sqrt()).log2().max(1.0);
    let (lambda, finite) = (target.lambda as f64, 1.0 - 1.0 / target.n as f64);
    (
        merged.saturating_sub(1) as f64 * bits(lambda * finite * finite),
        (pairs.count() - merged) as f64 * bits(lambda * finite),
    )
}

/// Of one row's sums in the merged equations followed by the equations proper.
pub struct Moments {
    means: Vec<f64>,
    /// The lower triangle, row by row.
    covariances: Vec<f64>,
    /// The gcd of the differences between samples.
    steps: Vec<usize>,
    /// log2 of the number of rows that have the same orbit as a given one.
    symmetry: f64,
}

fn with_merged(group: &Group, sums: &[usize]) -> Vec<usize> {
    let mut all = vec![0; group.pairs.merged_count];
    group
        .pairs
        .orbits
        .iter()
        .zip(sums)
        .for_each(|(orbit, sum)| all[orbit.merged] += orbit.share * sum);
    all.extend(sums);
    all
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four independent sums let the compiler vectorise without reordering anything.
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let lanes = a4
        .iter()
        .zip(b4)
        .fold([0.0; 4], |sum, (x, y)| std::array::from_fn(|i| sum[i] + x[i] * y[i]));
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f64>()
}

impl Moments {
    fn sample(model: &GroupModel, index: usize, row: &RowModel) -> Moments {
        let size = model.group.pairs.merged_count + model.totals.len();
        let samples = 2 * model.totals.len() + 24;
        let (mut random, mut choices) = (Random::new(index as u64), Vec::new());
        let (mut series, mut steps) = (vec![Vec::with_capacity(samples); size], vec![0usize; size]);
        for _ in 0..samples {
            let mut sums = vec![0; model.totals.len()];
            row.sampler.draw(&mut random, &mut choices);
            row.add_contribution(&choices, &mut sums);
            for ((values, step), sum) in
                series.iter_mut().zip(&mut steps).zip(with_merged(model.group, &sums))
            {
                values.push(sum as f64);
                if *step != 1 {
                    *step = step.gcd(&sum.abs_diff(values[0] as usize));
                }
            }
        }
        let means: Vec<f64> =
            series.iter().map(|values| values.iter().sum::<f64>() / samples as f64).collect();
        series
            .iter_mut()
            .zip(&means)
            .for_each(|(values, mean)| values.iter_mut().for_each(|value| *value -= mean));
        let pairs = (0..size).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let covariances =
            pairs.map(|(a, b)| dot(&series[a], &series[b]) / samples as f64).collect();
        let per_pair = model.stabilisers[index].order.min(model.totals.len());
        model.charge(
            samples
                * (choices.len().pow(2) * (2 + per_pair / 3) / 2
                    + size * size / 12
                    + 6 * size
                    + 60),
        );
        Moments { means, covariances, steps, symmetry: symmetry(model, index) }
    }
}

/// About log2 of the index of a stabiliser in its normaliser.
fn symmetry(model: &GroupModel, index: usize) -> f64 {
    let (elements, stabiliser) = (&model.elements, &model.stabilisers[index]);
    let size = model.group.layout.translations.size();
    let commutes = |t: Element| {
        stabiliser.generators.iter().all(|&g| elements.multiply(g, t) == elements.multiply(t, g))
    };
    let centralising =
        (0..size).filter(|&translation| commutes(Element { coset: 0, translation })).count();
    model.charge(10 * size);
    ((centralising * model.group.cosets.len()) as f64 / stabiliser.order as f64).log2().max(0.0)
}

impl System<'_> {
    pub fn estimate(&self) -> Estimate {
        let model = self.model;
        let orderings: f64 = self
            .plan
            .iter()
            .dedup_with_count()
            .flat_map(|(count, _)| 1..=count)
            .map(|i| (i as f64).log2())
            .sum();
        let space: f64 = self.rows.iter().map(|row| row.sampler.bits).sum();
        let (mut freedom, mut pattern_freedom) = (space - orderings, -orderings);
        pattern_freedom += self.rows.iter().map(|row| row.sampler.pattern_bits).sum::<f64>();
        let (pattern_cost, symbol_cost) = if model.totals.len() > MAX_SAMPLED_EQUATIONS {
            rough_costs(model.group, &model.target)
        } else {
            let moments = self.plan.iter().zip(&self.rows).map(|(&index, row)| {
                model.moments[index].get_or_init(|| Moments::sample(model, index, row))
            });
            let moments: Vec<&Moments> = moments.collect();
            freedom -= moments.iter().map(|row| row.symmetry).sum::<f64>();
            costs(model, &moments)
        };
        Estimate {
            freedom,
            pattern_freedom,
            pattern_cost,
            symbol_cost,
            space,
            rows: self.rows.len(),
        }
    }
}

/// Hitting an equation whose sum has deviation σ, given those before it, costs log2(2.5σ) bits,
/// and more if the total is off the mean. A Cholesky factorisation gives the deviations.
fn costs(model: &GroupModel, rows: &[&Moments]) -> (f64, f64) {
    let totals = with_merged(model.group, &model.totals);
    let mut factor: Vec<Vec<f64>> = Vec::new();
    let (mut pivots, mut surprises): (Vec<usize>, Vec<f64>) = (Vec::new(), Vec::new());
    let mut costs = [0.0; 2];
    for (equation, &total) in totals.iter().enumerate() {
        let covariance = |other: usize| {
            rows.iter()
                .map(|row| row.covariances[equation * (equation + 1) / 2 + other])
                .sum::<f64>()
        };
        let mut line: Vec<f64> = Vec::with_capacity(pivots.len() + 1);
        for (earlier, &pivot) in factor.iter().zip(&pivots) {
            line.push(
                (covariance(pivot) - dot(&line, &earlier[..line.len()])) / earlier[line.len()],
            );
        }
        let variance = covariance(equation) - dot(&line, &line);
        let miss = total as f64
            - rows.iter().map(|row| row.means[equation]).sum::<f64>()
            - dot(&line, &surprises);
        let step =
            rows.iter().fold(0, |step: usize, row| step.gcd(&row.steps[equation])).max(1) as f64;
        let spread = variance.max(0.16 * step * step).sqrt();
        let cost = (2.5 * spread / step).log2() + 0.72 * (miss / spread).powi(2);
        costs[usize::from(equation >= model.group.pairs.merged_count)] += cost.min(40.0);
        if variance > 1e-4 {
            line.push(variance.sqrt());
            surprises.push(miss / variance.sqrt());
            pivots.push(equation);
            factor.push(line);
        }
    }
    model
        .charge(totals.len() * (100 + pivots.len() * (3 + rows.len() / 2 + pivots.len() / 16) / 2));
    (costs[0], costs[1])
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "pattern {:.0} of {:.0} bits, symbols {:.0} bits, slack {:.0}",
            self.pattern_cost,
            self.pattern_freedom,
            self.symbol_cost,
            self.slack()
        )
    }
}
