//! Sums of all equations side by side in 16-bit lanes.
//!
//! Lanes wrap round, which keeps small residuals exact whatever the sums are. The hot code uses
//! plain loops: a closure may escape inlining, and with it the caller's vector instructions.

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
}

/// Plain Rust, which the compiler turns into the target's baseline vectors, such as NEON or SSE2.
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

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;

// SAFETY, throughout: only `detect` makes an `Avx2`, and blocks and products are 256 plain bits.
#[cfg(target_arch = "x86_64")]
#[allow(clippy::missing_transmute_annotations)]
mod avx2 {
    use super::{Block, Products, Vectors};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    /// Proof that this processor has AVX2.
    #[derive(Clone, Copy)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Avx2> {
            is_x86_feature_detected!("avx2").then_some(Avx2(()))
        }
    }

    impl Vectors for Avx2 {
        #[inline(always)]
        fn plus(self, a: Block, b: Block) -> Block {
            unsafe { transmute(_mm256_add_epi16(transmute(a), transmute(b))) }
        }

        #[inline(always)]
        fn minus(self, a: Block, b: Block) -> Block {
            unsafe { transmute(_mm256_sub_epi16(transmute(a), transmute(b))) }
        }

        #[inline(always)]
        fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
            unsafe {
                transmute(_mm256_add_epi32(
                    transmute(sums),
                    _mm256_madd_epi16(transmute(a), transmute(b)),
                ))
            }
        }

        #[inline(always)]
        fn total(self, sums: Products) -> u32 {
            unsafe {
                let sums: __m256i = transmute(sums);
                let sums = _mm_add_epi32(
                    _mm256_castsi256_si128(sums),
                    _mm256_extracti128_si256::<1>(sums),
                );
                let sums = _mm_add_epi32(sums, _mm_shuffle_epi32::<0b0100_1110>(sums));
                _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32::<0b1011_0001>(sums)))
                    as u32
            }
        }
    }

    #[test]
    fn agrees_with_the_portable_code() {
        fn outcome(vectors: impl Vectors, [a, b, c]: [Block; 3]) -> (Products, u32) {
            let sums = vectors.add_products([7; 8], vectors.plus(a, b), vectors.minus(a, c));
            (sums, vectors.total(sums))
        }
        let Some(avx2) = Avx2::detect() else { return };
        let mut random = crate::algebra::random::Random::new(3);
        for _ in 0..1000 {
            let blocks =
                std::array::from_fn(|_| Block(std::array::from_fn(|_| random.bits() as i16)));
            assert_eq!(outcome(avx2, blocks), outcome(super::Portable, blocks));
        }
    }
}
