//! Binomial and geometric draws whose arguments read the state.

use super::generator::{Generator, mix};
use super::sampler::Sampler;
use crate::number::Ball;
use prob_loop_runtime::algebra::Rational;
use prob_loop_runtime::model::Distribution;
use prob_loop_runtime::syntax::limits::MAX_COUNT;

/// The least and the greatest value that a number may have.
pub(crate) type Ends = [Rational; 2];

/// How many laws [`Laws`] keeps.
const KEPT: usize = 1 << 9;

/// The draw of the fixed law with the probability `above / below`: geometric, unless it has `trials`.
///
/// It is `None` if the arguments are too blurred to tell that law, or too large for its sampler.
pub(crate) fn varying(
    ratio: [Ends; 2],
    trials: Option<Ends>,
    generator: &mut Generator,
) -> Option<Ball> {
    Law::new(ratio, trials)?.draw(generator)
}

/// The laws of recent draws, by their arguments. To find a law takes far longer than to draw from it.
#[derive(Default)]
pub(crate) struct Laws(Vec<Option<(Arguments, Option<Law>)>>);

type Arguments = ([Ball; 2], Option<Ball>);

impl Laws {
    /// What [`varying`] gives, or else an unknown number.
    pub fn draw(
        &mut self,
        ratio: [Ball; 2],
        trials: Option<Ball>,
        generator: &mut Generator,
    ) -> Ball {
        if self.0.is_empty() {
            self.0.resize_with(KEPT, || None);
        }
        let [above, below] = ratio;
        let count = trials.unwrap_or_default().middle.to_bits();
        let hash =
            mix(above.middle.to_bits() ^ below.middle.to_bits() >> 21 ^ count.rotate_right(42));
        let entry = &mut self.0[hash as usize % KEPT];
        entry.take_if(|(arguments, _)| *arguments != (ratio, trials));
        let (_, law) = entry.get_or_insert_with(|| ((ratio, trials), Law::of_balls(ratio, trials)));
        law.as_ref().and_then(|law| law.draw(generator)).unwrap_or(Ball::UNKNOWN)
    }
}

enum Law {
    /// It takes no words.
    Certain(f64),
    Sampled(Sampler),
}

impl Law {
    fn new([above, below]: [Ends; 2], trials: Option<Ends>) -> Option<Self> {
        if above[0].is_negative() || !below[0].is_positive() {
            return None;
        }
        let (p, most) = (&above[0] / &below[1], &above[1] / &below[0]);
        if most > Rational::ONE || p != most && as_sampled(&p) != as_sampled(&most) {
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

    fn of_balls([above, below]: [Ball; 2], trials: Option<Ball>) -> Option<Self> {
        let trials = match trials {
            Some(trials) => Some(trials.ends()?),
            None => None,
        };
        Self::new([above.ends()?, below.ends()?], trials)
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

/// All that a sampler reads of a probability. Each part rises or falls with it.
fn as_sampled(p: &Rational) -> impl PartialEq {
    let failure = Rational::ONE - p;
    (p.sign(), failure.sign(), failure < *p, p.to_f64(), failure.to_f64())
}
