//! The subgroups that can fix a row, and the rows that they fix.

use super::Target;
use super::elements::{Element, Elements, IDENTITY};
use crate::algebra::orbits::orbits;
use crate::algebra::random::hash_multiset;
use std::collections::HashSet;

const MAX_STABILISERS: usize = 48;
const MAX_JOINS: usize = 600;

/// An orbit of columns, with the orbits of points that hold one point in each of them.
#[derive(Clone, Debug)]
pub struct Cell {
    pub width: usize,
    pub choices: Vec<Vec<u32>>,
}

#[derive(Clone, Debug)]
pub struct Stabiliser {
    pub generators: Vec<Element>,
    pub order: usize,
    /// Its order, and letters that tell it from the others of that order.
    pub label: String,
}

/// The cells of the subgroup with these generators, in the order of their first columns.
pub fn cells(elements: &Elements, generators: &[Element]) -> Vec<Cell> {
    let layout = &elements.group.layout;
    let depth = layout.n - 1;
    elements.work.set(elements.work.get() + layout.point_count() * (6 + 3 * generators.len()));
    let mut seen = vec![false; layout.point_count()];
    let mut cells = Vec::new();
    for column in 0..layout.k {
        let mut cell = Cell { width: 0, choices: Vec::new() };
        for start in column * depth..(column + 1) * depth {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let mut orbit = vec![start as u32];
            let mut next = 0;
            while next < orbit.len() {
                for &generator in generators {
                    let image = elements.apply(generator, orbit[next] as usize);
                    if !std::mem::replace(&mut seen[image], true) {
                        orbit.push(image as u32);
                    }
                }
                next += 1;
            }
            let in_column =
                orbit.iter().filter(|&&point| layout.column(point as usize) == column).count();
            cell.width = orbit.len() / in_column;
            cell.choices.extend((in_column == 1).then_some(orbit));
        }
        cells.extend((cell.width > 0).then_some(cell));
    }
    cells
}

/// Whether the subgroup fixes a row that the target could hold.
fn fixes_a_row(elements: &Elements, generators: &[Element], target: &Target) -> bool {
    let Some(infinities) = target.infinities else { return true };
    let mut reachable = num_bigint::BigUint::from(1u8);
    for cell in cells(elements, generators) {
        let infinite = &reachable << cell.width;
        reachable = if cell.choices.is_empty() { infinite } else { infinite | reachable };
    }
    reachable.bit(infinities as u64)
}

/// Conjugacy classes of elements, each numbered by its first member.
fn classes(elements: &Elements) -> (Vec<u32>, Vec<Element>) {
    let conjugators: Vec<_> =
        elements.generators().into_iter().map(|g| (g, elements.inverse(g))).collect();
    let mut class_of = vec![u32::MAX; elements.group.order()];
    let mut representatives = Vec::new();
    let mut stack = Vec::new();
    for first in elements.all() {
        if class_of[elements.index(first)] != u32::MAX {
            continue;
        }
        stack.push(first);
        while let Some(element) = stack.pop() {
            let class = &mut class_of[elements.index(element)];
            if *class == u32::MAX {
                *class = representatives.len() as u32;
                stack.extend(conjugators.iter().map(|&(g, inverse)| {
                    elements.multiply(elements.multiply(g, element), inverse)
                }));
            }
        }
        representatives.push(first);
    }
    (class_of, representatives)
}

/// Stabilisers up to conjugacy, smallest first: cyclic ones, and joins of those. For a large or
/// non-abelian group the list may be incomplete.
pub fn stabilisers(elements: &Elements, target: &Target) -> Vec<Stabiliser> {
    let (class_of, representatives) = classes(elements);
    let class = |element: Element| class_of[elements.index(element)] as usize;
    let mut barred = vec![false; representatives.len()];
    for (number, representative) in representatives.iter().enumerate().skip(1) {
        // A translation has whole orbits of ∞'s, and gcd(s, k) = 1.
        barred[number] = representative.coset == 0
            && target.infinities.is_some()
            && !elements.group.layout.shape.fixed_column;
    }
    let mut seen = HashSet::new();
    let mut found: Vec<Stabiliser> = Vec::new();
    let mut consider = |generators: Vec<Element>,
                        barred: &mut [bool],
                        found: &mut Vec<Stabiliser>| {
        let Some(members) = elements.closure(&generators, |member| barred[class(member)]) else {
            return false;
        };
        if !seen.insert(hash_multiset(members.iter().map(|&member| class(member) as u64))) {
            return false;
        }
        let fixes = fixes_a_row(elements, &generators, target);
        if fixes {
            found.push(Stabiliser { generators, order: members.len(), label: String::new() });
        } else if let [generator] = generators[..] {
            barred[class(generator)] = true;
        }
        fixes
    };
    consider(Vec::new(), &mut barred, &mut found);
    let mut cyclic = Vec::new();
    for &element in representatives.iter().filter(|&&element| element != IDENTITY) {
        if found.len() < MAX_STABILISERS && consider(vec![element], &mut barred, &mut found) {
            cyclic.push(element);
        }
    }
    let (mut next, mut joins) = (1, 0);
    while next < found.len() {
        for &element in &cyclic {
            if found.len() < MAX_STABILISERS && joins < MAX_JOINS {
                joins += 1;
                consider(
                    [&found[next].generators[..], &[element]].concat(),
                    &mut barred,
                    &mut found,
                );
            }
        }
        next += 1;
    }
    found.sort_by_key(|stabiliser| stabiliser.order);
    for same_order in found.chunk_by_mut(|a, b| a.order == b.order) {
        for (rank, stabiliser) in same_order.iter_mut().enumerate() {
            let letters = if rank == 0 {
                String::new()
            } else {
                char::from(b'a' + (rank % 26) as u8).to_string()
            };
            stabiliser.label = format!("{}{}", stabiliser.order, letters.repeat(1 + rank / 26));
        }
    }
    found
}

/// Elements that map the rows a stabiliser fixes to such rows again, one for each action.
pub fn normaliser(elements: &Elements, stabiliser: &Stabiliser, most: usize) -> Vec<Element> {
    let members = elements.closure(&stabiliser.generators, |_| false).unwrap_or_default();
    let mut inside = vec![false; elements.group.order()];
    members.iter().for_each(|&member| inside[elements.index(member)] = true);
    let mut covered = inside.clone();
    let normalising = elements.all().filter(|&element| {
        if covered[elements.index(element)] {
            return false;
        }
        members
            .iter()
            .for_each(|&member| covered[elements.index(elements.multiply(element, member))] = true);
        stabiliser
            .generators
            .iter()
            .all(|&g| inside[elements.index(elements.conjugate(g, element))])
    });
    normalising.take(most).collect()
}

/// For each column, the number of its cell.
pub fn cell_of_columns(elements: &Elements, generators: &[Element]) -> Vec<usize> {
    let layout = &elements.group.layout;
    let image = |generator: Element, column: usize| {
        layout.column(elements.apply(generator, column * (layout.n - 1)))
    };
    orbits(layout.k, |column, stack| stack.extend(generators.iter().map(|&g| image(g, column)))).0
}
