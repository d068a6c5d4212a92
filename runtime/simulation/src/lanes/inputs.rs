//! The inputs of a step that are the same for every run of a batch, such as coefficients and
//! probabilities. A *kernel*, the step as Rust code that a macro generated, reads them at run time,
//! since they depend on the values of parameters.

use crate::chance::RandomSources;

/// The numbers and laws that a kernel leaves open.
#[derive(Clone, Copy)]
pub struct Inputs<'a, T> {
    /// The coefficients that are the same in every lane.
    pub constants: &'a [T],
    /// The limit that every variable must stay within.
    pub limit: T,
    /// For each test of a loop's guard, or block of a program, how far from 0 its value must be.
    pub margins: &'a [f64],
    /// The top 32 bits of the cumulative probabilities of each fixed choice, in the order of the
    /// blocks.
    pub tops: &'a [u32],
    pub(super) sources: &'a RandomSources,
}
