//! The error that says why the checker does not accept a certificate, with the functions that raise
//! it. A refusal means only that this certificate is no proof, and says nothing about the program.

use std::fmt;

use prob_loop_model::algebra::OutOfBudget;

/// Why a certificate is no proof. That says nothing about the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// It was made for another program, or for other values of the parameters.
    Foreign,
    /// Checking it takes more work than the budget allows.
    TooLarge,
    /// It does not show this.
    NotShown(String),
}

/// A result, unless the certificate is refused.
pub type Checked<T> = Result<T, Refusal>;

/// The claim that is not shown if a certificate treats an action in a way that does not suit it.
pub const MOVE_FITS: &str = "each move fits its action";

/// Refuses unless the `claim` holds.
pub fn ensure(holds: bool, claim: &str) -> Checked<()> {
    if holds { Ok(()) } else { refuse(claim) }
}

/// Refuses because `claim` is not shown.
pub fn refuse<T>(claim: &str) -> Checked<T> {
    Err(Refusal::NotShown(claim.to_owned()))
}

impl From<OutOfBudget> for Refusal {
    fn from(_: OutOfBudget) -> Self {
        Self::TooLarge
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Foreign => formatter.write_str("the certificate is for another program"),
            Self::TooLarge => formatter.write_str("the certificate is too large for the budget"),
            Self::NotShown(claim) => {
                write!(formatter, "the certificate does not show that {claim}")
            }
        }
    }
}

impl std::error::Error for Refusal {}
