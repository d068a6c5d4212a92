//! Solves a sparse Markov chain with costs on its edges: finds where its probability goes, and at
//! what cost. This module knows nothing of programs.
//!
//! Everything runs forwards, from the start, and only adds, multiplies and divides numbers that
//! are at least 0. So the same code is exact on fractions, and keeps its relative accuracy on
//! rounded numbers however small they get.

mod bracket;
mod chances;
mod components;
mod condensed;
mod cycle;
mod dense;
mod dissection;
mod elimination;
mod flow;
mod levels;
mod mass;
mod matrix;
mod precise;
mod rounded;
mod sparse;
mod sweeps;
mod threads;

pub use bracket::Bracket;
pub use chances::{CERTAIN, Chance, Chances};
pub use components::Components;
pub use cycle::SolvableMass;
pub use flow::{CYCLES_TOO_LARGE, ProbabilityFlow};
pub use levels::{CostSplit, Levels};
pub use mass::{EnclosedMass, ExactMass};
pub use precise::Precise;
pub use rounded::Rounded;
pub use sparse::{ChainEdge, END, FREE, MarkovChain, START, StateId};
