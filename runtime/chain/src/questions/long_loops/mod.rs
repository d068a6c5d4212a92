//! Answers questions about programs with long counted loops, whose states are too many to list
//! together with their clocks. `docs/internals/long-runs.md` has the method and its argument.

mod dropped;
mod pass;
mod refine;
mod route;
mod tally;
mod thresholds;

pub use refine::LongLoopEffort;
pub use route::LongLoopQuestion;
pub use tally::Statistic;
