//! The exponential, the logarithm, and the incomplete gamma and beta functions, from series with a
//! bound on the rest. No maths library takes part, so they are the same on every machine.

use std::f64::consts::LN_2;

use super::real::Real;

const MAX_TERMS: u32 = 2_000;

/// `1 + r(0) + r(0)·r(1) + …`, where `ratio(n)` gives `r(n) ≥ 0` and a bound on it and all later ones.
fn series(ratio: impl Fn(Real) -> (Real, f64)) -> Real {
    let (mut sum, mut term) = (Real::ONE, Real::ONE);
    for index in 0..MAX_TERMS {
        let (own, bound) = ratio(Real::exact(index.into()));
        term = term * own;
        if bound < 0.95 && term.high < 1e-17 * sum.low {
            return sum + (term / (Real::ONE - Real::exact(bound))).hull(Real::ZERO);
        }
        sum = sum + term;
    }
    Real { low: sum.low, high: f64::INFINITY }
}

/// The same, for ratios that never rise.
fn fading(ratio: impl Fn(Real) -> Real) -> Real {
    series(|index| {
        let own = ratio(index);
        (own, own.high)
    })
}

fn ln_2() -> Real {
    Real::rounded(LN_2, LN_2)
}

fn power_of_two(exponent: i64) -> Real {
    Real::exact(f64::from_bits(((exponent + 1023) as u64) << 52))
}

pub fn exp(x: Real) -> Real {
    if x.high < -700.0 {
        return Real { low: 0.0, high: power_of_two(-1000).high };
    }
    if x.high > 700.0 || x.high - x.low > 1.0 {
        return Real { low: 0.0, high: f64::INFINITY };
    }
    let halvings = (x.low / LN_2 - 0.01).floor();
    let rest = x - Real::exact(halvings) * ln_2();
    fading(|index| rest / (index + Real::ONE)) * power_of_two(halvings as i64)
}

pub fn ln(x: Real) -> Real {
    if !(x.low > 1e-300 && x.high < 1e300) {
        return Real::ANY;
    }
    let exponent = (x.low.to_bits() >> 52) as i64 - 1023;
    let reduced = x * power_of_two(-exponent);
    let t = (reduced - Real::ONE) / (reduced + Real::ONE);
    let (square, two) = (t.pow(2).within(0.0, f64::INFINITY), Real::exact(2.0));
    let odd = |index: Real| two * index + Real::ONE;
    let sum = series(|index| (square * odd(index) / odd(index + Real::ONE), square.high));
    Real::exact(exponent as f64) * ln_2() + two * t * sum
}

/// The gamma distribution with scale 1.
#[derive(Clone)]
pub struct Gamma {
    pub shape: Real,
    /// Past here lies next to nothing.
    far: f64,
    /// A bound on what does.
    beyond: f64,
    /// The gamma function at the shape.
    total: Real,
}

impl Gamma {
    /// With a greater shape the series would overflow.
    pub const MAX_SHAPE: f64 = 120.0;

    pub fn new(shape: Real) -> Self {
        let far = Real::exact((2.0 * shape.high + 50.0).ceil());
        // From there on the density falls at least as fast as `e^(-x/2)`.
        let rest = Real::exact(2.0) * kernel(shape, far) / far;
        let total = kernel(shape, far) * rising_series(shape, far) + rest.hull(Real::ZERO);
        Self { shape, far: far.high, beyond: (rest / total).high, total }
    }

    /// `P(X > x)`, and `x` times the density at `x`, which is `E[X; X > x] - shape·P(X > x)`.
    pub fn above(&self, x: Real) -> (Real, Real) {
        if x.high <= 0.0 {
            return (Real::ONE, Real::ZERO);
        }
        if x.low >= self.far {
            let tail = Real { low: 0.0, high: self.beyond };
            return (tail, tail * Real::exact(self.far));
        }
        if self.shape.middle() == 1.0 && self.shape.low == self.shape.high {
            let tail = exp(-x);
            return (tail.within(0.0, 1.0), x * tail);
        }
        let weighted = kernel(self.shape, x) / self.total;
        ((Real::ONE - weighted * rising_series(self.shape, x)).within(0.0, 1.0), weighted)
    }
}

/// `x^shape·e^-x`
fn kernel(shape: Real, x: Real) -> Real {
    exp(shape * ln(x) - x)
}

/// The lower incomplete gamma function over its [`kernel`].
fn rising_series(shape: Real, x: Real) -> Real {
    fading(|index| x / (shape + index + Real::ONE)) / shape
}

/// The beta distribution.
#[derive(Clone)]
pub struct Beta {
    pub a: Real,
    pub b: Real,
    /// The beta function.
    total: Real,
}

impl Beta {
    pub fn new(a: Real, b: Real) -> Self {
        let half = Real::exact(0.5);
        Self {
            a,
            b,
            total: beta_kernel(a, b, half) * (beta_series(a, b, half) + beta_series(b, a, half)),
        }
    }

    /// For `0 < x < 1`: `P(X > x)`, and `E[X; X > x]` less the mean times that.
    pub fn above(&self, x: Real) -> (Real, Real) {
        let Self { a, b, total } = *self;
        let weighted = beta_kernel(a, b, x) / total;
        let tail = if x.middle() > 0.5 {
            weighted * beta_series(b, a, Real::ONE - x)
        } else {
            Real::ONE - weighted * beta_series(a, b, x)
        };
        (tail.within(0.0, 1.0), weighted / (a + b))
    }
}

/// `x^a·(1 - x)^b`
fn beta_kernel(a: Real, b: Real, x: Real) -> Real {
    exp(a * ln(x) + b * ln(Real::ONE - x))
}

/// The incomplete beta function over its [`beta_kernel`]. The ratios move steadily towards `x`.
fn beta_series(a: Real, b: Real, x: Real) -> Real {
    let sum = series(|index| {
        let own = x * (a + b + index) / (a + Real::ONE + index);
        (own, own.high.max(x.high))
    });
    sum / a
}
