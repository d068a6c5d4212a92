//! Bounds the mean time of a loop that runs until one product of variables falls below another. If
//! the variables are only multiplied, the logarithm of the ratio is a random walk, to which Wald's
//! identity applies.

use crate::conditions::Context;
use crate::conditions::logarithms::{factors, is_only_multiplied};
use prob_loop_model::algebra::{FloatInterval, Metered, Polynomial, Rational};
use prob_loop_model::checked::{Condition, Relation};

/// A part of the guard that is `above − below`, for two positive terms whose variables are only
/// multiplied. The logarithm of their ratio is a walk, which is never negative in the loop.
pub struct RatioWalk {
    pub above: Polynomial,
    pub below: Polynomial,
    /// The mean fall of the walk, which is positive, and an interval that holds every fall.
    speed: FloatInterval,
    fall_range: FloatInterval,
}

impl RatioWalk {
    pub fn new(context: &Context, part: &Condition) -> Metered<Option<Self>> {
        let [first, second] = part.polynomial.terms() else { return Ok(None) };
        let is_multiplied = |variable| is_only_multiplied(context, variable);
        if part.relation == Relation::NonZero
            || !part.polynomial.symbols().into_iter().all(is_multiplied)
        {
            return Ok(None);
        }
        for [high, low] in [[first, second], [second, first]] {
            let (above, below) = (
                Polynomial::term(high.0.clone(), high.1.clone()),
                Polynomial::term(low.0.clone(), -&low.1),
            );
            // The factors are positive, so the terms keep their signs.
            let sign =
                |term| context.invariant()?.start.range(term, context.domain(), context.meter);
            if sign(&above)?.is_positive() && sign(&below)?.is_positive() {
                let power = |variable| {
                    f64::from(low.0.exponent(variable)) - f64::from(high.0.exponent(variable))
                };
                let (mut speed, mut fall_range) = (FloatInterval::ZERO, FloatInterval::ZERO);
                for variable in part.polynomial.symbols() {
                    let Some([mean, range]) = falls(context, variable, power(variable)) else {
                        return Ok(None);
                    };
                    (speed, fall_range) = (speed + mean, fall_range + range);
                }
                return Ok((speed.low > 0.0).then_some(Self { above, below, speed, fall_range }));
            }
        }
        Ok(None)
    }

    /// A bound from the states in which the terms have at most this ratio.
    pub fn time(&self, ratio: &Rational) -> Option<Rational> {
        let height = FloatInterval::ln_of(ratio.max(&Rational::ONE));
        Rational::from_f64(((height + self.fall_range) / self.speed).high)
    }

    /// By Jensen's inequality, the mean ratio will do for a random start.
    pub fn time_from_start(&self, context: &Context) -> Metered<Option<Rational>> {
        let Context { system, meter, .. } = context;
        let above = system.domain.range(&system.expected_start(&self.above, meter)?).high();
        let below = context.invariant()?.start.range(&self.below, &system.domain, meter)?.low();
        let ratio =
            above.zip(below.filter(Rational::is_positive)).map(|(above, below)| above / below);
        Ok(ratio.and_then(|ratio| self.time(&(ratio + Rational::ONE))))
    }
}

/// The mean of `power·log(factor)` for one variable, and an interval that holds its values.
fn falls(context: &Context, variable: usize, power: f64) -> Option<[FloatInterval; 2]> {
    let (mut mean, mut range) = (FloatInterval::ZERO, FloatInterval::ZERO);
    for (factor, chance) in factors(context, variable) {
        let fall = FloatInterval::exact(power) * FloatInterval::ln_of(factor.as_rational()?);
        (mean, range) =
            (mean + FloatInterval::from(chance.as_rational()?) * fall, range.hull(fall));
    }
    Some([mean, range])
}
