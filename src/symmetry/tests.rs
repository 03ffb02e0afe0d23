use super::elements::{Elements, IDENTITY};
use super::families::GroupStream;
use super::group::Group;
use crate::algebra::orbits::orbits;
use crate::algebra::random::Random;
use itertools::{Itertools, iproduct};

fn groups(k: usize, n: usize, count: usize) -> Vec<Group> {
    let mut stream = GroupStream::new(k, n);
    let draws = std::iter::from_fn(|| (!stream.is_finished()).then(|| stream.draw()));
    draws.flatten().map(|(_, group)| group).take(count).collect()
}

fn assorted_groups() -> impl Iterator<Item = Group> {
    [(5, 2), (7, 3), (10, 3), (9, 4), (16, 3), (11, 5)]
        .into_iter()
        .flat_map(|(k, n)| groups(k, n, 80))
}

#[test]
fn a_name_gives_back_its_group() {
    for group in assorted_groups() {
        let named = Group::named(&group.to_string(), group.layout.k, group.layout.n).unwrap();
        assert_eq!(named.generators(), group.generators(), "{group}");
    }
    for name in [
        "",
        "Z",
        "Z8",
        "Z7xS3",
        "Z7:m0",
        "Z7:m2p0.0",
        "Z7:m2p5.1",
        "Z7:x",
        "Z0@7",
        "Z2S2@3+1",
        "Z99999999999xZ99999999999",
    ] {
        assert!(Group::named(name, 7, 3).is_err(), "{name}");
    }
}

#[test]
fn elements_multiply_as_their_permutations_do() {
    let mut random = Random::new(5);
    for group in assorted_groups() {
        let elements = Elements::new(&group);
        let all = elements.closure(&elements.generators(), |_| false).unwrap();
        let permutation = |element| {
            (0..group.layout.point_count()).map(|p| elements.apply(element, p)).collect_vec()
        };
        assert_eq!(
            all.iter().map(|&element| permutation(element)).unique().count(),
            group.order(),
            "{group}"
        );
        for _ in 0..10 {
            let (a, b) = (random.pick(&all), random.pick(&all));
            let composed = permutation(b).into_iter().map(|p| elements.apply(a, p)).collect_vec();
            assert_eq!(permutation(elements.multiply(a, b)), composed, "{group}");
            assert_eq!(elements.multiply(elements.inverse(a), a), IDENTITY);
        }
    }
}

#[test]
fn pair_orbits_agree_with_a_plain_computation() {
    for group in assorted_groups() {
        let (layout, generators, points) =
            (&group.layout, group.generators(), group.layout.point_count());
        let (plain, _) = orbits(points * points, |pair, stack| {
            let (p, q) = (pair / points, pair % points);
            stack.push(q * points + p);
            stack.extend(generators.iter().map(|g| g[p] as usize * points + g[q] as usize));
        });
        let pairs = iproduct!(0..points, 0..points)
            .filter(|&(p, q)| p == q || layout.column(p) != layout.column(q));
        let sizes =
            pairs.map(|(p, q)| (group.pairs.orbit(layout, p, q), plain[p * points + q])).counts();
        assert_eq!(sizes.len(), group.pairs.orbits.len(), "{group}");
        assert!(sizes.keys().map(|key| key.1).all_unique(), "{group}");
        assert!(sizes.iter().all(|(key, &size)| group.pairs.orbits[key.0].size == size), "{group}");
    }
}

#[test]
fn the_stream_has_every_family() {
    let all = groups(16, 5, 600);
    let has = |test: &dyn Fn(&Group) -> bool| all.iter().any(test);
    assert!(has(&|g| g.layout.shape.fixed_column) && has(&|g| g.layout.shape.column_orbits == 3));
    assert!(has(&|g| g.layout.shape.is_twisted()) && has(&|g| g.layout.blocks == 2));
    assert!(
        has(&|g| g.multipliers.len() == 2)
            && has(&|g| g.multipliers.iter().any(|m| !m.targets.is_sorted()))
    );
}
