//! Loops and programs that are read at run time, in the format of files.

mod error;
mod program;
mod solvable;

pub use self::error::{LoopError, Problem};
pub use self::program::Program;
pub use self::solvable::Loop;
