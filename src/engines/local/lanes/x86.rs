//! The instruction sets of x86-64. `pulp` hands out their tokens only where the processor has them.

use super::{Block, Products, Vectors};
use pulp::x86::{V3, V4};
use pulp::{cast, i16x32, i32x4, i32x8};

/// AVX2.
impl Vectors for V3 {
    #[inline(always)]
    fn plus(self, a: Block, b: Block) -> Block {
        Block(cast(self.wrapping_add_i16x16(cast(a.0), cast(b.0))))
    }

    #[inline(always)]
    fn minus(self, a: Block, b: Block) -> Block {
        Block(cast(self.wrapping_sub_i16x16(cast(a.0), cast(b.0))))
    }

    #[inline(always)]
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
        cast(self.wrapping_add_i32x8(
            cast(sums),
            self.multiply_wrapping_add_adjacent_i16x16(cast(a.0), cast(b.0)),
        ))
    }

    #[inline(always)]
    fn total(self, sums: Products) -> u32 {
        let [low, high]: [i32x4; 2] = cast(sums);
        let sums = self.sse2._mm_add_epi32(cast(low), cast(high));
        let sums = self.sse2._mm_add_epi32(sums, self.sse2._mm_shuffle_epi32::<0b0100_1110>(sums));
        self.sse2._mm_cvtsi128_si32(
            self.sse2._mm_add_epi32(sums, self.sse2._mm_shuffle_epi32::<0b1011_0001>(sums)),
        ) as u32
    }
}

#[inline(always)]
fn wide([low, high]: [Block; 2]) -> i16x32 {
    cast([low.0, high.0])
}

/// `sums − leaving + entering`, two blocks at a time.
#[inline(always)]
fn replaced(simd: V4, sums: [Block; 2], leaving: [Block; 2], entering: [Block; 2]) -> i16x32 {
    simd.wrapping_add_i16x32(simd.wrapping_sub_i16x32(wide(sums), wide(leaving)), wide(entering))
}

/// AVX-512. It takes blocks two at a time, and an odd one by AVX2.
impl Vectors for V4 {
    #[inline(always)]
    fn plus(self, a: Block, b: Block) -> Block {
        V3::plus(*self, a, b)
    }

    #[inline(always)]
    fn minus(self, a: Block, b: Block) -> Block {
        V3::minus(*self, a, b)
    }

    #[inline(always)]
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
        V3::add_products(*self, sums, a, b)
    }

    #[inline(always)]
    fn total(self, sums: Products) -> u32 {
        V3::total(*self, sums)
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
        let odd = V3::squares_after(*self, odd_sum, odd_leaving, odd_entering, odd_pair);
        let mut squares = self.splat_i32x16(0);
        for i in 0..sums.len() {
            let mut after = replaced(self, sums[i], leaving[i], entering[i]);
            if let Some(pair) = pair {
                after = self.wrapping_sub_i16x32(after, wide(pair[i]));
            }
            squares = self.wrapping_add_i32x16(
                squares,
                self.multiply_wrapping_add_adjacent_i16x32(after, after),
            );
        }
        let [low, high]: [i32x8; 2] = cast(squares);
        cast(self.wrapping_add_i32x8(self.wrapping_add_i32x8(low, high), cast(odd)))
    }

    #[inline(always)]
    fn replace(self, sums: &mut [Block], leaving: &[Block], entering: &[Block]) {
        let (sums, odd_sum) = sums.as_chunks_mut::<2>();
        let (leaving, odd_leaving) = leaving.as_chunks::<2>();
        let (entering, odd_entering) = entering.as_chunks::<2>();
        for ((sum, gone), new) in sums.iter_mut().zip(leaving).zip(entering) {
            let [low, high] = cast(replaced(self, *sum, *gone, *new));
            *sum = [Block(low), Block(high)];
        }
        V3::replace(*self, odd_sum, odd_leaving, odd_entering);
    }
}
