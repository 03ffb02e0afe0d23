use super::*;
use crate::array::Array;
use std::collections::BTreeSet;

fn built(k: u64, n: u64, method: Method) -> Quadruple {
    let quadruple = construct(k, n, Some(method)).unwrap().quadruple();
    let size = Recipe::new(method, k, n).unwrap().size(k, n).unwrap();
    assert_eq!((size.lambda.clone(), size.m()), (quadruple.lambda().into(), quadruple.m().into()));
    assert!(quadruple.is_optimal());
    quadruple
}

#[test]
fn general_constructions_have_the_papers_sizes() {
    use Method::*;
    for (k, n, method, lambda, m) in [
        (7, 3, General, 80, 48),
        (7, 3, Partition, 40, 24),
        (9, 4, Partition, 1701, 972),
        (3, 2, Partition, 1, 1),
        (7, 6, Partition, 625, 625),
    ] {
        let quadruple = built(k, n, method);
        assert_eq!((quadruple.lambda(), quadruple.m()), (lambda, m));
    }
    assert_eq!(built(8, 7, MultiPartition).lambda(), 6u64.pow(4));
    assert_eq!(Recipe::best(25, 3).unwrap().size(25, 3).unwrap().rows(), 36_149_870_592u64.into());
    assert!(construct(25, 3, None).unwrap_err().to_string().contains("36,149,870,592"));
}

#[test]
fn the_parts_partition_the_general_array() {
    let rows = |recipe: &Recipe, k, n| {
        let array = verify_rows(recipe.rows(k, n).unwrap()).unwrap().to_array().unwrap();
        array.rows().filter(|row| row.iter().any(|&x| x != 0)).map(<[u8]>::to_vec).collect_vec()
    };
    for (k, n, method, parts) in [
        (7, 3, Method::Partition, 2),
        (5, 4, Method::Partition, 3),
        (13, 3, Method::MultiPartition, 2),
    ] {
        let mut recipe = Recipe::new(method, k, n).unwrap();
        let mut union = Vec::new();
        for part in 0..parts {
            recipe.select_part(&[part], n).unwrap();
            union.extend(rows(&recipe, k, n));
        }
        assert!(recipe.select_part(&[parts], n).is_err());
        let whole = rows(&Recipe::new(Method::General, k, n).unwrap(), k, n);
        assert_eq!(union.len(), whole.len());
        assert_eq!(BTreeSet::from_iter(union), BTreeSet::from_iter(whole));
    }
}

#[test]
fn every_part_of_two_classes_has_its_sums() {
    let mut recipe = Recipe::new(Method::MultiPartition, 8, 7).unwrap();
    recipe.select_part(&[2, 5], 7).unwrap();
    let array = Array::collect(verify_rows(recipe.rows(8, 7).unwrap()).unwrap().rows()).unwrap();
    let sum = |class: &[u8]| class.iter().filter(|&&x| x > 0).map(|x| x - 1).sum::<u8>() % 6;
    assert!(array.rows().skip(1296).all(|row| (sum(&row[..4]), sum(&row[4..])) == (2, 5)));
}

#[test]
fn algebraic_families_are_basic() {
    for n in [2, 4, 6, 12, 14, 24] {
        let quadruple = built(2 * n + 1, n, Method::TwinPrime);
        assert!(quadruple.is_basic() && quadruple.m() == n);
    }
    for (k, n) in [(3, 2), (15, 2), (13, 3), (21, 4), (9, 8), (91, 9), (26, 25)] {
        assert_eq!(built(k, n, Method::Linear).m(), 1);
    }
    assert!(
        Recipe::new(Method::TwinPrime, 17, 8).is_err()
            && Recipe::new(Method::Linear, 7, 6).is_err()
    );
}

#[test]
fn hadamard_arrays_convert_to_designs_and_back() {
    for k in (3..92).step_by(2) {
        assert!(built(k, 2, Method::Hadamard).is_basic());
        let array = construct(k, 2, None).unwrap();
        let design = Bibd::from_array(&array).unwrap();
        assert_eq!(
            design.parameters(),
            (k as usize, k.div_ceil(2) as usize, array.quadruple().lambda() as usize)
        );
        assert_eq!(design.to_array().unwrap().digest(), array.digest());
    }
    assert!(Bibd::new(vec![vec![true, true, false], vec![true, false, true]]).is_err());
}
