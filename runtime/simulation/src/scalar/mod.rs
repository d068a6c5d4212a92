//! Interprets one run at a time, with adaptive precision. This defines the result of a run, and
//! `lanes` only reaches the same result faster.

mod adaptive;
mod arithmetic;
mod entries;
mod interpreter;
mod multiprecision;
mod observer;
mod replay;
mod ties;

pub(super) use adaptive::AdaptiveRun;
pub(super) use arithmetic::RunArithmetic;
pub(super) use interpreter::Interpreter;
pub(super) use observer::Observer;
