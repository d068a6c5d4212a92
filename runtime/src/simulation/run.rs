//! How a run ended.

use std::fmt;

use crate::algebra::pad;

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Outcome {
    /// The guard became false.
    Terminated,
    /// The guard still held at the step limit.
    CutOff,
    /// The simulator could not tell whether the guard holds: exact numbers grew past their limit,
    /// the rounding of a draw mattered, or a loop with continuous draws left the range of `f64`.
    Undecided,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Terminated => "terminated",
            Self::CutOff => "cut off",
            Self::Undecided => "undecided",
        };
        pad(formatter, text)
    }
}

/// One run of a loop, whose state has the type `S`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Run<S> {
    pub(super) outcome: Outcome,
    pub(super) steps: u64,
    pub(super) state: S,
}

impl<S> Run<S> {
    /// Why the run stopped.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// How many times the body ran.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The variables when the run stopped.
    pub fn state(&self) -> &S {
        &self.state
    }
}

impl<S> fmt::Display for Run<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.steps == 1 { "" } else { "s" };
        write!(formatter, "{} after {} step{plural}", self.outcome, self.steps)
    }
}
