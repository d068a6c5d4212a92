//! What all lanes share in a pass.

use super::lane::Lane;
use crate::chance::{Generator, Sources, varying};
use crate::number::Ball;

/// The numbers and laws that a kernel leaves open. A draw that is in doubt escapes.
#[derive(Clone, Copy)]
pub struct Inputs<'a, T> {
    /// The coefficients that are the same in every lane.
    pub constants: &'a [T],
    /// What no variable may escape.
    pub limit: T,
    /// For each test of the guard, how far from 0 its value must be.
    pub margins: &'a [f64],
    /// The first digits of the bounds of the fixed probabilities, in the order of the blocks.
    pub tops: &'a [u32],
    pub(super) sources: &'a Sources,
}

impl<T: Lane> Inputs<'_, T> {
    /// A word if the choice that asks for it is open. Any word settles one that is not.
    #[inline(always)]
    pub fn word(&self, is_open: bool, generator: &mut Generator) -> u32 {
        if is_open { generator.word() } else { 0 }
    }

    /// A draw from the fixed law with this number.
    #[inline(always)]
    pub fn draw(&self, law: usize, generator: &mut Generator) -> T {
        T::from_ball(self.sources.samplers[law].sample(generator.double_word()))
    }

    /// A geometric draw with the probability `above / below`, or with `trials` a binomial one.
    pub fn varying(&self, above: T, below: T, trials: Option<T>, generator: &mut Generator) -> T {
        T::from_ball(from_balls([above, below].map(T::to_ball), trials.map(T::to_ball), generator))
    }
}

fn from_balls([above, below]: [Ball; 2], trials: Option<Ball>, generator: &mut Generator) -> Ball {
    let mut draw = || {
        let trials = match trials {
            Some(trials) => Some(trials.ends()?),
            None => None,
        };
        varying([above.ends()?, below.ends()?], trials, generator)
    };
    draw().unwrap_or(Ball::UNKNOWN)
}
