//! Poisson draws, and binomial and geometric ones whose arguments read the state. Their law is only
//! known during a run, and perhaps only to within an error bound.

use super::generator::{Generator, mix};
use super::sampler::Sampler;
use crate::number::Ball;
use prob_loop_code::Operation;
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Distribution;
use prob_loop_model::syntax::limits::MAX_COUNT;

/// The least and the greatest value that a number may have.
pub(crate) type RationalEnds = [Rational; 2];

/// How many laws [`LawCache`] keeps.
const CACHE_SIZE: usize = 1 << 9;

/// A family of laws with a ratio as an argument: a probability, or the mean of a Poisson law.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family<N> {
    Geometric,
    /// With the number of trials.
    Binomial(N),
    Poisson,
}

impl<N> Family<N> {
    /// The family that an operation draws from.
    #[inline(always)]
    pub fn of(operation: Operation, trials: impl FnOnce() -> N) -> Self {
        match operation {
            Operation::Binomial => Self::Binomial(trials()),
            Operation::Poisson => Self::Poisson,
            _ => Self::Geometric,
        }
    }

    /// The same family, unless `ends` does not know its number of trials.
    pub fn with_ends(self, ends: fn(N) -> Option<RationalEnds>) -> Option<Family<RationalEnds>> {
        Some(match self {
            Self::Geometric => Family::Geometric,
            Self::Binomial(trials) => Family::Binomial(ends(trials)?),
            Self::Poisson => Family::Poisson,
        })
    }
}

/// The draw of the fixed law of this family with the argument `numerator / denominator`.
///
/// It is `None` if the arguments are known too roughly to tell that law, or too large for its sampler.
pub(crate) fn draw_varying(
    ratio: [RationalEnds; 2],
    family: Family<RationalEnds>,
    generator: &mut Generator,
) -> Option<Ball> {
    ResolvedLaw::new(ratio, family)?.draw(generator)
}

/// The laws of recent draws, by their arguments. To find a law takes far longer than to draw from it.
#[derive(Default)]
pub(crate) struct LawCache(Vec<Option<(LawArguments, Option<ResolvedLaw>)>>);

type LawArguments = ([Ball; 2], Family<Ball>);

impl LawCache {
    /// What [`draw_varying`] gives, or else an unknown number.
    pub fn draw(
        &mut self,
        ratio: [Ball; 2],
        family: Family<Ball>,
        generator: &mut Generator,
    ) -> Ball {
        if self.0.is_empty() {
            self.0.resize_with(CACHE_SIZE, || None);
        }
        let [numerator, denominator] = ratio;
        let count = if let Family::Binomial(trials) = family { trials.middle.to_bits() } else { 0 };
        let hash = mix(numerator.middle.to_bits()
            ^ denominator.middle.to_bits() >> 21
            ^ count.rotate_right(42));
        let entry = &mut self.0[hash as usize % CACHE_SIZE];
        entry.take_if(|(arguments, _)| *arguments != (ratio, family));
        let (_, law) =
            entry.get_or_insert_with(|| ((ratio, family), ResolvedLaw::of_balls(ratio, family)));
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
        family: Family<RationalEnds>,
    ) -> Option<Self> {
        if numerator[0].is_negative() || !denominator[0].is_positive() {
            return None;
        }
        let (p, most) = (&numerator[0] / &denominator[1], &numerator[1] / &denominator[0]);
        let trials = match family {
            Family::Geometric => None,
            Family::Binomial(trials) => Some(trials),
            Family::Poisson => return Self::poisson(&p, &most),
        };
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

    /// The law for every mean from `least` to `most`, if the sampler cannot tell those apart.
    fn poisson(least: &Rational, most: &Rational) -> Option<Self> {
        if most.is_zero() {
            return Some(Self::Certain(0.0));
        }
        let mean = most.to_f64();
        (least.is_positive() && least.to_f64() == mean && mean <= MAX_COUNT as f64)
            .then(|| Self::Sampled(Sampler::poisson(mean)))
    }

    fn of_balls([numerator, denominator]: [Ball; 2], family: Family<Ball>) -> Option<Self> {
        Self::new([numerator.ends()?, denominator.ends()?], family.with_ends(Ball::ends)?)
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
