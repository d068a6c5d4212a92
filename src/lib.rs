//! Probabilistic loops with compile-time checks, termination proofs and an exact simulator.

mod assertions;
mod define;
mod embedded;

#[path = "exports/analysis.rs"]
mod analysis;
#[path = "exports/loops.rs"]
mod loops;
#[path = "exports/simulation.rs"]
mod simulation;

#[allow(unused_imports)]
pub use {analysis::*, loops::*, simulation::*};

/// What generated code calls. No part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use prob_loop_macros::expand_prob_loop;
    pub use prob_loop_runtime as runtime;

    pub use crate::assertions::{HasVerdict, Property};
    pub use crate::embedded::Embedded;
}
