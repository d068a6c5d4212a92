//! What all lanes share in a pass.

use crate::chance::RandomSources;

/// The numbers and laws that a kernel leaves open.
#[derive(Clone, Copy)]
pub struct Inputs<'a, T> {
    /// The coefficients that are the same in every lane.
    pub constants: &'a [T],
    /// What no variable may escape.
    pub limit: T,
    /// For each test of a loop's guard, or block of a program, how far from 0 its value must be.
    pub margins: &'a [f64],
    /// The first digits of the bounds of the fixed probabilities, in the order of the blocks.
    pub tops: &'a [u32],
    pub(super) sources: &'a RandomSources,
}
