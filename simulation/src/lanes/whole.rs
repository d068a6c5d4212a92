//! Whole numbers in lanes.

use super::lane::{Lane, comparisons};
use crate::chance::Generator;
use crate::number::{Ball, select, two_to};

/// Whole numbers, whose limit is a power of two.
macro_rules! whole_lanes {
    ($($whole:ty { $($more:item)* })*) => {$(
        impl Lane for $whole {
            const ZERO: Self = 0;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn escapes(self, limit: Self) -> bool {
                self.wrapping_add(limit) & limit.wrapping_mul(-2) != 0
            }

            #[inline(always)]
            fn has_sign(self, _: f64) -> bool {
                true
            }

            comparisons!(number => number, 0);

            #[inline(always)]
            fn from_ball(ball: Ball) -> Self {
                if ball.middle.is_nan() { Self::MAX } else { ball.middle as Self }
            }

            #[inline(always)]
            fn to_ball(self) -> Ball {
                Ball::exact(self as f64)
            }

            $($more)*
        }
    )*};
}

whole_lanes! {
    // These keep to what vectors can do: products of two words, and division in `f64`.
    i32 {
        #[inline(always)]
        fn floor(self, divisor: Self) -> Self {
            // Adding this leaves a small whole number in the low bits.
            const SHIFT: f64 = 1.5 * two_to(52);
            ((self as f64 / divisor as f64).floor() + SHIFT).to_bits() as Self
        }

        #[inline(always)]
        fn below(self, generator: &mut Generator) -> Self {
            // A count of 0 or 1 gives 0 for any word.
            let product = self as u32 as u64 * generator.word_if(self > 1) as u64;
            let needs_more = product as u32 > (self as u32).wrapping_neg();
            select(needs_more, Self::MAX, (product >> 32) as Self)
        }

        #[inline(always)]
        fn exceeds(self, total: Self, word: u32) -> (bool, bool) {
            let product = total as u32 as u64 * word as u64;
            let high = (product >> 32) as Self;
            let carries = product as u32 > (total as u32).wrapping_neg();
            (high < self, carries & (high.wrapping_add(1) == self))
        }
    }
    i64 {
        #[inline(always)]
        fn floor(self, divisor: Self) -> Self {
            self.div_euclid(divisor)
        }

        #[inline(always)]
        fn exceeds(self, total: Self, word: u32) -> (bool, bool) {
            let gap = ((self as i128) << 32) - total as i128 * word as i128;
            (gap > 0, (gap > 0) & (gap < total as i128))
        }
    }
}
