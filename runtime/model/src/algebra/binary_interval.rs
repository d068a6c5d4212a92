//! Intervals in binary floating point of any precision, whose operations round outwards. Unlike a
//! fraction, `exp(-10^6)` takes no more room here than `exp(-1)`.
//!
//! They enclose the irrational values of a program, so that the signs of those can be decided, and
//! powers that are too long for fractions.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::Rational;
use super::elementary::Elementary;
use crate::collections::MapEach;

/// A power with an exponent of 2 beyond this size is given up.
const MAX_EXPONENT: i64 = 1 << 34;
/// Ends are written as fractions only from `2^-MAX_WRITTEN` to `2^MAX_WRITTEN`.
const MAX_WRITTEN: i64 = 1 << 15;
/// An enclosure is tight if its width is at most `2^-TIGHT_BITS` times its size.
const TIGHT_BITS: u32 = 60;
/// The argument of `exp` is halved until its size is below `2^EXP_BITS`.
const EXP_BITS: i64 = 6;

/// The numbers from `low·2^exponent` to `high·2^exponent`. An operation keeps `bits` digits.
#[derive(Clone, Debug)]
pub struct BinaryInterval {
    low: BigInt,
    high: BigInt,
    exponent: i64,
}

impl BinaryInterval {
    /// An interval around a fraction.
    pub fn of(number: &Rational, bits: u32) -> Self {
        let number = number.big();
        let shift = i64::from(bits) + number.denom().bits() as i64 - number.numer().bits() as i64;
        let (above, below) = (number.numer() << shift.max(0), number.denom() << (-shift).max(0));
        Self { low: above.div_floor(&below), high: above.div_ceil(&below), exponent: -shift }
    }

    /// The sum.
    pub fn plus(&self, other: &Self, bits: u32) -> Self {
        let finest = self.size().max(other.size()) - i64::from(bits);
        let exponent = self.exponent.min(other.exponent).max(finest);
        let (left, right) = (self.at(exponent), other.at(exponent));
        Self { low: left.low + right.low, high: left.high + right.high, exponent }
    }

    /// The product.
    pub fn times(&self, other: &Self, bits: u32) -> Self {
        let in_order = |a: BigInt, b: BigInt| if a <= b { (a, b) } else { (b, a) };
        let by_low = in_order(&self.low * &other.low, &self.low * &other.high);
        let by_high = in_order(&self.high * &other.low, &self.high * &other.high);
        let (low, high) = (by_low.0.min(by_high.0), by_low.1.max(by_high.1));
        Self { low, high, exponent: self.exponent + other.exponent }.shortened(bits)
    }

    /// `None` if the result is too large or too small. The exponent is not 0.
    pub fn pow(&self, exponent: u64, bits: u32) -> Option<Self> {
        let in_range = |power: Self| (power.exponent.abs() <= MAX_EXPONENT).then_some(power);
        let mut power = in_range(self.clone())?;
        for bit in (0..exponent.ilog2()).rev() {
            power = power.times(&power, bits);
            if exponent >> bit & 1 == 1 {
                power = power.times(self, bits);
            }
            power = in_range(power)?;
        }
        Some(power)
    }

    /// `None` if the interval has 0.
    pub fn reciprocal(&self, bits: u32) -> Option<Self> {
        self.sign()?;
        let shift = self.size() - self.exponent + i64::from(bits);
        let unit = BigInt::one() << shift;
        let (low, high) = (unit.div_floor(&self.high), unit.div_ceil(&self.low));
        Some(Self { low, high, exponent: -shift - self.exponent })
    }

    /// `None` if the interval leaves the domain, or the result is too large or too small.
    pub fn image(&self, function: Elementary, bits: u32) -> Option<Self> {
        if function == Elementary::Exp && self.size() > EXP_BITS {
            let halvings = u32::try_from(self.size() - EXP_BITS).ok()?;
            let power = 1_u64.checked_shl(halvings)?;
            let halved = Self { exponent: self.exponent - i64::from(halvings), ..self.clone() };
            return halved.image(function, bits + halvings)?.pow(power, bits + halvings);
        }
        // Each function rises.
        let (low, high) = self.ends()?;
        let (low, high) = (function.enclose(&low, bits)?.0, function.enclose(&high, bits)?.1);
        let [lower, upper] = [low, high].map_each(|end| Self::of(&end, bits));
        let exponent = lower.exponent.min(upper.exponent);
        let hull = Self { low: lower.at(exponent).low, high: upper.at(exponent).high, exponent };
        Some(hull.shortened(bits))
    }

    /// The sign of all its numbers, if it lies on one side of 0.
    pub fn sign(&self) -> Option<Ordering> {
        match (self.low.is_positive(), self.high.is_negative()) {
            (true, _) => Some(Ordering::Greater),
            (_, true) => Some(Ordering::Less),
            _ => None,
        }
    }

    /// Whether it has one sign, and a width of at most `2^-60` times its size.
    pub fn is_tight(&self) -> bool {
        self.sign().is_some() && (&self.high - &self.low) << TIGHT_BITS <= self.low.abs()
    }

    /// Whether its ends are too large to be written as fractions.
    pub fn is_too_large(&self) -> bool {
        self.size() > MAX_WRITTEN
    }

    /// Two fractions around it, unless it [is too large](Self::is_too_large).
    pub fn ends(&self) -> Option<(Rational, Rational)> {
        if self.is_too_large() {
            return None;
        }
        let Self { low, high, exponent } = self.at(self.exponent.max(-MAX_WRITTEN));
        let fraction = |digits: BigInt| {
            let places = (-exponent).max(0) as u64;
            let shared = digits.trailing_zeros().map_or(places, |zeros| zeros.min(places));
            let above = digits >> shared << exponent.max(0);
            Rational::from_reduced(above, BigInt::one() << (places - shared))
        };
        Some((fraction(low), fraction(high)))
    }

    /// The first 63 digits of its lower end and their exponent of 2, if it is positive and tight.
    pub fn leading_digits(&self) -> Option<(u64, i64)> {
        let Self { low, exponent, .. } = self.at(self.size() - 63);
        let digits = low.to_u64().filter(|_| self.is_tight() && exponent.abs() <= MAX_EXPONENT)?;
        Some((digits, exponent))
    }

    /// Without the digits that are too fine to be written, so that its exponent has a lower bound.
    pub fn coarsened(self) -> Self {
        if self.exponent < -MAX_WRITTEN { self.at(-MAX_WRITTEN) } else { self }
    }

    /// With at most `bits` digits.
    pub fn shortened(self, bits: u32) -> Self {
        let exponent = self.size() - i64::from(bits);
        if exponent > self.exponent { self.at(exponent) } else { self }
    }

    /// The size of each number is below 2 to this power.
    fn size(&self) -> i64 {
        self.exponent + self.low.bits().max(self.high.bits()) as i64
    }

    /// With another exponent. The operator `>>` rounds down, also below 0.
    fn at(&self, exponent: i64) -> Self {
        match self.exponent - exponent {
            shift @ 0.. => Self { low: &self.low << shift, high: &self.high << shift, exponent },
            shift => Self { low: &self.low >> -shift, high: -(-&self.high >> -shift), exponent },
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fraction() -> impl Strategy<Value = Rational> {
        (1..i64::MAX, 1..i64::MAX, 0..200_u32, any::<bool>()).prop_map(
            |(above, below, up, sign)| {
                Rational::new(if sign { above } else { -above }, below) * Rational::from(3).pow(up)
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn each_operation_encloses_its_exact_result(a in fraction(), b in fraction(), bits in 4..100_u32) {
            let [x, y] = [&a, &b].map(|number| BinaryInterval::of(number, bits));
            let inverse = y.reciprocal(bits).unwrap();
            for (found, exact) in [
                (x.plus(&inverse, bits), &a + Rational::ONE / &b),
                (x.plus(&y, bits), &a + &b),
                (x.times(&y, bits), &a * &b),
                (x.pow(5, bits).unwrap(), a.pow(5)),
                (inverse, Rational::ONE / &b),
            ] {
                let (low, high) = found.ends().unwrap();
                prop_assert!(low <= exact && exact <= high);
                if let Some((digits, exponent)) = found.leading_digits() {
                    let scale = Rational::from(2).pow(exponent.unsigned_abs() as u32);
                    let scaled = if exponent < 0 { exact * scale } else { exact / scale };
                    // That is far less than one rounding of an `f64`.
                    prop_assert!(Rational::from(digits) <= scaled && scaled <= Rational::from(digits + 16));
                }
            }
        }
    }

    #[test]
    fn an_exponential_that_is_squared_meets_the_direct_one() {
        for argument in [Rational::new(-7001, 3), Rational::new(999, 7)] {
            let found = BinaryInterval::of(&argument, 96).image(Elementary::Exp, 96).unwrap();
            let (least, most) = Elementary::Exp.enclose(&argument, 300).unwrap();
            let (low, high) = found.ends().unwrap();
            assert!(found.is_tight() && low <= least && most <= high);
        }
    }
}
