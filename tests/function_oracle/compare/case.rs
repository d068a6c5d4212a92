//! A generated function with its model, and what a comparison of the two can find.

use prob_loop::Program;

use crate::observed::Part;
use crate::operands::{Domain, Untyped};
use crate::runs::Generators;

pub struct Case {
    pub source: &'static str,
    /// Whether a difference that leaves its type is an overflow, and no failure.
    pub is_signed: bool,
    /// Whether it draws from a real generator, so that its runs cannot be listed.
    pub is_sampled: bool,
    pub domains: &'static [Domain],
    /// How a question names each part of the result.
    pub paths: fn(&str) -> Vec<String>,
    pub run: fn(&[Untyped], &mut Generators) -> Vec<Part>,
    pub program: fn(&[Untyped]) -> Program,
}

impl Case {
    /// The expressions for all that a run records: the parts of its result, and its steps.
    pub fn expressions(&self) -> Vec<String> {
        let mut expressions = (self.paths)("result");
        expressions.extend(self.counts_steps().then(|| "steps".to_owned()));
        expressions
    }

    /// The steps of a run are known if it has no loops, or they call `tick`.
    pub fn counts_steps(&self) -> bool {
        let has_loop = ["for ", "while ", "loop "].iter().any(|word| self.source.contains(word));
        !self.is_sampled && (!has_loop || self.source.contains("tick()"))
    }
}

pub enum Finding {
    /// The model contradicts the function.
    Wrong(String),
    /// The answer fits, but is too wide to show that the two agree.
    Undecided(String),
}

pub type Compared = Result<(), Finding>;

pub fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Compared {
    if holds { Ok(()) } else { Err(Finding::Wrong(otherwise())) }
}

impl<E: std::error::Error> From<E> for Finding {
    fn from(error: E) -> Self {
        Self::Wrong(error.to_string())
    }
}
