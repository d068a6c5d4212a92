//! The values that a variable can have at each location, where those are few.
//!
//! The variable is followed jointly with those that it is computed from, state by state. Any other
//! value is unknown, as is every entry of an array, and a test that reads one goes both ways, so no value is ever missed.

mod finder;
mod search;
mod slice;

pub use finder::{SearchDepth, ValueFinder};
pub use search::ValueSet;
