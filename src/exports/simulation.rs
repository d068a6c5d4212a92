pub use prob_loop_runtime::simulation::{
    LoopState, MergeError, Outcome, Run, Sample, Simulator, State, Trace,
};
