//! States listed one by one.

mod absorption;
mod graph;
mod states;

pub use absorption::{Solution, solve};
pub use states::{Chain, State, Transition};
