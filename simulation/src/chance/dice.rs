//! The choices and draws of a program, and making them for one run.

use super::choice::{Choice, Field};
use super::digits::Odds;
use super::generator::Generator;
use super::sampler::{Draw, Sampler, number};
use crate::number::Ball;
use prob_loop_runtime::code::{Fork, Tables, draws_in};
use prob_loop_runtime::model::{Assignment, Model};

/// Lanes make the tosses of this many iterations at once.
pub(crate) const TOSSES: usize = 8;

/// All that the code of a program names by number.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    /// What a Prob-solvable loop rolls before its start, and before each iteration.
    pub start: Chances,
    pub body: Chances,
    /// What any other program takes where a run comes to it.
    pub odds: Vec<Odds>,
    pub samplers: Vec<Sampler>,
}

impl Sources {
    pub fn new(model: Option<&Model>, tables: &Tables) -> Self {
        let odds = tables.odds.iter().map(|bounds| bounds.iter().map(number).cloned().collect());
        Self {
            start: model.map(|model| Chances::of(model, model.start())).unwrap_or_default(),
            body: model.map(Chances::of_body).unwrap_or_default(),
            odds: odds.map(Odds::new).collect(),
            samplers: tables.laws.iter().map(Sampler::new).collect(),
        }
    }

    /// The first digits of the bounds of a fork's fixed probabilities, if it has such.
    pub fn tops(&self, fork: Fork) -> &[u32] {
        if let Fork::Pick(odds) = fork { &self.odds[odds].tops } else { &[] }
    }
}

/// The choices and draws of the start or of the body, numbered as in the code.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chances {
    pub choices: Vec<Choice>,
    pub draws: Vec<Sampler>,
    /// Whether they are a body's, and just a few choices with two branches each.
    pub are_tosses: bool,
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
            are_tosses: false,
        }
    }

    fn of_body(model: &Model) -> Self {
        let chances = Self::of(model, model.body());
        let are_tosses = model.body().iter().all(|assignment| assignment.branches.len() <= 2)
            && (1..=16).contains(&chances.choices.len())
            && chances.draws.is_empty();
        Self { are_tosses, ..chances }
    }

    /// Where a lane's picks hold the branch of a choice. A shift of 0 means that it needs new ones.
    pub fn field(&self, choice: usize, iteration: u64) -> Field {
        let field = self.choices[choice].field(iteration);
        match self.choices[choice] {
            Choice::Weighted(..) if self.are_tosses => {
                Field { shift: field.shift + (iteration % TOSSES as u64 / 2) as u32, mask: 1 }
            }
            _ => field,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.choices.is_empty() && self.draws.is_empty()
    }
}

/// The stream of one run, and what it gave last.
#[derive(Clone, Debug)]
pub(crate) struct Dice {
    pub generator: Generator,
    picks: Vec<u32>,
    pub branches: Vec<usize>,
    pub draws: Vec<Draw>,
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
            self.draws.resize(chances.draws.len(), Draw { near: Ball::exact(0.0), word: None });
        }
        for (index, choice) in chances.choices.iter().enumerate() {
            let field = choice.field(iteration);
            if field.shift == 0 {
                self.picks[index] = choice.picks(self.generator.word(), &mut self.generator);
            }
            self.branches[index] = field.of(self.picks[index]) as usize;
        }
        for (draw, sampler) in self.draws.iter_mut().zip(&chances.draws) {
            *draw = sampler.draw(self.generator.double_word());
        }
    }
}
