//! Sums of all equations side by side in 16-bit lanes.
//!
//! Lanes wrap round, which keeps small residuals exact whatever the sums are. The hot code uses
//! plain loops: a closure may escape inlining, and with it the caller's vector instructions.

#[cfg(target_arch = "aarch64")]
mod arm;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::algebra::random::mix;

pub const LANES: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct Block(pub [i16; LANES]);

pub fn lane(blocks: &mut [Block], index: usize) -> &mut i16 {
    &mut blocks[index / LANES].0[index % LANES]
}

/// Random weights for a linear hash: the hash of a sum is the sum of the hashes.
pub fn hash_weights(blocks: usize) -> Vec<Block> {
    let weights =
        |block| Block(std::array::from_fn(|lane| mix((block * LANES + lane) as u64) as i16));
    (0..blocks).map(weights).collect()
}

/// Eight running sums of products, two lanes to each.
pub type Products = [i32; LANES / 2];

/// Joins the products of a vector with [`hash_weights`] into its hash.
#[inline(always)]
pub fn hash(products: Products) -> u64 {
    let mut hash = 0u64;
    for (index, product) in products.into_iter().enumerate() {
        hash = hash.wrapping_add((product as u64).wrapping_mul(mix(index as u64)));
    }
    hash
}

/// An instruction set. All give the same results, so a seed means the same on every machine.
pub trait Vectors: Copy {
    fn plus(self, a: Block, b: Block) -> Block;
    fn minus(self, a: Block, b: Block) -> Block;
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products;
    fn total(self, sums: Products) -> u32;

    /// The squares of `sums − leaving + entering − pair`, which are all of one length.
    #[inline(always)]
    fn squares_after(
        self,
        sums: &[Block],
        leaving: &[Block],
        entering: &[Block],
        pair: Option<&[Block]>,
    ) -> Products {
        let mut squares = Products::default();
        for i in 0..sums.len() {
            let mut after = self.plus(self.minus(sums[i], leaving[i]), entering[i]);
            if let Some(pair) = pair {
                after = self.minus(after, pair[i]);
            }
            squares = self.add_products(squares, after, after);
        }
        squares
    }

    /// Takes `leaving` from `sums` and adds `entering`.
    #[inline(always)]
    fn replace(self, sums: &mut [Block], leaving: &[Block], entering: &[Block]) {
        for ((sum, gone), new) in sums.iter_mut().zip(leaving).zip(entering) {
            *sum = self.plus(self.minus(*sum, *gone), *new);
        }
    }
}

/// Plain Rust, for any other processor.
#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors for Portable {
    #[inline(always)]
    fn plus(self, a: Block, b: Block) -> Block {
        Block(std::array::from_fn(|lane| a.0[lane].wrapping_add(b.0[lane])))
    }

    #[inline(always)]
    fn minus(self, a: Block, b: Block) -> Block {
        Block(std::array::from_fn(|lane| a.0[lane].wrapping_sub(b.0[lane])))
    }

    #[inline(always)]
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
        let product = |lane: usize| i32::from(a.0[lane]) * i32::from(b.0[lane]);
        std::array::from_fn(|i| {
            sums[i].wrapping_add(product(2 * i)).wrapping_add(product(2 * i + 1))
        })
    }

    #[inline(always)]
    fn total(self, sums: Products) -> u32 {
        sums.into_iter().fold(0, i32::wrapping_add) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random::Random;

    type Outcome = ([Products; 2], Products, u32, Vec<Block>);

    fn outcome(vectors: impl Vectors, [a, b, c, d]: &[Vec<Block>; 4]) -> Outcome {
        let squares = [None, Some(&d[..])].map(|pair| vectors.squares_after(a, b, c, pair));
        let products =
            vectors.add_products([7; 8], vectors.plus(a[0], b[0]), vectors.minus(c[0], d[0]));
        let mut replaced = a.clone();
        vectors.replace(&mut replaced, b, c);
        (squares, products, vectors.total(products), replaced)
    }

    #[test]
    fn every_instruction_set_here_agrees_with_the_portable_code() {
        let mut random = Random::new(3);
        for width in (1..=7).cycle().take(700) {
            let mut block = |_| Block(std::array::from_fn(|_| random.bits() as i16));
            let blocks = std::array::from_fn(|_| (0..width).map(&mut block).collect());
            let expected = outcome(Portable, &blocks);
            #[cfg(target_arch = "aarch64")]
            assert!(
                pulp::aarch64::Neon::try_new()
                    .is_none_or(|neon| outcome(neon, &blocks) == expected)
            );
            #[cfg(target_arch = "x86_64")]
            assert!(pulp::x86::V3::try_new().is_none_or(|avx2| outcome(avx2, &blocks) == expected));
            #[cfg(target_arch = "x86_64")]
            assert!(
                pulp::x86::V4::try_new().is_none_or(|avx512| outcome(avx512, &blocks) == expected)
            );
        }
    }
}
