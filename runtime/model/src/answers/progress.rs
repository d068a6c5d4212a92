//! A report on how far the work on a long question has got, for the caller to show.

use super::Quantity;

/// How far a question has got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The states that have been found.
    pub states: usize,
    /// What is proved so far.
    pub found: Quantity,
}

#[doc(hidden)]
impl Progress {
    pub fn new(states: usize, found: Quantity) -> Self {
        Self { states, found }
    }
}
