//! One iteration: the ways it can go, and the mean of a polynomial afterwards.

mod assignments;
pub mod draws;
mod expectation;
mod listing;
pub mod moves;
pub mod outcomes;
mod system;
mod transitions;

pub use assignments::{certain, reads, split_off};
pub use listing::source_of;
pub use moves::Move;
pub use outcomes::Outcome;
pub use system::System;
pub use transitions::{State, Transition, Transitions, transitions_of};
