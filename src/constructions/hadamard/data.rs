//! Sequences that no formula here gives. `data.json` holds them with their credits, and entries
//! refer to them by length, so a line of it must never change.

use super::sequences::{Sequence, from_base_sequences, sign};
use serde::Deserialize;
use std::sync::LazyLock;

#[derive(Default, Deserialize)]
struct Data {
    turyn_type: Vec<TurynType>,
    difference_blocks: Vec<DifferenceBlocks>,
}

/// Sequences X, Y, Z and W, of which W is one shorter, with N_X + N_Y + 2N_Z + 2N_W = 0. A digit
/// holds their signs at one place, X's in its highest bit; the last digit has three bits.
#[derive(Deserialize)]
struct TurynType {
    length: usize,
    digits: String,
}

/// Four subsets of Z_order, each a union of orbits of the multiplier.
#[derive(Deserialize)]
struct DifferenceBlocks {
    order: usize,
    multiplier: usize,
    orbits: [Vec<usize>; 4],
}

static DATA: LazyLock<Data> =
    LazyLock::new(|| serde_json::from_str(include_str!("data.json")).unwrap_or_default());

/// Four ±1 sequences of this length whose periodic autocorrelations cancel, from difference blocks.
pub fn difference_sequences(order: usize) -> Option<[Sequence; 4]> {
    let blocks = DATA.difference_blocks.iter().find(|blocks| blocks.order == order)?;
    Some(blocks.orbits.each_ref().map(|representatives| {
        let mut sequence = vec![1; order];
        for mut x in representatives.iter().copied() {
            while std::mem::replace(&mut sequence[x], -1) == 1 {
                x = x * blocks.multiplier % order;
            }
        }
        sequence
    }))
}

/// T-sequences of length 3n − 1, from the base sequences Z|W, Z|−W, X and Y (Turyn 1974).
pub fn t_sequences(t: usize) -> Option<[Sequence; 4]> {
    let TurynType { length, digits } =
        DATA.turyn_type.iter().find(|found| 3 * found.length - 1 == t)?;
    let mut bits: Vec<usize> =
        digits.chars().filter_map(|digit| Some(digit.to_digit(16)? as usize)).collect();
    bits[length - 1] <<= 1;
    let [x, y, z, mut w]: [Sequence; 4] =
        [3, 2, 1, 0].map(|bit| bits.iter().map(|digit| sign(digit >> bit)).collect());
    w.pop();
    let joined =
        |factor: i8| z.iter().copied().chain(w.iter().map(|entry| factor * entry)).collect();
    Some(from_base_sequences([joined(1), joined(-1), x, y]))
}
