//! Binomial and geometric draws whose arguments read the state.

use super::generator::Generator;
use super::sampler::Sampler;
use crate::number::Ball;
use prob_loop_runtime::algebra::Rational;
use prob_loop_runtime::model::Distribution;
use prob_loop_runtime::syntax::limits::MAX_COUNT;

/// The least and the greatest value that a number may have.
pub(crate) type Ends = [Rational; 2];

/// The draw of the fixed law with the probability `above / below`: geometric, unless it has `trials`.
///
/// It is `None` if the arguments are too blurred to tell that law, or too large for its sampler.
pub(crate) fn varying(
    [above, below]: [Ends; 2],
    trials: Option<Ends>,
    generator: &mut Generator,
) -> Option<Ball> {
    if above[0].is_negative() || !below[0].is_positive() {
        return None;
    }
    let (p, most) = (&above[0] / &below[1], &above[1] / &below[0]);
    if most > Rational::ONE || p != most && as_sampled(&p) != as_sampled(&most) {
        return None;
    }
    let law = match trials {
        None if p.is_one() => return Some(Ball::exact(0.0)),
        None => Distribution::Geometric { p: p.into() },
        Some([trials, most]) if trials != most || trials.is_negative() => return None,
        Some([trials, _]) if !trials.is_integer() || trials > MAX_COUNT.into() => return None,
        Some([trials, _]) if trials.is_zero() || p.is_integer() => {
            return Some(Ball::exact((trials * p).to_f64()));
        }
        Some([trials, _]) => Distribution::Binomial { trials: trials.into(), p: p.into() },
    };
    Some(Sampler::new(&law).sample(generator.double_word())).filter(|draw| draw.middle.is_finite())
}

/// All that a sampler reads of a probability. Each part rises or falls with it.
fn as_sampled(p: &Rational) -> impl PartialEq {
    let failure = Rational::ONE - p;
    (p.sign(), failure.sign(), failure < *p, p.to_f64(), failure.to_f64())
}
