//! Arithmetic in `i32` and `i64` for runs in SIMD lanes. These are the fastest number types, and
//! exact, so they are tried first. The *limit* is a bound on the variables that is worked out from
//! the program beforehand, so that no operation needs a check.
//!
//! Operations wrap, and no result overflows while the variables are within their limit.

use super::lane::{Lane, comparisons};
use crate::chance::{Generator, times_word};
use crate::number::{Ball, select};
use prob_loop_model::algebra::power_of_two;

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
            fn is_out_of_range(self, limit: Self) -> bool {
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

            #[inline(always)]
            fn to_index(self) -> usize {
                self.cast_unsigned() as usize
            }

            $($more)*
        }
    )*};
}

/// The nearest whole number, for a value below 2^51 in size.
#[inline(always)]
fn nearest(value: f64) -> i64 {
    // Adding this constant leaves the integer in the low bits.
    const SHIFT: f64 = 1.5 * power_of_two(52);
    (value + SHIFT).to_bits().wrapping_sub(const { SHIFT.to_bits() }) as i64
}

// These methods use only what vectors can do: products of two words, and division in `f64`.
whole_lanes! {
    i32 {
        #[inline(always)]
        fn floor(self, divisor: Self) -> Self {
            // This quotient is 1/(2·divisor) or more from a whole number, far beyond its roundings.
            nearest((self as f64 + 0.5) * (1.0 / divisor as f64) - 0.5) as Self
        }

        #[inline(always)]
        fn uniform_below(self, generator: &mut Generator) -> Self {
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
            // Below 2^53 no quotient is rounded to a whole number.
            let quotient = (self as f64 / divisor as f64).floor();
            select(quotient.abs() < power_of_two(51), nearest(quotient), Self::MAX)
        }

        #[inline(always)]
        fn exceeds(self, total: Self, word: u32) -> (bool, bool) {
            let (top, rest) = times_word(total as u64, word);
            let most = top.wrapping_add(rest.wrapping_add(total as u64).wrapping_sub(1) >> 32);
            let exceeds = (top as Self) < self;
            (exceeds, exceeds & (most as Self >= self))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers at and around the powers of two and of three, up to `end`.
    fn edges(end: i64) -> Vec<i64> {
        let powers = (0..53).map(|e| 1 << e).chain((0..34).map(|e| 3_i64.pow(e))).chain([end]);
        powers.flat_map(|power| power - 2..=power + 2).filter(|n| (1..end).contains(n)).collect()
    }

    #[test]
    fn quotients_are_rounded_down_or_out_of_range() {
        let edges = edges(1 << 53);
        for (&size, &divisor) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
            let multiple = size / divisor * divisor;
            for value in [size, -size, multiple, multiple - 1, -multiple, 1 - multiple] {
                let quotient = value.div_euclid(divisor);
                let long = if quotient.abs() < 1 << 51 { quotient } else { i64::MAX };
                assert_eq!(value.floor(divisor), long, "{value} / {divisor}");
                if let (Ok(value), Ok(divisor)) = (i32::try_from(value), i32::try_from(divisor)) {
                    assert_eq!(i64::from(value.floor(divisor)), quotient, "{value} / {divisor}");
                }
            }
        }
    }

    #[test]
    fn a_weight_is_undecided_only_within_the_span_of_the_word() {
        for (total, word) in edges(1 << 53)
            .into_iter()
            .flat_map(|t| [0, 1, 77_777, 1 << 31, u32::MAX].map(|w| (t, w)))
        {
            let [least, end] = [0, 1].map(|more| i128::from(total) * (i128::from(word) + more));
            let near = [least, end].into_iter().flat_map(|at| (at >> 32) - 1..=(at >> 32) + 1);
            for weight in near.map(|weight| (weight as i64).clamp(0, total)) {
                let scaled = i128::from(weight) << 32;
                let expected = (scaled > least, scaled > least && scaled < end);
                assert_eq!(weight.exceeds(total, word), expected, "{weight} {total} {word}");
                if let Ok(total) = i32::try_from(total) {
                    assert_eq!((weight as i32).exceeds(total, word), expected);
                }
            }
        }
    }
}
