//! The static analysis that comes before any state is listed: slicing, liveness and intervals.

mod entries;
mod forms;
mod graph;
mod images;
mod intervals;
mod liveness;
mod shortcut;
mod slice;

pub use entries::{EntryRange, LiveEntries};
pub use forms::forms;
pub use graph::{CutGraph, CutPoint, PoissonTail};
pub use intervals::{ActionRanges, Reachable, action_ranges, reachable_from};
pub use liveness::Counting;
pub use shortcut::Shortcut;
pub use slice::ListingPlan;
