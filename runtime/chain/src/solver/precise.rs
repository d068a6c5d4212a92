//! Positive numbers with 128 binary digits and a count of their roundings. A loop of `n` rounds
//! multiplies the error of one round by `n`, so 53 digits are too few for a billion rounds.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::mass::{EnclosedMass, Mass};
use super::rounded::Rounded;
use prob_loop_model::algebra::{Meter, Rational, power_of_two};

/// One rounding changes the logarithm of a number by less than `2^-ROUNDING_BITS`. Each operation
/// cuts less than 3 off at least `2^126`.
const ROUNDING_BITS: i64 = 124;
/// Sums of two exponents up to this cannot overflow.
const MAX_EXPONENT: i64 = 1 << 61;
/// A number beyond 2 to this power, or below its reciprocal, is too long to be written as a fraction.
const MAX_WRITTEN: i64 = 1 << 15;

/// Exactly 0, or `digits·2^exponent` up to its roundings.
#[derive(Clone, Copy, Debug)]
pub struct Precise {
    /// 0, or at least `2^127`.
    digits: u128,
    exponent: i64,
    /// At least half the number of roundings. The count is itself rounded in each operation, but
    /// halving it would take `2^51` of them.
    roundings: f64,
}

impl Precise {
    /// `digits` is at least `2^126`.
    #[inline(always)]
    fn new(digits: u128, exponent: i64, roundings: f64) -> Self {
        let shift = (digits >> 127) as u32 ^ 1;
        let (digits, exponent) = (digits << shift, exponent - i64::from(shift));
        if exponent.abs() > MAX_EXPONENT {
            return Self { digits, exponent: 0, roundings: f64::INFINITY };
        }
        Self { digits, exponent, roundings }
    }

    /// The same positive number, which is no more accurate for it.
    pub fn of_rounded(number: Rounded) -> Self {
        match number.range().filter(|(low, _)| low.is_positive()) {
            Some((low, high)) => {
                let error = ((high - &low) / &low).to_f64() * power_of_two(ROUNDING_BITS);
                Self { roundings: error + 1.0, ..Self::of(&low) }
            }
            None => Self::new(1 << 127, 0, f64::INFINITY),
        }
    }

    /// A bound on the error of its logarithm.
    pub fn error(&self) -> f64 {
        self.roundings * power_of_two(1 - ROUNDING_BITS)
    }

    /// `above/below·2^exponent`, where neither is 0.
    fn quotient(above: &BigInt, below: &BigInt, exponent: i64, roundings: f64) -> Self {
        let shift = 127 + below.bits() as i64 - above.bits() as i64;
        let digits = (above << shift.max(0)) / (below << (-shift).max(0));
        let digits = digits.to_u128().expect("the quotient has 127 or 128 bits");
        Self::new(digits, exponent - shift, roundings + 1.0)
    }
}

impl Mass for Precise {
    const ZERO: Self = Self { digits: 0, exponent: 0, roundings: 0.0 };

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.digits == 0
    }

    #[inline(always)]
    fn add(&mut self, other: &Self, _: &Meter) {
        if self.digits == 0 {
            *self = *other;
        } else if other.digits != 0 {
            let (large, small) =
                if self.exponent >= other.exponent { (*self, *other) } else { (*other, *self) };
            let shift = large.exponent - small.exponent + 1;
            let digits = (large.digits >> 1) + if shift < 128 { small.digits >> shift } else { 0 };
            let most = if large.roundings > small.roundings { large } else { small }.roundings;
            *self = Self::new(digits, large.exponent + 1, most + 1.0);
        }
    }

    #[inline(always)]
    fn times(&self, other: &Self, _: &Meter) -> Self {
        if self.digits == 0 || other.digits == 0 {
            return Self::ZERO;
        }
        let (high, low) = (self.digits >> 64, self.digits as u64 as u128);
        let (other_high, other_low) = (other.digits >> 64, other.digits as u64 as u128);
        let digits = high * other_high + ((high * other_low) >> 64) + ((low * other_high) >> 64);
        let roundings = self.roundings + other.roundings + 1.0;
        Self::new(digits, self.exponent + other.exponent + 128, roundings)
    }

    fn over(&self, other: &Self, _: &Meter) -> Self {
        if self.digits == 0 {
            return Self::ZERO;
        }
        let (exponent, roundings) =
            (self.exponent - other.exponent, self.roundings + other.roundings);
        Self::quotient(&self.digits.into(), &other.digits.into(), exponent, roundings)
    }
}

impl EnclosedMass for Precise {
    fn of(number: &Rational) -> Self {
        if number.is_zero() {
            return Self::ZERO;
        }
        let number = number.big();
        Self::quotient(number.numer(), number.denom(), 0, 0.0)
    }

    fn range(&self) -> Option<(Rational, Rational)> {
        let power = |exponent: i64| {
            let base = if exponent < 0 { Rational::new(1, 2) } else { Rational::from(2) };
            base.pow(exponent.unsigned_abs() as u32)
        };
        if self.digits == 0 {
            return Some((Rational::ZERO, Rational::ZERO));
        } else if self.error() > 0.25 || self.exponent > MAX_WRITTEN {
            return None;
        } else if self.exponent < -MAX_WRITTEN {
            return Some((Rational::ZERO, power(129 - MAX_WRITTEN)));
        }
        // For `x` up to 1, `exp(x)` is at most `1 + 2x`, and `exp(-x)` is at least `1 - x`.
        let error = Rational::from_f64(2.0 * self.error())?;
        let middle = Rational::from_reduced(self.digits.into(), 1.into()) * power(self.exponent);
        Some((&middle * (Rational::ONE - &error), middle * (Rational::ONE + error)))
    }

    #[inline(always)]
    fn rough(&self) -> f64 {
        match self.exponent + 64 {
            ..-1000 => 0.0,
            900.. => f64::INFINITY,
            exponent => (self.digits >> 64) as u64 as f64 * power_of_two(exponent),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fraction() -> impl Strategy<Value = Rational> {
        (0..i64::MAX, 1..i64::MAX, 0..8_u32, 0..8_u32).prop_map(|(above, below, up, down)| {
            let step = Rational::from(3_i64.pow(20));
            Rational::new(above, below) * step.pow(up) / step.pow(down)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn results_are_enclosed_closely(a in fraction(), b in fraction(), c in fraction()) {
            let (meter, c) = (&Meter::new(0), c + Rational::ONE);
            let mut found = Precise::of(&a).times(&Precise::of(&b), meter);
            found.add(&Precise::of(&a), meter);
            found = found.over(&Precise::of(&c), meter);
            let mut exact = (&a * &b + &a) / &c;
            // Each squaring doubles the error.
            for _ in 0..4 {
                (found, exact) = (found.times(&found, meter), exact.pow(2));
            }
            let (low, high) = found.range().unwrap();
            prop_assert!(low <= exact && exact <= high);
            prop_assert!(high - low <= exact * Rational::new(1, 2).pow(112));

            let (low, high) = Precise::of_rounded(Rounded::of(&c)).range().unwrap();
            prop_assert!(low <= c && c <= high);
        }
    }
}
