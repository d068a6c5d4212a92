//! The public names of the simulator.

#[cfg(feature = "plot")]
#[path = "../plot.rs"]
mod plot;

#[cfg(feature = "plot")]
pub use plot::plot_paths;
pub use prob_loop_runtime::simulation::{
    LoopState, MergeError, Outcome, Run, Sample, Simulator, State, Trace,
};
