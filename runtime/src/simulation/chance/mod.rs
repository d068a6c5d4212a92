//! The random stream of a run. Users are promised that it stays as it is.
//!
//! Each run has a generator of its own. The start, and then each iteration, takes from it
//!
//! 1. for each choice in order, a word if the last one is used up, and two more for each tie;
//! 2. for each draw in order, two words, whether or not its branch is chosen.

mod choice;
mod generator;
mod normal;
mod sampler;

pub(super) use choice::{Choice, Field, Guide};
pub(super) use generator::{Generator, Seed, draw, join, next_word};
pub(super) use sampler::Sampler;

use super::code::draws_in;
use crate::algebra::{Rational, Scalar};
use crate::model::{Assignment, Model};

/// The choices and draws of the start or of the body, numbered as in the code.
#[derive(Clone, Debug)]
pub(super) struct Chances {
    pub choices: Vec<Choice>,
    pub draws: Vec<Sampler>,
}

impl Chances {
    pub fn of(model: &Model, assignments: &[Assignment]) -> Self {
        let choices = assignments.iter().filter(|a| a.branches.len() > 1).map(|assignment| {
            Choice::new(assignment.branches.iter().map(|branch| number(&branch.probability)))
        });
        let draws = draws_in(model, assignments).into_iter();
        let law = |symbol| &model.draws()[symbol - model.variables().len()];
        Self {
            choices: choices.collect(),
            draws: draws.map(|symbol| Sampler::new(law(symbol))).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.choices.is_empty() && self.draws.is_empty()
    }
}

/// The stream of one run, and what it gave last.
#[derive(Clone, Debug)]
pub(super) struct Dice {
    generator: Generator,
    picks: Vec<u32>,
    pub branches: Vec<usize>,
    pub draws: Vec<f64>,
}

impl Dice {
    pub fn new(generator: Generator) -> Self {
        Self { generator, picks: Vec::new(), branches: Vec::new(), draws: Vec::new() }
    }

    /// Makes the choices and draws of an iteration. The start counts as an iteration 0 too.
    pub fn roll(&mut self, chances: &Chances, iteration: u64) {
        if iteration == 0 {
            self.picks.resize(chances.choices.len(), 0);
            self.branches.resize(chances.choices.len(), 0);
            self.draws.resize(chances.draws.len(), 0.0);
        }
        for (index, choice) in chances.choices.iter().enumerate() {
            let field = choice.field(iteration);
            if field.shift == 0 {
                self.picks[index] = choice.picks(self.generator.word(), &mut self.generator);
            }
            self.branches[index] = field.of(self.picks[index]) as usize;
        }
        for (draw, sampler) in self.draws.iter_mut().zip(&chances.draws) {
            *draw = sampler.sample(self.generator.double_word());
        }
    }
}

/// The value of a constant in a model without parameters.
pub(super) fn number(constant: &Scalar) -> &Rational {
    constant.as_rational().expect("a model is bound before it is simulated")
}
