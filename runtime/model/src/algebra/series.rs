//! Encloses the exponential and the logarithm, by series with a bound on the remainder. No maths
//! library takes part, so the results are the same on every machine.

use std::f64::consts::LN_2;

use super::float_interval::power_of_two;
use super::{FloatInterval, Rational};

const MAX_TERMS: u32 = 2_000;

impl FloatInterval {
    /// `1 + r(0) + r(0)·r(1) + …`, where `ratio(n)` gives `r(n) ≥ 0` and a bound on that and all
    /// later ratios.
    fn series(ratio: impl Fn(FloatInterval) -> (FloatInterval, f64)) -> FloatInterval {
        let (mut sum, mut term) = (FloatInterval::ONE, FloatInterval::ONE);
        for index in 0..MAX_TERMS {
            let (factor, bound) = ratio(FloatInterval::exact(index.into()));
            term = term * factor;
            if bound < 0.95 && term.high < 1e-17 * sum.low {
                return sum
                    + (term / (FloatInterval::ONE - FloatInterval::exact(bound)))
                        .hull(FloatInterval::ZERO);
            }
            sum = sum + term;
        }
        FloatInterval { low: sum.low, high: f64::INFINITY }
    }

    /// As [`Self::series`], for ratios that never rise.
    fn fading(ratio: impl Fn(FloatInterval) -> FloatInterval) -> FloatInterval {
        Self::series(|index| {
            let factor = ratio(index);
            (factor, factor.high)
        })
    }

    /// An enclosure of `e` to this power.
    pub fn exp(self) -> FloatInterval {
        if self.high < -700.0 {
            return FloatInterval { low: 0.0, high: power_of_two(-1000) };
        }
        if self.high > 700.0 || self.high - self.low > 1.0 {
            return FloatInterval { low: 0.0, high: f64::INFINITY };
        }
        let halvings = (self.low / LN_2 - 0.01).floor();
        let rest = self - FloatInterval::exact(halvings) * ln_2();
        Self::fading(|index| rest / (index + FloatInterval::ONE))
            * FloatInterval::exact(power_of_two(halvings as i64))
    }

    /// An enclosure of the natural logarithm.
    pub fn ln(self) -> FloatInterval {
        if !(self.low > 1e-300 && self.high < 1e300) {
            return FloatInterval::ANY;
        }
        let exponent = (self.low.to_bits() >> 52) as i64 - 1023;
        let reduced = self * FloatInterval::exact(power_of_two(-exponent));
        let t = (reduced - FloatInterval::ONE) / (reduced + FloatInterval::ONE);
        let (square, two) = (t.pow(2).within(0.0, f64::INFINITY), FloatInterval::exact(2.0));
        let odd = |index: FloatInterval| two * index + FloatInterval::ONE;
        let sum = Self::series(|index| {
            (square * odd(index) / odd(index + FloatInterval::ONE), square.high)
        });
        FloatInterval::exact(exponent as f64) * ln_2() + two * t * sum
    }

    /// The logarithm of a positive fraction of any size.
    pub fn ln_of(value: &Rational) -> FloatInterval {
        let of_whole = |whole: &num_bigint::BigInt| {
            let shift = whole.bits().saturating_sub(52);
            let leading = Rational::from_reduced(whole >> shift, 1.into()).to_f64();
            let leading = FloatInterval { low: leading, high: leading + f64::from(shift > 0) };
            leading.ln() + FloatInterval::exact(shift as f64) * ln_2()
        };
        of_whole(value.big().numer()) - of_whole(value.big().denom())
    }
}

fn ln_2() -> FloatInterval {
    FloatInterval::rounded(LN_2, LN_2)
}
