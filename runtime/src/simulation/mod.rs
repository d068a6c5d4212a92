//! Runs, samples and their statistics.
//!
//! A model is lowered to [`code`]: blocks of polynomials in the variables, whose choices and draws
//! come from `chance`. `scalar` says what a run is: it follows one run with error bounds
//! and settles every doubt in longer numbers. `lanes` gets the same results much faster for
//! many runs side by side, and hands back each run for which it cannot vouch.

// The macro crate needs only this, and builds faster without the rest.
pub mod code;

#[cfg(feature = "simulation")]
mod centres;
#[cfg(feature = "simulation")]
mod chance;
#[cfg(feature = "simulation")]
mod comparison;
#[cfg(feature = "simulation")]
mod engine;
#[cfg(feature = "simulation")]
mod error;
#[cfg(feature = "simulation")]
mod fingerprint;
#[cfg(feature = "simulation")]
mod lanes;
#[cfg(feature = "simulation")]
mod number;
#[cfg(all(test, feature = "simulation"))]
mod oracle;
#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "simulation")]
mod program;
#[cfg(feature = "simulation")]
mod run;
#[cfg(feature = "simulation")]
mod sample;
#[cfg(feature = "simulation")]
mod scalar;
#[cfg(feature = "simulation")]
mod scales;
#[cfg(feature = "simulation")]
mod simulator;
#[cfg(feature = "simulation")]
mod state;
#[cfg(feature = "simulation")]
mod trace;

#[cfg(feature = "simulation")]
pub use {
    chance::Generator,
    comparison::Comparison,
    error::SimulationError,
    lanes::{Column, Inputs, Kernel, Lane},
    run::{Fault, Outcome, Run},
    sample::{MergeError, Sample, Values},
    simulator::Simulator,
    state::{LoopState, Names, State},
    trace::Trace,
};
