//! Encloses the exponential and the logarithm, by series with a bound on the remainder. No maths
//! library takes part, so the results are the same on every machine.

use std::f64::consts::LN_2;

use super::real::power_of_two;
use super::{Rational, Real};

const MAX_TERMS: u32 = 2_000;

impl Real {
    /// `1 + r(0) + r(0)·r(1) + …`, where `ratio(n)` gives `r(n) ≥ 0` and a bound on that and all
    /// later ratios.
    pub fn series(ratio: impl Fn(Real) -> (Real, f64)) -> Real {
        let (mut sum, mut term) = (Real::ONE, Real::ONE);
        for index in 0..MAX_TERMS {
            let (factor, bound) = ratio(Real::exact(index.into()));
            term = term * factor;
            if bound < 0.95 && term.high < 1e-17 * sum.low {
                return sum + (term / (Real::ONE - Real::exact(bound))).hull(Real::ZERO);
            }
            sum = sum + term;
        }
        Real { low: sum.low, high: f64::INFINITY }
    }

    /// As [`Self::series`], for ratios that never rise.
    pub fn fading(ratio: impl Fn(Real) -> Real) -> Real {
        Self::series(|index| {
            let factor = ratio(index);
            (factor, factor.high)
        })
    }

    pub fn exp(self) -> Real {
        if self.high < -700.0 {
            return Real { low: 0.0, high: power_of_two(-1000) };
        }
        if self.high > 700.0 || self.high - self.low > 1.0 {
            return Real { low: 0.0, high: f64::INFINITY };
        }
        let halvings = (self.low / LN_2 - 0.01).floor();
        let rest = self - Real::exact(halvings) * ln_2();
        Self::fading(|index| rest / (index + Real::ONE))
            * Real::exact(power_of_two(halvings as i64))
    }

    pub fn ln(self) -> Real {
        if !(self.low > 1e-300 && self.high < 1e300) {
            return Real::ANY;
        }
        let exponent = (self.low.to_bits() >> 52) as i64 - 1023;
        let reduced = self * Real::exact(power_of_two(-exponent));
        let t = (reduced - Real::ONE) / (reduced + Real::ONE);
        let (square, two) = (t.pow(2).within(0.0, f64::INFINITY), Real::exact(2.0));
        let odd = |index: Real| two * index + Real::ONE;
        let sum = Self::series(|index| (square * odd(index) / odd(index + Real::ONE), square.high));
        Real::exact(exponent as f64) * ln_2() + two * t * sum
    }

    /// The logarithm of a positive fraction of any size.
    pub fn ln_of(value: &Rational) -> Real {
        let of_whole = |whole: &num_bigint::BigInt| {
            let shift = whole.bits().saturating_sub(52);
            let leading = Rational::from_reduced(whole >> shift, 1.into()).to_f64();
            let leading = Real { low: leading, high: leading + f64::from(shift > 0) };
            leading.ln() + Real::exact(shift as f64) * ln_2()
        };
        of_whole(value.big().numer()) - of_whole(value.big().denom())
    }
}

fn ln_2() -> Real {
    Real::rounded(LN_2, LN_2)
}
