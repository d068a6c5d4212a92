//! Programs with continuous draws, whose state between steps is some exact values and at most one
//! real number. `docs/questions.md` describes the method.
//!
//! The paths through one step (`steps`) make a `network` of modes, each with a line of states. A
//! `mesh` on those lines carries piecewise linear functions. Such a function is guessed in floating
//! point, and counts once outward rounding has shown that a step cannot raise it, or cannot lower
//! it (`bounds`).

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
