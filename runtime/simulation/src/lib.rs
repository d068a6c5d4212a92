//! Runs, samples and their statistics. Depend on `prob-loop` instead: only what it re-exports is
//! stable.
//!
//! A model is lowered to [`code`](prob_loop_code): blocks of polynomials in the variables, whose choices and draws
//! come from `chance`. `scalar` says what a run is: it follows one run with error bounds
//! and settles every doubt in longer numbers. `lanes` gets the same results much faster for
//! many runs side by side, and hands back each run for which it cannot vouch.

mod centres;
mod chance;
mod comparison;
mod engine;
mod error;
mod fingerprint;
mod lanes;
mod number;
#[cfg(test)]
mod oracle;
#[cfg(feature = "plot")]
pub mod plot;
mod program;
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
pub use lanes::{Column, CompiledPart, Inputs, Kernel, Lane, Leap, Opaque, Part, Step};
pub use number::select;
pub use run::{Fault, Outcome, Run};
pub use sample::{MergeError, Sample, Values};
pub use simulator::Simulator;
pub use state::{LoopState, Names, State};
pub use trace::Trace;
