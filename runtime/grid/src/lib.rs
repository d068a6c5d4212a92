//! Bounds on probabilities and means for programs with continuous draws, whose state between steps
//! is some exact values and at most one real number.
//!
//! ```text
//! x = 0
//! while x < 1:
//!     x = x + Uniform(0, 1)
//! end
//! ```
//!
//! The mean of the steps of this program is `e`, and the crate finds a narrow interval around it.
//!
//! A *mode* is a location of the program with the exact values of a state, and its *line* is the
//! range of the real number there. The paths through one step (`steps`) are the *edges* of a
//! `network` of modes. A `mesh` of points cuts the lines into *cells*, and carries functions that
//! are linear on each. Such a function is guessed in floating point, and counts once outward
//! rounding has shown that a step cannot raise it, or cannot lower it (`bounds`). "Continuous
//! draws" in `docs/internals/real-numbers.md` describes the method.
//!
//! Depend on `prob-loop` instead: this crate has no stable interface.

mod intervals;
mod slab;
mod special;

mod noise;
mod volume;

mod steps;

mod network;
mod return_time;

mod elimination;
mod mesh;
mod operator;

mod bounds;

mod ask;

#[cfg(test)]
mod tests;

pub use ask::answer;
