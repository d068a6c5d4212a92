//! Ordered sets, ordered maps and a sort that are quick to compile.
//!
//! Users compile the runtime, and the standard B-trees and sorts generate hundreds of functions for
//! each element type. Nearly all our sets and maps hold a few variables or locations, for which a
//! sorted vector is as fast. Inserting takes time in proportion to the length, so a collection that
//! can hold many thousands of items in random order should still be a B-tree.

mod map;
mod set;
mod sort;
#[cfg(test)]
mod tests;

pub use map::{Entry, SortedMap};
pub use set::SortedSet;
pub use sort::StableSort;
