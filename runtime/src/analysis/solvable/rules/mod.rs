//! The proof rules, one to a file, and the order in which they are tried.
//!
//! Each file states its theorem. `docs/rules.md` has the arguments. `G` is the witness, the *drift*
//! is its expected change given the state, and the *spread* is the expected square of that change.

mod concentration;
mod escape;
pub mod exploration;
mod fading_steps;
mod growing_steps;
pub mod lattice_walk;
mod multiplicative_walk;
mod oscillation;
mod ranking;
mod repulsing_ast;
mod repulsing_past;
mod runaway;
mod schedule;
mod slow_start;
mod start_cases;
mod supermartingale;
mod trap;

pub use schedule::{apply, classify, failure};
