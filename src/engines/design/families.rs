//! Sorts the long classes' blocks without ∞ into families that each cover the points evenly.

use super::Parameters;
use crate::constructions::designs::plane::{PlaneClass, PlaneDesign};
use crate::engines::Budget;
use itertools::Itertools;

const MAX_NODES: u64 = 1 << 13;

/// A class as its blocks, each with whether it holds ∞, and whether the class is long.
pub type Developed = (Vec<(Vec<usize>, bool)>, bool);

/// How often each family is to cover a point: m − μ times together, and none over sm/n times.
pub fn coverings(Parameters { n, s, m, mu }: Parameters) -> Option<Vec<usize>> {
    let most = Some(s * m / n).filter(|&most| most > 0)?;
    Some((0..m - mu).step_by(most).map(|done| most.min(m - mu - done)).collect_vec())
        .filter(|coverings| coverings.len() < n)
}

/// Backtracking that fills one family after another, always at the point with the least choice.
struct Sorter<'a> {
    blocks: Vec<&'a [usize]>,
    coverings: Vec<usize>,
    /// Counted from 1; 0 for a block that is in none yet.
    family_of: Vec<usize>,
    /// The last family that each block may not join.
    barred_from: Vec<usize>,
    points: usize,
    nodes: u64,
}

impl Sorter<'_> {
    fn start(&mut self, family: usize) -> bool {
        if family >= self.coverings.len() {
            self.family_of.iter_mut().filter(|own| **own == 0).for_each(|own| *own = family);
            return true;
        }
        self.extend(family, &mut vec![self.coverings[family - 1]; self.points])
    }

    fn extend(&mut self, family: usize, needs: &mut [usize]) -> bool {
        self.nodes += 1;
        let is_free = |&block: &usize| {
            self.family_of[block] == 0
                && self.barred_from[block] != family
                && self.blocks[block].iter().all(|&point| needs[point] > 0)
        };
        let (free, mut choices) =
            ((0..self.blocks.len()).filter(is_free).collect_vec(), vec![0; self.points]);
        free.iter().flat_map(|&block| self.blocks[block]).for_each(|&point| choices[point] += 1);
        let Some(point) = (0..self.points)
            .filter(|&point| needs[point] > 0)
            .min_by_key(|&point| choices[point] as isize - needs[point] as isize)
        else {
            return self.start(family + 1);
        };
        if choices[point] < needs[point] || self.nodes > MAX_NODES {
            return false;
        }
        let Some(block) = free.into_iter().find(|&block| self.blocks[block].contains(&point))
        else {
            return false;
        };
        let is_first = !self.family_of.contains(&family);
        self.family_of[block] = family;
        self.blocks[block].iter().for_each(|&point| needs[point] -= 1);
        if self.extend(family, needs) {
            return true;
        }
        self.blocks[block].iter().for_each(|&point| needs[point] += 1);
        self.family_of[block] = 0;
        // Families of one size are interchangeable, so a first block may as well be in this one.
        if is_first && self.coverings[family - 1..].iter().all_equal() {
            return false;
        }
        let earlier = std::mem::replace(&mut self.barred_from[block], family);
        let is_sorted = self.extend(family, needs);
        self.barred_from[block] = earlier;
        is_sorted
    }
}

/// The design with its families, if a short search finds them.
pub fn sort_blocks(
    classes: Vec<Developed>,
    parameters: Parameters,
    budget: &mut Budget,
) -> Option<PlaneDesign> {
    let long_blocks = classes.iter().filter(|(_, is_long)| *is_long).flat_map(|(blocks, _)| blocks);
    let blocks = long_blocks
        .filter(|(_, holds_infinity)| !holds_infinity)
        .map(|(points, _)| &points[..])
        .collect_vec();
    let (count, points) = (blocks.len(), parameters.n * parameters.s);
    let mut sorter = Sorter {
        blocks,
        coverings: coverings(parameters)?,
        family_of: vec![0; count],
        barred_from: vec![0; count],
        points,
        nodes: 0,
    };
    let is_sorted = sorter.start(1);
    budget.spend(sorter.nodes * (count + points) as u64);
    tracing::debug!(
        "a design's blocks are sorted into families: {is_sorted}, in {} steps",
        sorter.nodes
    );
    let mut families = is_sorted.then_some(sorter.family_of)?.into_iter();
    let class = |(blocks, is_long): &Developed| {
        let mut block_of = vec![0; points];
        blocks.iter().enumerate().for_each(|(number, (points, _))| {
            points.iter().for_each(|&point| block_of[point] = number)
        });
        let family = |(_, holds_infinity): &(Vec<usize>, bool)| {
            if *holds_infinity { 0 } else { families.next().unwrap_or(0) }
        };
        PlaneClass { block_of, families: blocks.iter().filter(|_| *is_long).map(family).collect() }
    };
    Some(PlaneDesign { classes: classes.iter().map(class).collect() })
}
