//! Lists the states of a program, the likely ones first, as a chain for the solver.

mod arrival;
mod cases;
mod code;
mod failure;
mod laws;
mod listing;
mod points;
mod splits;
mod states;
mod walker;
mod words;

pub use failure::{assignments, failing_run};
pub use listing::{Listing, MAX_BYTES, MAX_STATES, Order};
pub use states::Place;
