//! The static analysis that comes before any state is listed: slicing, liveness and intervals. Its
//! result is a *plan*: the program's graph, with the actions that matter to one question and what
//! each state must hold. Leaving out the rest keeps the chain small.

mod clocks;
mod counted_loops;
mod editing;
mod entries;
mod flags;
mod forms;
mod gaps;
mod graph;
mod images;
mod intervals;
mod liveness;
mod monotone;
mod shortcut;
mod slice;

pub use clocks::{ClockMark, ClockedGraph};
pub use editing::assignment;
pub use entries::{EntryRange, LiveEntries};
pub use flags::{is_running_extreme, with_extremes_as_flags};
pub use forms::forms;
pub use graph::{CutGraph, CutPoint, DrawTail};
pub use images::image;
pub use intervals::{ActionRanges, Reachable, action_ranges, reachable_from};
pub use liveness::Counting;
pub use shortcut::Shortcut;
pub use slice::ListingPlan;
