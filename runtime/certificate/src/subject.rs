//! The program that one part of a certificate is about. It has the same runs as the user's program,
//! but may go on to compute the value that a question asks about, and may have a variable for each
//! entry of an array.
//!
//! A *part* is one way to cover the states with invariants, with the theorems that use it. The
//! checker derives this program from the user's, so that the part is checked against the right one.

use std::borrow::Cow;

use prob_loop_model::algebra::Polynomial;
use prob_loop_model::checked::{Observation, Program};

/// A program with the same runs as the user's.
#[derive(Clone, Debug)]
pub struct Subject<'a> {
    /// The program, which goes on to work out the payoff if there is one.
    pub program: Cow<'a, Program>,
    /// The value at the end that is asked about, if it is not the steps.
    pub payoff: Option<Polynomial>,
}

impl<'a> Subject<'a> {
    /// There is none if the arrays are too large to be `scalarised`.
    pub fn new(
        program: &'a Program,
        observed: Option<&'a Observation>,
        scalarised: bool,
    ) -> Option<Self> {
        let (program, payoff) = match (observed, scalarised) {
            (None, false) => (Cow::Borrowed(program), None),
            (None, true) => (Cow::Owned(program.scalarised()?), None),
            (Some(observed), false) => {
                (Cow::Borrowed(&observed.program), Some(observed.value.clone()))
            }
            (Some(observed), true) => {
                let Observation { program, value, .. } = observed.scalarised()?;
                (Cow::Owned(program), Some(value))
            }
        };
        Some(Self { program, payoff })
    }

    /// Whether each entry of the user's arrays is a variable here.
    pub fn is_scalarised(&self) -> bool {
        matches!(self.program, Cow::Owned(_))
    }
}
