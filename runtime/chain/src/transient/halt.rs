//! Why the runs could not be followed to their end.

use prob_loop_model::algebra::OutOfBudget;
use prob_loop_model::answers::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// Numbers with more digits may get further.
    Imprecise,
    /// The work or the memory would not do, a state cannot be listed, or a run fails.
    Unsuited,
}

impl From<OutOfBudget> for Halt {
    fn from(_: OutOfBudget) -> Self {
        Self::Unsuited
    }
}

impl From<Stop> for Halt {
    fn from(_: Stop) -> Self {
        Self::Unsuited
    }
}
