//! Numbers that know how wrong they may be.

mod ball;
mod float;
mod long;
mod precise;
mod wide;

pub(super) use ball::{Ball, ROUNDING};
pub(super) use float::{flushed, two_to};
pub(super) use long::Long;
pub(super) use precise::Precise;
pub(super) use wide::Wide;
