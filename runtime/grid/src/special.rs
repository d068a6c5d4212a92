//! Encloses the incomplete gamma and beta functions, by series with a bound on the remainder. They
//! give the tails of the normal, Rayleigh, gamma and beta distributions.

use prob_loop_model::algebra::FloatInterval;

/// The gamma distribution with scale 1.
pub struct Gamma {
    pub shape: FloatInterval,
    /// A point above which the probability is negligible.
    far: f64,
    /// A bound on the probability above `far`.
    far_mass: f64,
    /// The gamma function at the shape.
    total: FloatInterval,
}

impl Gamma {
    /// With a greater shape the series would overflow.
    pub const MAX_SHAPE: f64 = 120.0;

    pub fn new(shape: FloatInterval) -> Self {
        let far = FloatInterval::exact((2.0 * shape.high + 50.0).ceil());
        // From there on the density falls at least as fast as `e^(-x/2)`.
        let rest = FloatInterval::exact(2.0) * kernel(shape, far) / far;
        let total = kernel(shape, far) * rising_series(shape, far) + rest.hull(FloatInterval::ZERO);
        Self { shape, far: far.high, far_mass: (rest / total).high, total }
    }

    /// `P(X > x)`, and `x` times the density at `x`, which is `E[X; X > x] - shape·P(X > x)`.
    pub fn above(&self, x: FloatInterval) -> (FloatInterval, FloatInterval) {
        if x.high <= 0.0 {
            return (FloatInterval::ONE, FloatInterval::ZERO);
        }
        if x.low >= self.far {
            let tail = FloatInterval { low: 0.0, high: self.far_mass };
            return (tail, tail * FloatInterval::exact(self.far));
        }
        if self.shape.middle() == 1.0 && self.shape.low == self.shape.high {
            let tail = (-x).exp();
            return (tail.within(0.0, 1.0), x * tail);
        }
        let weighted = kernel(self.shape, x) / self.total;
        ((FloatInterval::ONE - weighted * rising_series(self.shape, x)).within(0.0, 1.0), weighted)
    }
}

/// `x^shape·e^-x`
fn kernel(shape: FloatInterval, x: FloatInterval) -> FloatInterval {
    // The normal distribution has this shape, and a root is much quicker than a logarithm.
    if shape == FloatInterval::exact(0.5) {
        x.sqrt() * (-x).exp()
    } else {
        (shape * x.ln() - x).exp()
    }
}

/// The lower incomplete gamma function over its [`kernel`].
fn rising_series(shape: FloatInterval, x: FloatInterval) -> FloatInterval {
    FloatInterval::fading(|index| x / (shape + index + FloatInterval::ONE)) / shape
}

/// The beta distribution.
pub struct Beta {
    pub a: FloatInterval,
    pub b: FloatInterval,
    /// The beta function.
    total: FloatInterval,
}

impl Beta {
    pub fn new(a: FloatInterval, b: FloatInterval) -> Self {
        let half = FloatInterval::exact(0.5);
        Self {
            a,
            b,
            total: beta_kernel(a, b, half) * (beta_series(a, b, half) + beta_series(b, a, half)),
        }
    }

    /// For `0 < x < 1`: `P(X > x)`, and `E[X; X > x]` less the mean times that.
    pub fn above(&self, x: FloatInterval) -> (FloatInterval, FloatInterval) {
        let Self { a, b, total } = *self;
        let weighted = beta_kernel(a, b, x) / total;
        let tail = if x.middle() > 0.5 {
            weighted * beta_series(b, a, FloatInterval::ONE - x)
        } else {
            FloatInterval::ONE - weighted * beta_series(a, b, x)
        };
        (tail.within(0.0, 1.0), weighted / (a + b))
    }
}

/// `x^a·(1 - x)^b`
fn beta_kernel(a: FloatInterval, b: FloatInterval, x: FloatInterval) -> FloatInterval {
    (a * x.ln() + b * (FloatInterval::ONE - x).ln()).exp()
}

/// The incomplete beta function over its [`beta_kernel`]. The ratios move steadily towards `x`.
fn beta_series(a: FloatInterval, b: FloatInterval, x: FloatInterval) -> FloatInterval {
    let sum = FloatInterval::series(|index| {
        let ratio = x * (a + b + index) / (a + FloatInterval::ONE + index);
        (ratio, ratio.high.max(x.high))
    });
    sum / a
}
