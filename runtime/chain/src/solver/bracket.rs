//! Numbers that are at least 0, as two floating-point ends that are moved outwards after each
//! operation. That takes no branch, so they are several times quicker than [`Rounded`] numbers. But
//! they know nothing of a number below [`SLACK`] except that it is as small.

use super::mass::{EnclosedMass, Mass};
use super::rounded::Rounded;
use prob_loop_model::algebra::{Meter, Rational, power_of_two};

/// More than any error from underflow, and a number whose square does not underflow.
const SLACK: f64 = power_of_two(-500);
/// More than four roundings: two in an operation, and two in moving an end.
const MARGIN: f64 = 3.0 * f64::EPSILON;

/// The upper end is 0 only if the number is. It is infinite or NaN after an overflow.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub struct Bracket {
    low: f64,
    high: f64,
}

impl Bracket {
    #[inline(always)]
    fn around(low: f64, high: f64) -> Self {
        let low = low * (1.0 - MARGIN) - SLACK;
        Self { low: if low > 0.0 { low } else { 0.0 }, high: high * (1.0 + MARGIN) + SLACK }
    }

    pub fn of_rounded(number: Rounded) -> Self {
        let (low, high) = number.float_range();
        Self { low, high }
    }

    /// Its width as a share of its upper end, or NaN.
    pub fn error(&self) -> f64 {
        (self.high - self.low) / self.high
    }
}

impl Mass for Bracket {
    const ZERO: Self = Self { low: 0.0, high: 0.0 };

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.high == 0.0
    }

    #[inline(always)]
    fn add(&mut self, other: &Self, _: &Meter) {
        if !other.is_zero() {
            *self = Self::around(self.low + other.low, self.high + other.high);
        }
    }

    #[inline(always)]
    fn times(&self, other: &Self, _: &Meter) -> Self {
        match self.is_zero() || other.is_zero() {
            true => Self::ZERO,
            false => Self::around(self.low * other.low, self.high * other.high),
        }
    }

    /// The divisor has not overflowed.
    fn over(&self, other: &Self, _: &Meter) -> Self {
        match self.is_zero() {
            true => Self::ZERO,
            false => Self::around(self.low / other.high, self.high / other.low),
        }
    }

    /// The upper end is above 0 afterwards, even if a factor is 0.
    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self, _: &Meter) {
        *self = Self::around(self.low + left.low * right.low, self.high + left.high * right.high);
    }
}

impl EnclosedMass for Bracket {
    fn of(number: &Rational) -> Self {
        match number.to_i64().filter(|whole| *whole < 1 << 53) {
            Some(whole) => Self { low: whole as f64, high: whole as f64 },
            None => Self::of_rounded(Rounded::of(number)),
        }
    }

    fn range(&self) -> Option<(Rational, Rational)> {
        Rational::from_f64(self.low).zip(Rational::from_f64(self.high))
    }

    #[inline(always)]
    fn rough(&self) -> f64 {
        self.high
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fraction() -> impl Strategy<Value = Rational> {
        (0..i64::MAX, 1..i64::MAX, 0..30_u32).prop_map(|(above, below, down)| {
            Rational::new(above, below) / Rational::from(3_i64.pow(20)).pow(down.saturating_sub(10))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 256, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn each_operation_encloses_its_result(a in fraction(), b in fraction(), c in fraction()) {
            // The ends of the operands are exact, so no slack of theirs hides a missing margin.
            let [x, y, z] = [&a, &b, &(c + Rational::ONE)].map(Rational::to_f64);
            let [a, b, c] = [x, y, z].map(|number| Rational::from_f64(number).unwrap());
            let [x, y, z] = [x, y, z].map(|number| Bracket { low: number, high: number });
            let (meter, mut sum, mut fused) = (&Meter::new(0), x, x);
            sum.add(&y, meter);
            fused.add_product(&y, &z, meter);
            for (found, exact) in [
                (sum, &a + &b),
                (fused, &a + &b * &c),
                (x.times(&y, meter), &a * &b),
                (x.over(&z, meter), &a / &c),
                (Bracket::of(&(&a / &c)), &a / &c),
            ] {
                let (low, high) = found.range().unwrap();
                prop_assert!(low <= exact && exact <= high);
                prop_assert!(found.high - found.low <= 1e-14 * found.high + 3.0 * SLACK);
            }
        }
    }
}
