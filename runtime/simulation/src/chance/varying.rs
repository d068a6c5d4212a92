//! Binomial and geometric draws whose arguments read the state. Their law is only known during a
//! run, and perhaps only to within an error bound.

use super::generator::{Generator, mix};
use super::sampler::Sampler;
use crate::number::Ball;
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Distribution;
use prob_loop_model::syntax::limits::MAX_COUNT;

/// The least and the greatest value that a number may have.
pub(crate) type RationalEnds = [Rational; 2];

/// How many laws [`LawCache`] keeps.
const CACHE_SIZE: usize = 1 << 9;

/// The draw of the fixed law with the probability `numerator / denominator`: geometric, unless it has `trials`.
///
/// It is `None` if the arguments are known too roughly to tell that law, or too large for its sampler.
pub(crate) fn draw_varying(
    ratio: [RationalEnds; 2],
    trials: Option<RationalEnds>,
    generator: &mut Generator,
) -> Option<Ball> {
    ResolvedLaw::new(ratio, trials)?.draw(generator)
}

/// The laws of recent draws, by their arguments. To find a law takes far longer than to draw from it.
#[derive(Default)]
pub(crate) struct LawCache(Vec<Option<(LawArguments, Option<ResolvedLaw>)>>);

type LawArguments = ([Ball; 2], Option<Ball>);

impl LawCache {
    /// What [`draw_varying`] gives, or else an unknown number.
    pub fn draw(
        &mut self,
        ratio: [Ball; 2],
        trials: Option<Ball>,
        generator: &mut Generator,
    ) -> Ball {
        if self.0.is_empty() {
            self.0.resize_with(CACHE_SIZE, || None);
        }
        let [numerator, denominator] = ratio;
        let count = trials.unwrap_or_default().middle.to_bits();
        let hash = mix(numerator.middle.to_bits()
            ^ denominator.middle.to_bits() >> 21
            ^ count.rotate_right(42));
        let entry = &mut self.0[hash as usize % CACHE_SIZE];
        entry.take_if(|(arguments, _)| *arguments != (ratio, trials));
        let (_, law) =
            entry.get_or_insert_with(|| ((ratio, trials), ResolvedLaw::of_balls(ratio, trials)));
        law.as_ref().and_then(|law| law.draw(generator)).unwrap_or(Ball::UNKNOWN)
    }
}

enum ResolvedLaw {
    /// A law with a single value, which takes no words from the stream.
    Certain(f64),
    Sampled(Sampler),
}

impl ResolvedLaw {
    fn new(
        [numerator, denominator]: [RationalEnds; 2],
        trials: Option<RationalEnds>,
    ) -> Option<Self> {
        if numerator[0].is_negative() || !denominator[0].is_positive() {
            return None;
        }
        let (p, most) = (&numerator[0] / &denominator[1], &numerator[1] / &denominator[0]);
        if most > Rational::ONE || p != most && sampler_inputs(&p) != sampler_inputs(&most) {
            return None;
        }
        let law = match trials {
            None if p.is_one() => return Some(Self::Certain(0.0)),
            None => Distribution::Geometric { p: p.into() },
            Some([trials, most]) if trials != most || trials.is_negative() => return None,
            Some([trials, _]) if !trials.is_integer() || trials > MAX_COUNT.into() => return None,
            Some([trials, _]) if trials.is_zero() || p.is_integer() => {
                return Some(Self::Certain((trials * p).to_f64()));
            }
            Some([trials, _]) => Distribution::Binomial { trials: trials.into(), p: p.into() },
        };
        Some(Self::Sampled(Sampler::new(&law)))
    }

    fn of_balls([numerator, denominator]: [Ball; 2], trials: Option<Ball>) -> Option<Self> {
        let trials = match trials {
            Some(trials) => Some(trials.ends()?),
            None => None,
        };
        Self::new([numerator.ends()?, denominator.ends()?], trials)
    }

    fn draw(&self, generator: &mut Generator) -> Option<Ball> {
        match self {
            Self::Certain(value) => Some(Ball::exact(*value)),
            Self::Sampled(sampler) => {
                Some(sampler.sample(generator.double_word())).filter(|draw| draw.middle.is_finite())
            }
        }
    }
}

/// All that a sampler reads of a probability. Each part is monotone in the probability, so if two
/// probabilities agree in all parts, so do those between them.
fn sampler_inputs(p: &Rational) -> impl PartialEq {
    let failure = Rational::ONE - p;
    (p.sign(), failure.sign(), failure < *p, p.to_f64(), failure.to_f64())
}
