//! The static analysis that comes before any state is listed: slicing, liveness and intervals.

mod forms;
mod graph;
mod intervals;
mod liveness;
mod shortcut;
mod slice;

pub use forms::forms;
pub use graph::{CutGraph, CutPoint};
pub use intervals::{Reachable, reachable_from};
pub use liveness::Counting;
pub use shortcut::Shortcut;
pub use slice::ListingPlan;
