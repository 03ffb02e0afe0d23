//! Quotients of an orbit system by a normal subgroup of translations (orbit matrices).
//!
//! The subgroup's orbits of points are the *blocks*. If a row has x_u points in block u, the sum
//! of x_u·x_v over all rows is known, and so is its sum over each orbit of pairs (u, v).

use super::row::RowModel;
use crate::algebra::numbers::divisors;
use crate::algebra::orbits::orbits;
use crate::symmetry::Target;
use crate::symmetry::group::Group;
use itertools::{Itertools, iproduct};

pub type Vectors = Vec<Vec<u64>>;

const MAX_BLOCKS: usize = 26;
const MAX_QUOTIENTS: usize = 10;

pub struct Quotient {
    pub subgroup_order: usize,
    pub blocks: usize,
    block_of: Vec<usize>,
    /// The equation of the blocks (u, v) is at u·blocks + v.
    equation_of: Vec<usize>,
    pub totals: Vec<u64>,
}

/// The quotients by products of subgroups of the cyclic factors, the coarsest first.
pub fn quotients(group: &Group, target: &Target) -> Vec<Quotient> {
    let translations = &group.layout.translations;
    let most = MAX_BLOCKS / group.layout.regular_orbits;
    let mut indices: Vec<Vec<usize>> = vec![Vec::new()];
    for &order in translations.orders() {
        let longer = iproduct!(&indices, divisors(order))
            .map(|(head, index)| [&head[..], &[index]].concat());
        indices = longer.filter(|indices| indices.iter().product::<usize>() <= most).collect();
    }
    indices.sort_by_key(|indices| indices.iter().product::<usize>());
    let generators = group.generators();
    let normal = indices.iter().filter_map(|indices| {
        let subgroup: Vec<usize> = translations
            .basis()
            .into_iter()
            .zip(indices)
            .map(|(unit, &index)| translations.scale(unit, index))
            .collect();
        let contains = |element: usize| {
            translations.digits(element).zip(indices).all(|(digit, index)| digit % index == 0)
        };
        let invariant = iproduct!(&group.multipliers, &subgroup)
            .all(|(m, &t)| contains(translations.map(&m.images, t)));
        let order = translations.size() / indices.iter().product::<usize>();
        (invariant && order > 1)
            .then(|| Quotient::new(group, target, &generators, &subgroup, order))
    });
    normal.take(MAX_QUOTIENTS).collect()
}

impl Quotient {
    fn new(
        group: &Group,
        target: &Target,
        generators: &[Vec<u32>],
        subgroup: &[usize],
        subgroup_order: usize,
    ) -> Quotient {
        let layout = &group.layout;
        let (block_of, blocks) = orbits(layout.point_count(), |point, stack| {
            stack.extend(subgroup.iter().map(|&t| layout.translate(t, point)))
        });
        let mut member = vec![0; blocks];
        block_of.iter().enumerate().for_each(|(point, &block)| member[block] = point);
        let (equation_of, equations) = orbits(blocks * blocks, |pair, stack| {
            let (u, v) = (pair / blocks, pair % blocks);
            let image = |g: &[u32], block: usize| block_of[g[member[block]] as usize];
            stack.push(v * blocks + u);
            stack.extend(generators.iter().map(|g| image(g, u) * blocks + image(g, v)));
        });
        let (lambda, mut sizes, mut totals) =
            (target.lambda as u64, vec![0; blocks], vec![0; equations]);
        block_of.iter().for_each(|&block| sizes[block] += 1);
        for (u, v) in iproduct!(0..blocks, 0..blocks) {
            totals[equation_of[u * blocks + v]] +=
                lambda * sizes[u] * (sizes[v] + if u == v { target.n as u64 } else { 0 });
        }
        // Pairs within one column were counted above as if they met λ times.
        for (&u, &v) in block_of.chunks(target.n - 1).flat_map(|column| iproduct!(column, column)) {
            totals[equation_of[u * blocks + v]] -= lambda;
        }
        Quotient { subgroup_order, blocks, block_of, equation_of, totals }
    }

    /// The equation that a pair of points counts in.
    pub fn equation(&self, (p, q): (usize, usize)) -> usize {
        self.equation_of[self.block_of[p] * self.blocks + self.block_of[q]]
    }

    /// Every vector that the row's orbit can add to the equations, or `None` if listing them
    /// would take more than the `work` that is left.
    pub fn contributions(
        &self,
        row: &RowModel,
        target: &Target,
        work: &mut i64,
    ) -> Option<Vec<Vec<u64>>> {
        let mut radices = vec![1u128; self.blocks];
        self.block_of
            .iter()
            .for_each(|&block| radices[block] = (radices[block] + 1).min(target.k as u128 + 1));
        let mut strides = vec![1u128];
        for &radix in &radices {
            strides.push(strides[strides.len() - 1].checked_mul(radix)?);
        }
        // A state is the number of ∞'s so far, and the counts on the blocks in mixed radix.
        let mut states = vec![(0usize, 0u128)];
        let mut columns_left = target.k;
        for cell in &row.cells {
            columns_left -= cell.width;
            let counts = |choice: usize| {
                row.points[choice].iter().map(|&p| strides[self.block_of[p as usize]]).sum::<u128>()
            };
            let finite = cell
                .choices
                .clone()
                .map(counts)
                .sorted_unstable()
                .dedup()
                .map(|counts| (0, counts));
            let steps: Vec<(usize, u128)> = finite.chain([(cell.width, 0)]).collect();
            spend(work, 6 * states.len() * steps.len())?;
            let next = iproduct!(&steps, &states)
                .map(|(step, state)| (state.0 + step.0, state.1 + step.1));
            states = next
                .filter(|&(used, _)| {
                    target.infinities.is_none_or(|s| used <= s && used + columns_left >= s)
                })
                .collect();
            states.sort();
            states.dedup();
        }
        spend(work, states.len() * (40 + self.blocks * (6 + self.blocks / 2)))?;
        let contribution = |&(_, packed): &(usize, u128)| {
            let counts: Vec<u64> = strides
                .iter()
                .zip(&radices)
                .map(|(stride, radix)| (packed / stride % radix) as u64)
                .collect();
            let mut sums = vec![0; self.totals.len()];
            for ((x, y), &equation) in iproduct!(&counts, &counts).zip(&self.equation_of) {
                sums[equation] += row.orbit_length as u64 * x * y;
            }
            sums
        };
        Some(states.iter().map(contribution).sorted_unstable().dedup().collect())
    }
}

/// Takes `amount` from the work that is left, unless there is too little.
pub fn spend(work: &mut i64, amount: usize) -> Option<()> {
    (amount as i64 <= *work).then(|| *work -= amount as i64)
}

/// Whether one vector from each set adds up to `totals`; `None` if the work runs out.
pub fn can_sum_to(mut sets: Vec<&Vectors>, totals: &[u64], work: &mut i64) -> Option<bool> {
    spend(work, sets.iter().map(|set| set.len() * (4 + totals.len())).sum())?;
    if sets.iter().any(|set| set.is_empty()) {
        return Some(false);
    }
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    let range = |set: &Vectors, e: usize| {
        set.iter().fold((u64::MAX, 0), |(low, high), v| (low.min(v[e]), high.max(v[e])))
    };
    let ranges: Vec<Vec<(u64, u64)>> =
        sets.iter().map(|set| (0..totals.len()).map(|e| range(set, e)).collect()).collect();
    // The sums of some of the sets, without those that the other sets cannot complete.
    let mut sums_of = |members: Vec<usize>| -> Option<Vectors> {
        let mut sums = vec![vec![0; totals.len()]];
        for (done, &member) in members.iter().enumerate() {
            let others =
                || ranges.iter().enumerate().filter(|(set, _)| !members[..=done].contains(set));
            let rest: Vec<(u64, u64)> = (0..totals.len())
                .map(|e| others().fold((0, 0), |sum, (_, r)| (sum.0 + r[e].0, sum.1 + r[e].1)))
                .collect();
            let fits = |a: &[u64], b: &[u64]| {
                (0..totals.len()).all(|e| {
                    a[e] + b[e] + rest[e].0 <= totals[e] && a[e] + b[e] + rest[e].1 >= totals[e]
                })
            };
            spend(work, 2 * sums.len() * sets[member].len())?;
            let mut next = Vec::new();
            for (a, b) in iproduct!(&sums, sets[member]).filter(|(a, b)| fits(a, b)) {
                spend(work, 60 + 2 * totals.len())?;
                next.push(a.iter().zip(b).map(|(x, y)| x + y).collect::<Vec<u64>>());
            }
            next.sort_unstable();
            next.dedup();
            sums = next;
        }
        Some(sums)
    };
    let (left, right) = (0..sets.len()).partition(|index| matches!(index % 4, 0 | 3));
    let (left, right) = (sums_of(left)?, sums_of(right)?);
    let complement = |sum: &Vec<u64>| {
        totals.iter().zip(sum).map(|(total, part)| total - part).collect::<Vec<u64>>()
    };
    Some(left.iter().any(|sum| right.binary_search(&complement(sum)).is_ok()))
}
