//! The simulator of `prob-loop`: seeded runs of a probabilistic program, samples of many runs, and
//! their statistics. Depend on `prob-loop` instead, since only what it re-exports is stable.
//!
//! Every condition is decided as exact arithmetic decides it, or the run is undecided:
//!
//! ```text
//! x = 0
//! while x < 1:        runs in integers as `while x < 10: x = x + 1`,
//!     x = x + 0.1     and so ends after exactly 10 steps, where `f64` would take 11
//! ```
//!
//! A program is lowered to [code](prob_loop_code), whose choices and draws come from `chance`.
//! `scalar` defines a run: it computes with error bounds, and replays the run at higher precision
//! where they leave something undecided. `lanes` gets the same results much faster for a batch of
//! runs in SIMD lanes, and leaves to `scalar` the runs that it cannot decide.
//!
//! docs/simulation-exactness.md has the guarantees, the error analysis and the random streams.

mod centres;
mod chance;
mod comparison;
mod engine;
mod error;
mod executable;
mod fingerprint;
mod lanes;
mod number;
#[cfg(test)]
mod oracle;
#[cfg(feature = "plot")]
pub mod plot;
mod run;
mod sample;
mod scalar;
mod scales;
mod simulator;
mod state;
mod trace;

pub use chance::Generator;
pub use comparison::Comparison;
pub use error::SimulationError;
pub use lanes::{
    Column, CompiledPart, Inputs, Kernel, KernelPart, Lane, LaneArrays, LoopStep, StoreBarrier,
    UnrolledSteps,
};
pub use number::select;
pub use run::{Fault, Outcome, Run};
pub use sample::{MergeError, Sample, Values};
pub use simulator::Simulator;
pub use state::{LoopState, Names, State, StateValue};
/// Generated code cannot count on the name `std`.
pub use std::boxed::Box;
pub use trace::Trace;
