//! Nonnegative numbers `mantissa·2^exponent` in whole-number arithmetic that rounds one way.
//!
//! Long iterations on exact fractions would be slow. Rounding every step down, or every step up,
//! keeps the result a rigorous bound.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::Rational;

/// Anything below `2^-TINY` is 0 from below and `2^-TINY` from above, when it becomes a fraction.
const TINY: i64 = 1 << 17;
/// Exponents stay above this, so that their sums cannot overflow.
const LEAST_EXPONENT: i64 = -(1 << 60);

/// The mantissa has its top bit set, or the number is [`Dyadic::ZERO`], so the derived order is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dyadic {
    exponent: i64,
    mantissa: u64,
}

impl Dyadic {
    /// The number 0.
    pub const ZERO: Self = Self { exponent: i64::MIN, mantissa: 0 };
    /// The number 1.
    pub const ONE: Self = Self::power_of_two(0);
    /// A positive number below every ratio of a loop's probabilities.
    pub const MINUTE: Self = Self::power_of_two(-TINY);

    /// 2 to the power `exponent`.
    pub const fn power_of_two(exponent: i64) -> Self {
        Self { exponent: exponent - 63, mantissa: 1 << 63 }
    }

    /// The positive number halfway between two others by count, if there is one between them.
    pub fn between(self, other: Self) -> Option<Self> {
        let rank = |number: Self| {
            (i128::from(number.exponent) << 63) + i128::from(number.mantissa - (1 << 63))
        };
        let middle = (rank(self) + rank(other)) >> 1;
        let middle = Self { exponent: (middle >> 63) as i64, mantissa: middle as u64 | 1 << 63 };
        (middle != self && middle != other).then_some(middle)
    }
}

/// Arithmetic whose results are never above, or never below, the exact ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Towards 0, which gives lower bounds.
    Down,
    /// Away from 0, which gives upper bounds.
    Up,
}

impl Rounding {
    /// The other direction.
    pub fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }

    /// The better of two bounds from this side.
    pub fn tighter(self, left: Dyadic, right: Dyadic) -> Dyadic {
        if self == Self::Up { left.min(right) } else { left.max(right) }
    }

    /// A nonnegative fraction.
    pub fn of(self, value: &Rational) -> Dyadic {
        let value = value.big();
        let shift = 65 + value.denom().bits() as i64 - value.numer().bits() as i64;
        let (above, below) = (value.numer() << shift.max(0), value.denom() << (-shift).max(0));
        self.rounded((&above / &below).to_u128().unwrap_or(0), -shift, !(above % below).is_zero())
    }

    /// `number` as a fraction, rounded in this direction if it is too small to write out.
    pub fn to_rational(self, number: Dyadic) -> Rational {
        let number = if number < Dyadic::MINUTE && number != Dyadic::ZERO && self == Self::Up {
            Dyadic::MINUTE
        } else {
            number
        };
        if number < Dyadic::MINUTE {
            return Rational::ZERO;
        }
        let zeros = number.mantissa.trailing_zeros();
        let exponent = number.exponent + i64::from(zeros);
        Rational::from_reduced(
            BigInt::from(number.mantissa >> zeros) << exponent.max(0),
            BigInt::one() << (-exponent).max(0),
        )
    }

    /// The sum, rounded in this direction.
    pub fn plus(self, left: Dyadic, right: Dyadic) -> Dyadic {
        let (large, small) = (left.max(right), left.min(right));
        if small == Dyadic::ZERO {
            return large;
        }
        let gap = (large.exponent - small.exponent).min(127) as u32;
        let widened = u128::from(small.mantissa) << 63;
        let sum = (u128::from(large.mantissa) << 63) + (widened >> gap);
        self.rounded(sum, large.exponent - 63, widened.trailing_zeros() < gap)
    }

    /// The product, rounded in this direction.
    pub fn times(self, left: Dyadic, right: Dyadic) -> Dyadic {
        if left == Dyadic::ZERO || right == Dyadic::ZERO {
            return Dyadic::ZERO;
        }
        self.rounded(
            u128::from(left.mantissa) * u128::from(right.mantissa),
            left.exponent + right.exponent,
            false,
        )
    }

    /// A power, which may be negative only if the base is positive.
    pub fn pow(self, base: Dyadic, exponent: i64) -> Dyadic {
        let base = if exponent >= 0 {
            base
        } else {
            let (dividend, divisor) = (1_u128 << 127, u128::from(base.mantissa));
            self.rounded(dividend / divisor, -127 - base.exponent, dividend % divisor != 0)
        };
        let exponent = exponent.unsigned_abs();
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Dyadic::ONE, |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times(square, base) } else { square }
        })
    }

    /// `wide·2^exponent`, where `wide` is 0 or has at least 64 bits, and `is_cut` if it was rounded down.
    fn rounded(self, wide: u128, exponent: i64, is_cut: bool) -> Dyadic {
        if wide == 0 {
            return Dyadic::ZERO;
        }
        let excess = 64 - wide.leading_zeros();
        let carry = self == Self::Up && (is_cut || wide.trailing_zeros() < excess);
        let exponent = exponent + i64::from(excess);
        match ((wide >> excess) as u64).checked_add(u64::from(carry)) {
            _ if exponent < LEAST_EXPONENT && self == Self::Down => Dyadic::ZERO,
            Some(mantissa) => Dyadic { exponent: exponent.max(LEAST_EXPONENT), mantissa },
            None => Dyadic::power_of_two(exponent.max(LEAST_EXPONENT) + 64),
        }
    }
}
