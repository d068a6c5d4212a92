#![doc = include_str!("guide.md")]

mod assertions;
mod define;
mod embedded;
mod instance;

#[path = "exports/analysis.rs"]
mod analysis;
#[path = "exports/loops.rs"]
mod loops;
#[path = "exports/simulation.rs"]
mod simulation;

pub use analysis::*;
pub use instance::Instance;
pub use loops::*;
pub use simulation::*;

/// What generated code calls. No part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use prob_loop_macros::expand_prob_loop;
    pub use prob_loop_runtime as runtime;
    #[cfg(feature = "serde")]
    pub use serde;

    pub use crate::assertions::{HasVerdict, Property};
    pub use crate::embedded::Embedded;
    pub use crate::embedded::print::*;
}
