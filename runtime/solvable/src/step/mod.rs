//! The semantics of one iteration: its joint branches and moves, and the expected value of a
//! polynomial after it. A *joint branch* takes one branch of each assignment. A *move* fixes the
//! branch of each update and, nearly, the value of each draw.

mod assignments;
pub mod draws;
mod expectation;
mod graph;
pub mod moves;
pub mod outcomes;
mod system;
mod transitions;

pub use assignments::{certain_assignment, reads, split_off};
pub use graph::graph_of;
pub use moves::LoopMove;
pub use outcomes::JointOutcome;
pub use system::LoopSystem;
pub use transitions::{RationalTransitions, transitions_of};
