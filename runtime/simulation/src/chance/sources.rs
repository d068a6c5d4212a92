//! The sources of randomness in a program, which are its choices and draws, and their outcomes in
//! one run.
//!
//! A Prob-solvable loop samples all of them before each iteration. Any other program samples each
//! where a run comes to it.
//!
//! The code refers to them by index, and this file holds the samplers behind those indices.

use super::choice::{BitField, BranchSampler};
use super::digits::FixedChoice;
use super::generator::Generator;
use super::sampler::{Draw, Sampler, constant_value};
use crate::number::Ball;
use prob_loop_code::{JumpKind, Tables, draws_in};
use prob_loop_model::checked::{Assignment, Model};
use prob_loop_model::collections::Consume;

/// Lanes make the two-way choices of this many iterations at once.
pub(crate) const UNROLLED_STEPS: usize = 8;

/// The choices and draws of a program, which its code refers to by index.
#[derive(Debug, Default)]
pub(crate) struct RandomSources {
    /// What a Prob-solvable loop samples before its start, and before each iteration.
    pub start: IterationSources,
    pub body: IterationSources,
    /// The choices and draws of any other program.
    pub odds: Vec<FixedChoice>,
    pub samplers: Vec<Sampler>,
}

impl RandomSources {
    pub fn new(model: Option<&Model>, tables: &Tables) -> Self {
        let odds = tables
            .odds
            .iter()
            .map(|bounds| bounds.iter().map(constant_value).cloned().collect_vec());
        Self {
            start: model
                .map(|model| IterationSources::of(model, model.start()))
                .unwrap_or_default(),
            body: model.map(IterationSources::of_body).unwrap_or_default(),
            odds: odds.map(FixedChoice::new).collect_vec(),
            samplers: tables.laws.iter().map(Sampler::new).collect_vec(),
        }
    }

    /// The first digits of the bounds of a jump, or none unless its probabilities are fixed.
    pub fn tops(&self, kind: JumpKind) -> &[u32] {
        if let JumpKind::FixedChoice(odds) = kind { &self.odds[odds].tops } else { &[] }
    }
}

/// The choices and draws of the start or of the body, numbered as in the code.
#[derive(Clone, Debug, Default)]
pub(crate) struct IterationSources {
    pub choices: Vec<BranchSampler>,
    pub draws: Vec<Sampler>,
    /// Whether these are the sources of a body that has just a few choices, with two branches each.
    pub are_binary_choices: bool,
}

impl IterationSources {
    pub fn of(model: &Model, assignments: &[Assignment]) -> Self {
        let choices = assignments.iter().filter(|assignment| assignment.branches.len() > 1).map(
            |assignment| {
                BranchSampler::new(
                    assignment.branches.iter().map(|branch| constant_value(&branch.probability)),
                )
            },
        );
        let draws = draws_in(model, assignments).into_iter();
        let law = |symbol| &model.draws()[symbol - model.variables().len()];
        Self {
            choices: choices.collect_vec(),
            draws: draws.map(|symbol| Sampler::new(law(symbol))).collect_vec(),
            are_binary_choices: false,
        }
    }

    fn of_body(model: &Model) -> Self {
        let sources = Self::of(model, model.body());
        let are_binary_choices =
            model.body().iter().all(|assignment| assignment.branches.len() <= 2)
                && (1..=16).contains(&sources.choices.len())
                && sources.draws.is_empty();
        Self { are_binary_choices, ..sources }
    }

    /// Where a lane's picks hold the branch of a choice. A shift of 0 means that the lane needs new
    /// picks.
    pub fn field(&self, choice: usize, iteration: u64) -> BitField {
        let field = self.choices[choice].field(iteration);
        match self.choices[choice] {
            BranchSampler::Weighted(..) if self.are_binary_choices => BitField {
                shift: field.shift + (iteration % UNROLLED_STEPS as u64 / 2) as u32,
                mask: 1,
            },
            _ => field,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.choices.is_empty() && self.draws.is_empty()
    }
}

/// The random stream of one run, and the branches and draws of its current iteration.
#[derive(Clone, Debug)]
pub(crate) struct RunStream {
    pub generator: Generator,
    picks: Vec<u32>,
    pub branches: Vec<usize>,
    pub draws: Vec<Draw>,
}

impl RunStream {
    pub fn new(generator: Generator) -> Self {
        Self { generator, picks: Vec::new(), branches: Vec::new(), draws: Vec::new() }
    }

    /// Makes the choices and draws of an iteration. The start counts as an iteration 0 too.
    pub fn sample_iteration(&mut self, sources: &IterationSources, iteration: u64) {
        if iteration == 0 {
            self.picks.resize(sources.choices.len(), 0);
            self.branches.resize(sources.choices.len(), 0);
            self.draws.resize(sources.draws.len(), Draw { near: Ball::exact(0.0), word: None });
        }
        for (index, choice) in sources.choices.iter().enumerate() {
            let field = choice.field(iteration);
            if field.shift == 0 {
                self.picks[index] = choice.picks(self.generator.word(), &mut self.generator);
            }
            self.branches[index] = field.of(self.picks[index]) as usize;
        }
        for (draw, sampler) in self.draws.iter_mut().zip(&sources.draws) {
            *draw = sampler.draw(self.generator.double_word());
        }
    }
}
