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
//! docs/internals/simulation-exactness.md has the guarantees, the error analysis and the random
//! streams.
//!
//! A *step* is one iteration of a loop, and a *pass* is the code that runs from one step to the
//! next. A *Prob-solvable loop* is a single loop whose body is a fixed list of random polynomial
//! assignments, and its *guard* is its condition. A *choice* picks a branch at random, a *draw*
//! takes a number from a distribution, or *law*, and both use *words* of 32 random bits. A *batch*
//! is the runs that one thread steps together, each in a *lane*, and a *column* holds one value for
//! every lane. A *ball* is a midpoint with a radius that covers the exact value. A *precision
//! level* is a number type in which runs are tried. A *scale* is a factor that makes a variable
//! whole, and a *kernel* is a step that a macro compiled to Rust.

mod centres;
mod chance;
mod comparison;
mod engine;
mod error;
mod estimate;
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
pub use estimate::Estimate;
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
