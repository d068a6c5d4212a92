//! Packs a syntax tree into one string, which carries a definition from compile time to run time.
//! The macro writes the string, and the compiled program reads it on first use.
//!
//! A string costs the compiler next to nothing. Its words are the tree in prefix order, and a list
//! starts with its length. It keeps no positions, and holds only trees that the macro accepted.

mod read;
mod write;

pub use read::{unpack_expression, unpack_program};
pub use write::{pack_expression, pack_program};
