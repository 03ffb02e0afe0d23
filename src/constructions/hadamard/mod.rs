//! Hadamard matrices: which orders can be built, and how.

mod data;
mod matrices;
mod sequences;

use crate::algebra::abelian::Abelian;
use crate::algebra::numbers::{divisors, prime_power};
use crate::error::{Error, Result, ensure};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Enough for the widest array that can be verified.
const MAX_ORDER: usize = 8196;

/// A square matrix of ±1 with orthogonal rows.
pub struct Hadamard {
    pub rows: Vec<Vec<i8>>,
}

impl Hadamard {
    /// Checks the definition.
    pub fn new(rows: Vec<Vec<i8>>) -> Result<Hadamard> {
        let order = rows.len();
        let width = rows.iter().map(Vec::len).find(|&width| width != order).unwrap_or(order);
        ensure!(
            width == order,
            Input,
            "a Hadamard matrix is square; this has {order} rows and {width} columns"
        );
        ensure!(
            rows.iter().flatten().all(|entry| entry.abs() == 1),
            Input,
            "a Hadamard matrix has entries +1 and -1 only"
        );
        let pack = |row: &Vec<i8>| -> Vec<u64> {
            row.chunks(64)
                .map(|chunk| chunk.iter().fold(0, |word, &entry| word << 1 | u64::from(entry < 0)))
                .collect()
        };
        let packed: Vec<Vec<u64>> = rows.iter().map(pack).collect();
        for (a, b) in (0..order).flat_map(|a| (a + 1..order).map(move |b| (a, b))) {
            let differing: u32 =
                packed[a].iter().zip(&packed[b]).map(|(x, y)| (x ^ y).count_ones()).sum();
            ensure!(
                2 * differing as usize == order,
                Input,
                "not a Hadamard matrix: rows {} and {} are not orthogonal",
                a + 1,
                b + 1
            );
        }
        Ok(Hadamard { rows })
    }

    /// The symmetric (order − 1, order/2 − 1, order/4 − 1) design: normalise, drop the first row
    /// and column, and read +1 as incidence.
    pub fn symmetric_design(&self) -> Vec<Vec<bool>> {
        let first = &self.rows[0];
        let block = |row: &Vec<i8>| {
            (1..row.len()).map(|c| row[c] * row[0] * first[c] * first[0] > 0).collect()
        };
        self.rows[1..].iter().map(block).collect()
    }
}

/// How one matrix is made. A catalog entry stores this, so later versions make the same one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Blueprint {
    /// Order q + 1, for q ≡ 3 mod 4.
    Paley1(usize),
    /// Order 2(q + 1), for q ≡ 1 mod 4.
    Paley2(usize),
    /// Order 4tw, from T-sequences of length t and Williamson matrices of order w.
    CooperWallis {
        t: usize,
        w: usize,
    },
    /// Order 4q, from one of order q − 1, for a prime power q.
    Miyamoto(Box<Blueprint>),
    Doubled(Box<Blueprint>),
    /// Order 4tw, as `CooperWallis`, with T-sequences from stored Turyn-type sequences.
    TurynType {
        t: usize,
        w: usize,
    },
    /// Order 4v, from four stored difference blocks in Z_v.
    GoethalsSeidel(usize),
    /// Rows of + and −.
    Given(Vec<String>),
}

impl Blueprint {
    pub fn for_order(order: usize) -> Option<Blueprint> {
        if order == 0 || !order.is_multiple_of(4) {
            return None;
        }
        let is_field = |q: usize, residue: usize| q % 4 == residue && prime_power(q).is_some();
        let inner = |order: usize| Blueprint::for_order(order).map(Box::new);
        let product = |t: usize| {
            let w = order / 4 / t;
            (sequences::has_t_sequences(t) && sequences::has_williamson(w))
                .then_some(Blueprint::CooperWallis { t, w })
        };
        (is_field(order - 1, 3).then_some(Blueprint::Paley1(order - 1)))
            .or_else(|| is_field(order / 2 - 1, 1).then_some(Blueprint::Paley2(order / 2 - 1)))
            .or_else(|| inner(order / 2).map(Blueprint::Doubled))
            .or_else(|| divisors(order / 4).into_iter().rev().find_map(product))
            .or_else(|| {
                is_field(order / 4, 1)
                    .then(|| inner(order / 4 - 1))
                    .flatten()
                    .map(Blueprint::Miyamoto)
            })
            .or_else(|| {
                data::difference_sequences(order / 4).map(|_| Blueprint::GoethalsSeidel(order / 4))
            })
            .or_else(|| {
                let fits = |&t: &usize| {
                    data::t_sequences(t).is_some()
                        && (4 * t == order || sequences::has_williamson(order / 4 / t))
                };
                divisors(order / 4)
                    .into_iter()
                    .find(fits)
                    .map(|t| Blueprint::TurynType { t, w: order / 4 / t })
            })
    }

    /// Whether it needs `data.json`, which entry format 1 did not know.
    pub fn uses_data(&self) -> bool {
        match self {
            Blueprint::TurynType { .. } | Blueprint::GoethalsSeidel(_) => true,
            Blueprint::Miyamoto(inner) | Blueprint::Doubled(inner) => inner.uses_data(),
            _ => false,
        }
    }

    pub fn given(matrix: &Hadamard) -> Blueprint {
        let signs =
            |row: &Vec<i8>| row.iter().map(|&entry| if entry > 0 { '+' } else { '-' }).collect();
        Blueprint::Given(matrix.rows.iter().map(signs).collect())
    }

    /// Saturates, since a damaged entry may hold any numbers.
    pub fn order(&self) -> usize {
        match self {
            Blueprint::Paley1(q) => q.saturating_add(1),
            Blueprint::Paley2(q) => q.saturating_add(1).saturating_mul(2),
            Blueprint::CooperWallis { t, w } | Blueprint::TurynType { t, w } => {
                t.saturating_mul(*w).saturating_mul(4)
            }
            Blueprint::GoethalsSeidel(v) => v.saturating_mul(4),
            Blueprint::Miyamoto(inner) => inner.order().saturating_add(1).saturating_mul(4),
            Blueprint::Doubled(inner) => inner.order().saturating_mul(2),
            Blueprint::Given(rows) => rows.len(),
        }
    }

    pub fn build(&self) -> Result<Hadamard> {
        let order = self.order();
        ensure!(order <= MAX_ORDER, Limit, "Hadamard matrices are limited to order {MAX_ORDER}");
        ensure!(order >= 4, Input, "a Hadamard matrix of order {order} is too small");
        let sign = |c: char| i8::from(c == '+') - i8::from(c == '-');
        Hadamard::new(match self {
            Blueprint::Paley1(q) => matrices::paley_one(*q)?,
            Blueprint::Paley2(q) => matrices::paley_two(*q)?,
            Blueprint::GoethalsSeidel(v) => {
                let blocks = data::difference_sequences(*v).ok_or_else(|| {
                    Error::Input(format!("no difference blocks in Z_{v} are stored"))
                })?;
                matrices::goethals_seidel(&Abelian::new(&[*v]), |block, x| blocks[block][x])
            }
            Blueprint::CooperWallis { t, w } | Blueprint::TurynType { t, w } => {
                let parts = sequences::t_sequences(*t)
                    .or_else(|| data::t_sequences(*t))
                    .zip(sequences::williamson(*w));
                let (t, w) = parts.ok_or_else(|| {
                    Error::Input(format!("no sequences of lengths {t} and {w} can be built"))
                })?;
                matrices::cooper_wallis(&t, &w)
            }
            Blueprint::Miyamoto(inner) => matrices::miyamoto(&inner.build()?.rows)?,
            Blueprint::Doubled(inner) => matrices::doubled(&inner.build()?.rows),
            Blueprint::Given(rows) => {
                rows.iter().map(|row| row.chars().map(sign).collect()).collect()
            }
        })
    }
}

impl fmt::Display for Blueprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Blueprint::Paley1(q) => write!(f, "Paley I over GF({q})"),
            Blueprint::Paley2(q) => write!(f, "Paley II over GF({q})"),
            Blueprint::CooperWallis { t: 1, w } => write!(f, "Williamson matrices of order {w}"),
            Blueprint::CooperWallis { t, w } => write!(f, "Cooper-Wallis with t = {t}, w = {w}"),
            Blueprint::TurynType { t, w } => {
                write!(f, "Turyn-type sequences with t = {t}, w = {w}")
            }
            Blueprint::GoethalsSeidel(v) => {
                write!(f, "Goethals-Seidel on difference blocks in Z_{v}")
            }
            Blueprint::Miyamoto(inner) => write!(f, "Miyamoto from {inner}"),
            Blueprint::Doubled(inner) => write!(f, "{inner}, doubled"),
            Blueprint::Given(_) => write!(f, "supplied by the user"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn builds_every_order_up_to_660() {
        let built = |order| {
            Blueprint::for_order(order).map(|blueprint| blueprint.build().unwrap().rows.len())
        };
        let missing: Vec<_> =
            (12..=660).step_by(8).filter(|&order| built(order) != Some(order)).collect();
        assert_eq!(missing, [0usize; 0]);
        assert!((8..=664).step_by(8).all(|order| built(order) == Some(order)));
    }

    #[test]
    fn nonsense_blueprints_are_errors() {
        use Blueprint::*;
        let odd = [
            Paley1(5),
            Paley1(8),
            Paley2(7),
            Paley1(usize::MAX),
            CooperWallis { t: 0, w: 3 },
            CooperWallis { t: 1, w: 35 },
        ];
        for blueprint in
            odd.into_iter().chain([Given(vec!["++".into(); 4]), Miyamoto(Box::new(Paley1(19)))])
        {
            assert!(blueprint.build().is_err(), "{blueprint:?}");
        }
    }
}
