//! Draws a plan for a design: the stabilisers of its base classes, their blocks, and the families.

use super::Parameters;
use super::class::BaseClass;
use super::families::Marks;
use crate::algebra::random::Random;
use crate::symmetry::classes::Classes;
use crate::symmetry::cosets::Cosets;
use crate::symmetry::group::{Element, Group};
use crate::symmetry::subgroups::Enumeration;
use itertools::Itertools;
use std::ops::RangeInclusive;

const SUBGROUP_WORK: u64 = 1 << 16;

/// Generators of the subgroups that can fix a plain class, a long one, and a family.
#[derive(Clone)]
pub struct Stabilisers {
    plain: Vec<Vec<Element>>,
    long: Vec<Vec<Element>>,
    /// The whole group comes first.
    family: Vec<Vec<Element>>,
}

impl Stabilisers {
    /// The actions that an orbit of families can have.
    pub fn actions(&self, group: &Group) -> Vec<Cosets> {
        self.family
            .iter()
            .map(|generators| Cosets::new(group, &group.subgroup(generators)))
            .collect()
    }

    pub fn new(group: &Group, parameters: Parameters, random: &mut Random) -> Stabilisers {
        let classes = Classes::new(group);
        let mut subgroups = Enumeration::new(group, &classes, &|_| true, |_| false);
        subgroups.quick_steps();
        subgroups.exhaust(SUBGROUP_WORK);
        let of_index = |indices: RangeInclusive<usize>| {
            let found = subgroups.found.iter();
            found
                .filter(move |subgroup| indices.contains(&(group.order() / subgroup.order)))
                .map(|subgroup| subgroup.generators.clone())
        };
        let mut of_classes = |is_long: bool, count: usize| {
            of_index(1..=count)
                .filter(|generators| {
                    BaseClass::draw(group, generators, is_long, parameters, random).is_some()
                })
                .collect()
        };
        let Parameters { n, m, mu, .. } = parameters;
        let most_families = if m - mu > parameters.greatest_covering() { m - mu } else { 1 };
        Stabilisers {
            plain: of_classes(false, mu * n),
            long: of_classes(true, m),
            family: std::iter::once(group.generators())
                .chain(of_index(2..=most_families))
                .collect(),
        }
    }
}

/// Base classes whose orbits make up m long classes and μn plain ones, and the long blocks' marks.
pub fn draw_plan<'a>(
    group: &Group,
    parameters: Parameters,
    stabilisers: &Stabilisers,
    actions: &'a [Cosets],
    random: &mut Random,
) -> Option<(Vec<BaseClass>, Marks<'a>)> {
    let long = draw_orbits(group, &stabilisers.long, parameters.m, random)?;
    let plain = draw_orbits(group, &stabilisers.plain, parameters.mu * parameters.n, random)?;
    let marks = Marks::draw(actions, parameters, random)?;
    let mut classes = Vec::new();
    for generators in long {
        classes.push(BaseClass::draw(group, generators, true, parameters, random)?);
    }
    marks.deal(group, &mut classes, parameters.n, random)?;
    for generators in plain {
        classes.push(BaseClass::draw(group, generators, false, parameters, random)?);
    }
    Some((classes, marks))
}

/// Some of these stabilisers, whose indices add up to `left`.
fn draw_orbits<'a>(
    group: &Group,
    stabilisers: &'a [Vec<Element>],
    mut left: usize,
    random: &mut Random,
) -> Option<Vec<&'a [Element]>> {
    let options = stabilisers
        .iter()
        .map(|generators| (group.order() / group.subgroup(generators).len(), &generators[..]))
        .collect_vec();
    let mut drawn = Vec::new();
    while left > 0 {
        // Of two draws the longer orbit is taken, as many short ones seldom fit together.
        let fitting = options.iter().filter(|option| option.0 <= left).collect_vec();
        let (length, generators) = (0..2)
            .filter_map(|_| fitting.get(random.below(fitting.len())))
            .max_by_key(|option| option.0)?;
        drawn.push(*generators);
        left -= length;
    }
    Some(drawn)
}
