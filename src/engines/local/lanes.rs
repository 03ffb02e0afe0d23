//! Sums of all equations side by side in 16-bit lanes.
//!
//! Lanes wrap round, which keeps small residuals exact whatever the sums are.

use crate::algebra::random::mix;

pub const LANES: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct Block(pub [i16; LANES]);

impl Block {
    #[inline(always)]
    pub fn plus(self, other: Block) -> Block {
        Block(std::array::from_fn(|lane| self.0[lane].wrapping_add(other.0[lane])))
    }

    #[inline(always)]
    pub fn minus(self, other: Block) -> Block {
        Block(std::array::from_fn(|lane| self.0[lane].wrapping_sub(other.0[lane])))
    }
}

pub fn lane(blocks: &mut [Block], index: usize) -> &mut i16 {
    &mut blocks[index / LANES].0[index % LANES]
}

/// Random weights for a linear hash: the hash of a sum is the sum of the hashes.
pub fn hash_weights(blocks: usize) -> Vec<[u64; LANES]> {
    (0..blocks)
        .map(|block| std::array::from_fn(|lane| mix((block * LANES + lane) as u64)))
        .collect()
}

#[inline(always)]
pub fn hash(block: Block, weights: &[u64; LANES]) -> u64 {
    block.0.iter().zip(weights).fold(0, |sum: u64, (&value, weight)| {
        sum.wrapping_add((value as u64).wrapping_mul(*weight))
    })
}

/// A way to add up squares of lanes. All ways give the same sum, modulo 2^32.
pub trait Squares: Copy {
    fn sum(self, blocks: impl Iterator<Item = Block>) -> u32;
}

/// Plain Rust, which the compiler turns into the target's baseline vectors, such as NEON or SSE2.
#[derive(Clone, Copy)]
pub struct Portable;

impl Squares for Portable {
    #[inline(always)]
    fn sum(self, blocks: impl Iterator<Item = Block>) -> u32 {
        let square = |sum: i32, &value: &i16| sum.wrapping_add(i32::from(value) * i32::from(value));
        blocks.fold(0, |sum, block| block.0.iter().fold(sum, square)) as u32
    }
}

/// Proof that this processor has AVX2.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        is_x86_feature_detected!("avx2").then_some(Avx2(()))
    }
}

#[cfg(target_arch = "x86_64")]
impl Squares for Avx2 {
    #[inline(always)]
    fn sum(self, blocks: impl Iterator<Item = Block>) -> u32 {
        use std::arch::x86_64::*;
        // SAFETY: only `detect` makes an `Avx2`, and a block has the size of a 256-bit vector.
        unsafe {
            let mut sums = _mm256_setzero_si256();
            for block in blocks {
                let values = std::mem::transmute::<Block, __m256i>(block);
                sums = _mm256_add_epi32(sums, _mm256_madd_epi16(values, values));
            }
            let sums =
                _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            let sums = _mm_add_epi32(sums, _mm_shuffle_epi32::<0b0100_1110>(sums));
            _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32::<0b1011_0001>(sums))) as u32
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::algebra::random::Random;

    #[test]
    fn vector_and_portable_sums_agree() {
        let Some(avx2) = Avx2::detect() else { return };
        let mut random = Random::new(3);
        for count in 1..40 {
            let blocks: Vec<_> =
                (0..count).map(|_| Block(std::array::from_fn(|_| random.bits() as i16))).collect();
            assert_eq!(avx2.sum(blocks.iter().copied()), Portable.sum(blocks.iter().copied()));
        }
    }
}
