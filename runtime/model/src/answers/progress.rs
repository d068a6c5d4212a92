//! How far a long question has got.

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

impl Progress {
    #[doc(hidden)]
    pub fn new(states: usize, found: Quantity) -> Self {
        Self { states, found }
    }
}
