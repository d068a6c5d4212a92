//! Finds the values that a variable can have at each location, where those are few. The engine for
//! moments and the check of declared types both need them.
//!
//! The variable is followed jointly with the variables that it is computed from, state by state.
//! Any other value is unknown, as is every entry of an array. A test that reads an unknown value
//! goes both ways, so no value is ever missed.

mod finder;
mod search;
mod slice;

pub use finder::{SearchDepth, ValueFinder};
pub use search::ValueSet;
