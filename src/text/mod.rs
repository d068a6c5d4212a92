//! Loops and programs that are read at run time from text in the format of files, for callers that
//! cannot write them in a macro.

mod error;
mod program;
mod solvable;

pub use self::error::{LoopError, Problem};
pub use self::program::{Program, program_of};
pub use self::solvable::Loop;
