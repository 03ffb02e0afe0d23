//! NEON, which takes a block in two halves.

use super::{Block, Products, Vectors};
use pulp::aarch64::Neon;
use pulp::{cast, i16x8, i32x4};

impl Vectors for Neon {
    #[inline(always)]
    fn plus(self, a: Block, b: Block) -> Block {
        let [a, b]: [[i16x8; 2]; 2] = [cast(a.0), cast(b.0)];
        Block(cast([self.wrapping_add_i16x8(a[0], b[0]), self.wrapping_add_i16x8(a[1], b[1])]))
    }

    #[inline(always)]
    fn minus(self, a: Block, b: Block) -> Block {
        let [a, b]: [[i16x8; 2]; 2] = [cast(a.0), cast(b.0)];
        Block(cast([self.wrapping_sub_i16x8(a[0], b[0]), self.wrapping_sub_i16x8(a[1], b[1])]))
    }

    #[inline(always)]
    fn add_products(self, sums: Products, a: Block, b: Block) -> Products {
        let ([a, b], mut sums): ([[[i16; 4]; 4]; 2], [i32x4; 2]) =
            ([cast(a.0), cast(b.0)], cast(sums));
        for (half, sum) in sums.iter_mut().enumerate() {
            let low = self.neon.vmull_s16(cast(a[2 * half]), cast(b[2 * half]));
            let high = self.neon.vmull_s16(cast(a[2 * half + 1]), cast(b[2 * half + 1]));
            *sum = self.wrapping_add_i32x4(*sum, cast(self.neon.vpaddq_s32(low, high)));
        }
        cast(sums)
    }

    #[inline(always)]
    fn total(self, sums: Products) -> u32 {
        let [low, high]: [i32x4; 2] = cast(sums);
        self.neon.vaddvq_s32(cast(self.wrapping_add_i32x4(low, high))) as u32
    }
}
