//! Where resolutions come from: formulas first, and otherwise a small seeded search.

use super::anneal::balance;
use super::resolution::{Class, Resolution};
use crate::algebra::abelian::{Abelian, abelian_groups};
use crate::algebra::field::Field;
use crate::algebra::numbers::factorize;
use crate::algebra::orbits::orbits;
use crate::array::MAX_COLUMNS;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Checking a design takes its points times its block size in steps.
const MAX_POINTS_TIMES_SIZE: usize = 1 << 21;
/// The moves that a search may take. A method that was named gets some seconds' worth. Otherwise
/// listings must stay quick: a design that may give a basic array gets a fraction of a second, and
/// any other some milliseconds, on few points.
pub const THOROUGH_MOVES: u64 = 1 << 25;
pub const MODERATE_MOVES: u64 = 1 << 21;
pub const QUICK_MOVES: u64 = 1 << 15;
const MAX_QUICK_POINTS: usize = 100;
const MOVES_PER_CUBE: u64 = 500;
const FIRST_MOVES: u64 = 1 << 11;

/// A resolvable BIBD(points, size, size − 1), where `points` − 1 is a prime power.
pub fn resolvable(points: usize, size: usize, moves: u64) -> Option<Resolution> {
    let n = points - 1;
    let field = (points * size <= MAX_POINTS_TIMES_SIZE).then(|| Field::new(n).ok())??;
    let with = |blocks: Class| Resolution {
        group: field.additive_factors(),
        blocks,
        subgroup: Vec::new(),
    };

    let cosets = |order: usize| unit_orbits(&[&field], order);
    match size {
        2 => Some(with([cosets(2), vec![vec![0, n]]].concat())),
        // With two blocks to a class it is a Hadamard 3-design, whose blocks have even size.
        _ if 2 * size == points && size % 2 == 1 => None,
        _ if 2 * size == points => Some(with(
            cosets(n / 2)
                .into_iter()
                .zip([0, n])
                .map(|(coset, more)| [coset, vec![more]].concat())
                .collect(),
        )),

        _ => {
            let starts = abelian_groups(n)
                .into_iter()
                .map(|group| start(group, 0..points, size, Vec::new()));
            searched((points, size, moves), starts.collect())
        }
    }
}

/// A near-resolvable BIBD(points, size, size − 1).
pub fn near_resolvable(points: usize, size: usize, moves: u64) -> Option<Resolution> {
    if points.saturating_mul(size) > MAX_POINTS_TIMES_SIZE {
        return None;
    }
    let orders = factorize(points).into_iter().map(|(p, e)| p.pow(e)).collect_vec();
    if orders.iter().all(|order| order % size == 1) {
        let fields: Vec<Field> =
            orders.iter().map(|&order| Field::new(order).ok()).collect::<Option<_>>()?;
        let group = fields.iter().flat_map(Field::additive_factors).collect();
        return Some(Resolution {
            group,
            blocks: unit_orbits(&fields.iter().collect_vec(), size),
            subgroup: Vec::new(),
        });
    }
    if size + 1 == points {
        return Some(start(vec![points], 1..points, size, Vec::new()));
    }
    if points > if moves > QUICK_MOVES { MAX_COLUMNS as usize } else { MAX_QUICK_POINTS } {
        return None;
    }
    let regular =
        abelian_groups(points).into_iter().map(|group| start(group, 1..points, size, Vec::new()));
    let with_infinity = abelian_groups(points - 1).into_iter().map(|group| {
        let subgroup = subgroup(&group, size);
        start(group, 1..points, size, subgroup)
    });
    // An involution is a difference an even number of times.
    let fits_parity = |start: &Resolution| {
        let group = Abelian::new(&start.group);
        let mut involutions = (1..group.size()).filter(|&d| group.negate(d) == d);
        involutions.all(|d| start.subgroup.contains(&d) == size.is_multiple_of(2))
    };

    searched(
        (points, size, moves),
        regular.take(2).chain(with_infinity.filter(fits_parity).take(2)).collect(),
    )
}

/// In a product of fields, the orbits on non-zero elements of a unit that has this order in each.
/// It fixes no such element, so the orbits' differences cover them all evenly.
fn unit_orbits(fields: &[&Field], order: usize) -> Class {
    let ring = Abelian::new(&fields.iter().map(|field| field.order).collect_vec());
    let units = fields.iter().map(|field| field.subgroup(order)[1]).collect_vec();
    let times_unit = |x: usize| {
        ring.element(
            itertools::izip!(fields, ring.digits(x), &units)
                .map(|(field, a, &unit)| field.multiply(a, unit)),
        )
    };
    let (orbit_of, count) = orbits(ring.size(), |x, stack| stack.push(times_unit(x)));
    let mut blocks = vec![Vec::new(); count - 1];
    (1..ring.size()).for_each(|x| blocks[orbit_of[x] - 1].push(x));
    blocks
}

/// A subgroup of this order, which divides the group's.
fn subgroup(factors: &[usize], mut order: usize) -> Vec<usize> {
    let multiples = factors.iter().map(|&factor| {
        let part = num_integer::gcd(order, factor);
        order /= part;
        (0..factor).step_by(factor / part)
    });
    let group = Abelian::new(factors);
    multiples.multi_cartesian_product().map(|digits| group.element(digits)).collect()
}

/// The points in blocks, in order.
fn start(
    group: Vec<usize>,
    points: std::ops::Range<usize>,
    size: usize,
    subgroup: Vec<usize>,
) -> Resolution {
    Resolution {
        group,
        blocks: points.collect_vec().chunks(size).map(<[usize]>::to_vec).collect(),
        subgroup,
    }
}

/// Tries each start with doubling effort. `request` is the points, the block size and the most
/// moves. Answers are remembered, since listings ask again and again.
fn searched(request: (usize, usize, u64), starts: Vec<Resolution>) -> Option<Resolution> {
    type Answers = BTreeMap<(usize, usize, u64), Option<Resolution>>;
    static ANSWERS: Mutex<Answers> = Mutex::new(BTreeMap::new());
    let search = || {
        // On few points, a long search would only repeat itself.
        let most = request.2.min(MOVES_PER_CUBE * (request.0 as u64).pow(3));
        let efforts = std::iter::successors(Some(FIRST_MOVES), |moves| Some(2 * moves));
        let mut attempts = efforts
            .take_while(|moves| 2 * moves * starts.len() as u64 <= most)
            .cartesian_product(&starts);
        attempts.find_map(|(moves, start)| balance(start, moves))
    };
    ANSWERS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(request)
        .or_insert_with(search)
        .clone()
}
