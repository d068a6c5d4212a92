//! The random stream of a run. Users are promised that it stays as it is.
//!
//! Each run has a generator of its own. In a Prob-solvable loop the start, and then each iteration,
//! takes from it
//!
//! 1. for each choice in order, a word if the last one is used up, and two more for each tie;
//! 2. for each draw in order, two words, whether or not its branch is chosen.
//!
//! Any other program takes words only where a run comes to a choice or a draw that is not certain:
//! for a choice or a `discrete_uniform` as [`digits`] says, and two for any other draw.

mod choice;
mod counts;
mod digits;
mod generator;
mod hypergeometric;
mod sampler;
mod shapes;
mod sources;
mod varying;
mod ziggurat;

pub(super) use choice::{BitField, BranchSampler, GuideTable};
pub(super) use digits::{BASE, times_word, try_uniform_below, uniform_below};
pub use generator::Generator;
pub(super) use generator::{Seed, draw, join, next_word};
pub(super) use sampler::{Draw, Sampler, SamplingMethod, constant_value, laplace, rayleigh};
pub(super) use sources::{IterationSources, RandomSources, RunStream, UNROLLED_STEPS};
pub(super) use varying::{Family, LawCache, RationalEnds, draw_varying};
pub(super) use ziggurat::{EXPONENTIAL, NORMAL, Ziggurat};
