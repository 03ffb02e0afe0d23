//! A group's orbits on pairs of points. Each is one equation of an orbit system.

use super::affine::layout::Layout;
use std::sync::Arc;

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct PairOrbit {
    /// Its number of ordered pairs. Both orders of a pair lie in one orbit.
    pub size: usize,
    /// One of its pairs.
    pub witness: (usize, usize),
    /// Whether it pairs each point with itself.
    pub is_diagonal: bool,
    /// The orbit of column pairs that lies under it.
    pub merged: usize,
    /// How many of its pairs lie over one pair of columns.
    pub share: usize,
}

/// If the group is known to hold translations, only pairs that start at one point of each of their
/// orbits are stored.
pub struct PairOrbits {
    layout: Arc<Layout>,
    table: Vec<u32>,
    pub orbits: Vec<PairOrbit>,
    /// The number of orbits of column pairs.
    pub merged_count: usize,
}

#[inline]
fn slot(layout: &Layout, p: usize, q: usize) -> usize {
    let (p, q) = if layout.place(p).0 < layout.regular_orbits { (p, q) } else { (q, p) };
    let (orbit, translation) = layout.place(p);
    orbit * layout.point_count() + layout.translate(layout.translations.negate(translation), q)
}

impl PairOrbits {
    /// The orbits of the layout's translations and of permutations that normalise them.
    pub fn new(translations: Arc<Layout>, multipliers: &[Vec<u32>]) -> PairOrbits {
        let layout = &*translations;
        let points = layout.point_count();
        let mut table = vec![UNSEEN; layout.orbits * points];
        let mut orbits: Vec<PairOrbit> = Vec::new();
        let mut stack = Vec::new();
        let origins = (0..layout.orbits).map(|orbit| layout.point(orbit, 0));
        for (p, q) in origins.flat_map(|p| (0..points).map(move |q| (p, q))) {
            if (p != q && layout.column(p) == layout.column(q))
                || table[slot(layout, p, q)] != UNSEEN
            {
                continue;
            }
            let mut size = 0;
            stack.push((p, q));
            while let Some((p, q)) = stack.pop() {
                let entry = &mut table[slot(layout, p, q)];
                if *entry != UNSEEN {
                    continue;
                }
                *entry = orbits.len() as u32;
                size += match [p, q].map(|point| layout.place(point).0 < layout.regular_orbits) {
                    [true, true] => layout.translations.size(),
                    [false, false] => layout.shape.block_symbols(),
                    _ => 2 * layout.translations.size(),
                };
                stack.push((q, p));
                stack.extend(multipliers.iter().map(|m| (m[p] as usize, m[q] as usize)));
            }
            orbits.push(PairOrbit {
                size,
                witness: (p, q),
                is_diagonal: p == q,
                merged: usize::MAX,
                share: 0,
            });
        }
        let mut pairs = PairOrbits { layout: translations.clone(), table, orbits, merged_count: 0 };
        pairs.merge_symbols(layout);
        pairs
    }

    /// Every orbit over an orbit of column pairs shows up over any one of those pairs.
    fn merge_symbols(&mut self, layout: &Layout) {
        let depth = layout.n - 1;
        for index in 0..self.orbits.len() {
            let [left, right] =
                <[usize; 2]>::from(self.orbits[index].witness).map(|point| layout.column(point));
            if self.orbits[index].merged != usize::MAX {
                continue;
            }
            for (x, y) in
                itertools::iproduct!(0..depth, 0..depth).filter(|(x, y)| left != right || x == y)
            {
                let number = self.orbit(left * depth + x, right * depth + y);
                self.orbits[number].merged = self.merged_count;
                self.orbits[number].share += 1;
            }
            self.merged_count += 1;
        }
    }

    /// The orbit of two points that are equal or in different columns.
    #[inline]
    pub fn orbit(&self, p: usize, q: usize) -> usize {
        self.table[slot(&self.layout, p, q)] as usize
    }
}
