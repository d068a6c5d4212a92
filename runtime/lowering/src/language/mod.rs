//! What the expressions, statements and patterns of Rust do.

mod calls;
mod control;
mod expressions;
mod functions;
mod patterns;
mod places;
mod result;

use crate::symbolic::{Machine, Recursion};

pub const RECURSION: Recursion = Recursion {
    evaluate: Machine::expression,
    enter: Machine::call_described,
    apply: Machine::call_value,
    sample: Machine::sample_any,
};
