//! Numbers with error bounds, in ball arithmetic: a ball is a midpoint with a radius that covers the
//! exact value. The kinds differ in range and precision, and so in speed.

mod ball;
mod float;
mod functions;
mod long;
mod precise;
mod select;
mod wide;

pub(super) use ball::{Ball, ROUNDING};
pub(super) use float::flushed;
pub(super) use long::BigBall;
pub(super) use precise::ReplayNumber;
pub use select::select;
pub(super) use wide::WideBall;
