//! Floating-point numbers that know how wrong they may be.

mod ball;
mod float;
mod wide;

pub(super) use ball::Ball;
pub(super) use float::{exactly, two_to};
pub(super) use wide::Wide;
