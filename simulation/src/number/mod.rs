//! Numbers that know how wrong they may be.

mod ball;
mod float;
mod long;
mod precise;
mod select;
mod wide;

pub(super) use ball::{Ball, ROUNDING};
pub(super) use float::{flushed, two_to};
pub(super) use long::Long;
pub(super) use precise::Precise;
pub use select::select;
pub(super) use wide::Wide;
