//! States listed one by one.

#[cfg(feature = "run-time")]
mod absorption;
mod graph;
mod states;

#[cfg(feature = "run-time")]
pub use absorption::{Solution, solve};
pub use states::{Chain, State, Transition};
