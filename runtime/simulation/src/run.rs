//! The result of one run, as users see it: why it stopped, after how many steps, and in which
//! state.

use std::fmt;

use super::state::State;
use prob_loop_model::algebra::pad;

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Outcome {
    /// The program came to its end.
    Terminated,
    /// The run would have taken a step beyond the limit.
    CutOff,
    /// The run failed, as [`Run::fault`] tells. Or the simulator could not follow it: exact numbers
    /// grew past their limit, the rounding of a draw mattered, or a run with continuous draws left
    /// the range of `f64`. A tie between irrational numbers is never decided.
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

/// Where and why a run failed, as when a probability is above 1.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Fault {
    pub(super) statement: String,
    pub(super) reason: String,
    pub(super) state: State,
}

impl Fault {
    /// The statement, without any block.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// What went wrong in it.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The variables that it found.
    pub fn state(&self) -> &State {
        &self.state
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} in `{}`", self.reason, self.statement)?;
        if !self.state.values().is_empty() {
            formatter.write_str(", where ")?;
        }
        self.state.fmt(formatter)
    }
}

impl std::error::Error for Fault {}

/// One run of a program, whose state has the type `S`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Run<S> {
    pub(super) outcome: Outcome,
    pub(super) steps: u64,
    /// An array can make a state too large to move about on the stack.
    pub(super) state: Box<S>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) fault: Option<Fault>,
}

impl<S> Run<S> {
    /// Why the run stopped.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// How many times it entered the body of a loop.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The variables when the run stopped.
    pub fn state(&self) -> &S {
        &self.state
    }

    /// Why the run failed, if it did. Its outcome is then [`Outcome::Undecided`].
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }
}

impl<S> fmt::Display for Run<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.steps == 1 { "" } else { "s" };
        write!(formatter, "{} after {} step{plural}", self.outcome, self.steps)?;
        self.fault.iter().try_for_each(|fault| write!(formatter, ": {fault}"))
    }
}
