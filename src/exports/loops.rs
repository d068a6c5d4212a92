//! The public names for loops that are read from text, and for exact numbers.

#[path = "../text/mod.rs"]
mod text;

pub use prob_loop_runtime::algebra::{ParseRationalError, Rational};
pub use prob_loop_runtime::model::{ParameterError, ParameterValue};
pub use text::{Loop, LoopError, Problem};
