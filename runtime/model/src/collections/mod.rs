//! Sets, maps, a sort and methods of iterators and arrays that are quick to compile.
//!
//! Users compile the runtime, and the standard B-trees, hash tables and sorts generate up to hundreds
//! of functions for each element type. Nearly all our ordered sets and maps hold a few variables or
//! locations, for which a sorted vector is as fast. Inserting takes time in proportion to the length,
//! so a collection that can hold many thousands of items in random order should be hashed, or else
//! still be a B-tree.

mod array;
mod consume;
mod hashed;
mod map;
mod set;
mod sort;
#[cfg(test)]
mod tests;

pub use array::MapEach;
pub use consume::{Consume, Fallible, PushAll};
pub use hashed::{HashedEntry, HashedMap, HashedSet};
pub use map::{Entry, SortedMap};
pub use set::SortedSet;
pub use sort::StableSort;
