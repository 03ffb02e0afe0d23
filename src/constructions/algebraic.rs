//! The two families over finite fields: `linear` and `twin-prime`.

use crate::algebra::{field::Field, numbers::prime_power};
use crate::array::{Array, Symbol};
use crate::error::Result;
use itertools::iproduct;

/// The d ≥ 2 with k = (n^d − 1)/(n − 1), if n is a prime power.
pub fn linear_dimension(k: u64, n: u64) -> Option<u32> {
    let size = k * (n - 1) + 1;
    let dimension = size.ilog(n);
    (dimension >= 2 && n.pow(dimension) == size && prime_power(n as usize).is_some())
        .then_some(dimension)
}

/// A row for each vector of GF(n)^d, and a column for each linear form up to a factor.
pub fn linear(n: usize, dimension: u32) -> Result<Array> {
    let field = Field::new(n)?;
    let table = |operation: fn(&Field, usize, usize) -> usize| {
        iproduct!(0..n, 0..n).map(|(a, b)| operation(&field, a, b)).collect::<Vec<_>>()
    };
    let (sums, products) = (table(Field::add), table(Field::multiply));
    let coordinates =
        |vector: usize| (0..dimension).map(|place| vector / n.pow(place) % n).collect::<Vec<_>>();
    let forms: Vec<Vec<usize>> =
        (0..dimension).flat_map(|lead| n.pow(lead)..2 * n.pow(lead)).map(coordinates).collect();
    let mut entries = Vec::new();
    for vector in (0..n.pow(dimension)).map(coordinates) {
        let value = |form: &Vec<usize>| {
            form.iter().zip(&vector).fold(0, |sum, (a, b)| sums[sum * n + products[a * n + b]])
        };
        entries.extend(forms.iter().map(|form| value(form) as Symbol));
    }
    Array::new(forms.len(), n, entries)
}

pub fn is_twin_prime(k: u64, n: u64) -> bool {
    n.is_multiple_of(2)
        && k == 2 * n + 1
        && [k - 2, k].iter().all(|&order| prime_power(order as usize).is_some())
}

/// One even row over GF(2n+1), filled from GF(2n−1) and developed by the affine group.
pub fn twin_prime(n: usize) -> Result<Array> {
    let (small, large) = (Field::new(2 * n - 1)?, Field::new(2 * n + 1)?);
    let non_square = small.power(1);
    let f = |square: usize| small.log(small.subtract(square, non_square)) % (n - 1);
    // The pair ±y is numbered by log y mod n, and the last pair holds ∞.
    let start = |y: usize| match large.log(y) % n {
        _ if y == 0 => Some(f(0)),
        pair => (pair < n - 1).then(|| f(small.power(2 * pair))),
    };
    let mut entries = vec![0; n * large.order];
    for (scale, shift) in iproduct!(0..n, 0..large.order) {
        let row: Vec<Option<usize>> = (0..large.order)
            .map(|y| start(large.add(large.multiply(large.power(scale), y), shift)))
            .collect();
        entries.extend(
            iproduct!(0..n - 1, &row)
                .map(|(turn, entry)| entry.map_or(0, |x| ((x + turn) % (n - 1) + 1) as Symbol)),
        );
    }
    Array::new(large.order, n, entries)
}
