//! The instruction sets of x86-64.

// SAFETY, throughout: only `detect` makes an `Avx2` or an `Avx512`, and blocks and products are
// 256 plain bits.
#![allow(clippy::missing_transmute_annotations)]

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
            let sums =
                _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            let sums = _mm_add_epi32(sums, _mm_shuffle_epi32::<0b0100_1110>(sums));
            _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32::<0b1011_0001>(sums))) as u32
        }
    }
}

/// Proof that this processor has AVX-512. It takes blocks two at a time, and an odd one by AVX2.
#[derive(Clone, Copy)]
pub struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Option<Avx512> {
        let detected = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| detected).map(Avx512)
    }

    #[inline(always)]
    fn replaced(self, sums: [Block; 2], leaving: [Block; 2], entering: [Block; 2]) -> __m512i {
        unsafe {
            _mm512_add_epi16(
                _mm512_sub_epi16(transmute(sums), transmute(leaving)),
                transmute(entering),
            )
        }
    }
}

impl Vectors for Avx512 {
    #[inline(always)]
    fn plus(self, a: Block, b: Block) -> Block {
        self.0.plus(a, b)
    }

    #[inline(always)]
    fn minus(self, a: Block, b: Block) -> Block {
        self.0.minus(a, b)
    }

    #[inline(always)]
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
        self.0.add_products(sums, a, b)
    }

    #[inline(always)]
    fn total(self, sums: Products) -> u32 {
        self.0.total(sums)
    }

    #[inline(always)]
    fn squares_after(
        self,
        sums: &[Block],
        leaving: &[Block],
        entering: &[Block],
        pair: Option<&[Block]>,
    ) -> Products {
        let length = sums.len();
        let (sums, odd_sum) = sums.as_chunks::<2>();
        let (leaving, odd_leaving) = leaving[..length].as_chunks::<2>();
        let (entering, odd_entering) = entering[..length].as_chunks::<2>();
        let (pair, odd_pair) = match pair {
            Some(pair) => Some(pair[..length].as_chunks::<2>()).unzip(),
            None => (None, None),
        };
        let odd = self.0.squares_after(odd_sum, odd_leaving, odd_entering, odd_pair);
        unsafe {
            let mut squares = _mm512_setzero_si512();
            for i in 0..sums.len() {
                let mut after = self.replaced(sums[i], leaving[i], entering[i]);
                if let Some(pair) = pair {
                    after = _mm512_sub_epi16(after, transmute(pair[i]));
                }
                squares = _mm512_add_epi32(squares, _mm512_madd_epi16(after, after));
            }
            let [low, high]: [__m256i; 2] = transmute(squares);
            transmute(_mm256_add_epi32(_mm256_add_epi32(low, high), transmute(odd)))
        }
    }

    #[inline(always)]
    fn replace(self, sums: &mut [Block], leaving: &[Block], entering: &[Block]) {
        let (sums, odd_sum) = sums.as_chunks_mut::<2>();
        let (leaving, odd_leaving) = leaving.as_chunks::<2>();
        let (entering, odd_entering) = entering.as_chunks::<2>();
        for ((sum, gone), new) in sums.iter_mut().zip(leaving).zip(entering) {
            *sum = unsafe { transmute(self.replaced(*sum, *gone, *new)) };
        }
        self.0.replace(odd_sum, odd_leaving, odd_entering);
    }
}

#[cfg(test)]
mod tests {
    use super::super::Portable;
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
            assert!(Avx2::detect().is_none_or(|avx2| outcome(avx2, &blocks) == expected));
            assert!(Avx512::detect().is_none_or(|avx512| outcome(avx512, &blocks) == expected));
        }
    }
}
