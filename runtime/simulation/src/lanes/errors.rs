//! The bound on the errors of plain numbers, for a loop or a program.

use super::path_errors::PathErrors;
use super::rounding::Rounding;
use crate::number::Ball;
use crate::program::Program;
use prob_loop_model::algebra::Symbol;

pub(super) enum Errors {
    Loop(Rounding),
    Program(PathErrors),
}

impl Errors {
    pub fn new(program: &Program) -> Self {
        match program.model.as_loop() {
            Some(_) => Self::Loop(Rounding::new(program)),
            None => Self::Program(PathErrors::new(program)),
        }
    }

    /// Whether plain numbers are worth trying.
    pub fn can_bound(program: &Program) -> bool {
        program.model.as_loop().is_some() || PathErrors::can_bound(program)
    }

    /// Covers another period, for runs of at most `age` steps whose variables are within `size`.
    ///
    /// Each margin becomes the distance from 0 at which the value of its test has the right sign.
    pub fn renew(&mut self, age: u64, size: &dyn Fn(Symbol) -> f64, margins: &mut [f64]) {
        match self {
            Self::Loop(errors) => {
                errors.renew(age, size);
                margins.iter_mut().zip(errors.margins()).for_each(|(old, new)| *old = new);
            }
            Self::Program(errors) => errors.renew(age, size, margins),
        }
    }

    /// A variable's value in any lane, with a radius that no single run's exceeds.
    pub fn ball(&self, symbol: Symbol, middle: f64) -> Ball {
        match self {
            Self::Loop(errors) => errors.ball(symbol, middle),
            Self::Program(errors) => errors.ball(symbol, middle),
        }
    }

    /// Whether a variable's value after `steps` steps is close enough to report.
    #[inline]
    pub fn is_sharp(&self, symbol: Symbol, value: f64, steps: u64) -> bool {
        match self {
            Self::Loop(errors) => errors.is_sharp(symbol, value, steps),
            Self::Program(errors) => errors.is_sharp(symbol, value),
        }
    }
}
