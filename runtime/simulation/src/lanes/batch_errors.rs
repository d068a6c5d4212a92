//! The rounding error bound that all runs of a batch share when they compute in plain `f64`, so
//! that no step has to track its own error. It gives each condition a *margin*, the distance from 0
//! beyond which a computed sign is right. Prob-solvable loops and other programs derive the bound
//! in different ways, and this file gives both one interface.

use super::loop_errors::LoopErrors;
use super::program_errors::ProgramErrors;
use crate::executable::Executable;
use crate::number::Ball;
use prob_loop_model::algebra::Symbol;

pub(super) enum BatchErrors {
    Loop(LoopErrors),
    Program(ProgramErrors),
}

impl BatchErrors {
    pub fn new(program: &Executable) -> Self {
        match program.model.as_loop() {
            Some(_) => Self::Loop(LoopErrors::new(program)),
            None => Self::Program(ProgramErrors::new(program)),
        }
    }

    /// Whether plain numbers are worth trying.
    pub fn can_bound(program: &Executable) -> bool {
        program.model.as_loop().is_some() || ProgramErrors::can_bound(program)
    }

    /// Extends the bound over another period, for runs of at most `age` steps whose variables are
    /// within `size`.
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
    pub fn is_accurate(&self, symbol: Symbol, value: f64, steps: u64) -> bool {
        match self {
            Self::Loop(errors) => errors.is_accurate(symbol, value, steps),
            Self::Program(errors) => errors.is_accurate(symbol, value),
        }
    }
}
