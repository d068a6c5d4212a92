//! Bounds on the mean of `exp(t·X)` for a draw `X`.

use prob_loop_model::algebra::{FloatInterval, Meter, Scalar};
use prob_loop_model::checked::{Distribution, laws};

/// At least the logarithm of that mean, for each `t` in the interval, if it is finite.
pub fn log_exponential_moment(law: &Distribution, t: FloatInterval, meter: &Meter) -> Option<f64> {
    let (one, number) =
        (FloatInterval::ONE, |value: &Scalar| value.as_rational().map(FloatInterval::from));
    // By Hoeffding's lemma, a bounded draw has a quarter of its squared width as this `variance`.
    let like_normal = |mean: FloatInterval, variance: FloatInterval| {
        t * mean + t * t * variance / FloatInterval::exact(2.0)
    };
    let bounded = |squares: FloatInterval| {
        let mean = number(&laws::moment(law, 1, meter).ok()?)?;
        Some(like_normal(mean, squares / FloatInterval::exact(4.0)))
    };
    let bound = match law {
        Distribution::Normal { variance } => like_normal(FloatInterval::ZERO, number(variance)?),
        // It is the length of a standard normal vector, and so is as concentrated as one of its entries.
        Distribution::Rayleigh => like_normal(FloatInterval { low: 1.2533, high: 1.2534 }, one),
        Distribution::Gamma { shape } => -(number(shape)? * (one - t).ln()),
        Distribution::Laplace => -(one - t * t).ln(),
        Distribution::Uniform | Distribution::Beta { .. } => bounded(one)?,
        Distribution::Binomial { trials, .. } => bounded(number(trials)?)?,
        Distribution::DiscreteUniform { count } => bounded((number(count)? - one).pow(2))?,
        Distribution::Geometric { .. } | Distribution::Hypergeometric { .. } => return None,
    };
    Some(bound.high).filter(|bound| bound.is_finite())
}

/// At least `exp(exponent)`.
pub fn exp_above(exponent: FloatInterval) -> f64 {
    FloatInterval::exact(exponent.high).exp().high
}
