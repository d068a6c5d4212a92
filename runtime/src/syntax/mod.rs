//! The tree that both front ends fill, and the loop-file reader.

mod diagnostic;
#[cfg(feature = "run-time")]
mod file;
pub mod limits;
mod mistake;
mod report;
mod tree;

pub use diagnostic::{Diagnostic, Span};
#[cfg(feature = "run-time")]
pub(crate) use file::read_partly;
#[cfg(feature = "run-time")]
pub use file::{decode, read_expression, read_loop};
pub use mistake::Mistake;
pub(crate) use report::{Report, closest, shortened};
pub use tree::{
    Alternative, Argument, Choice, Comparison, Dialect, Expr, ExprKind, Loop, Name, Operator,
    Start, Update, UpdateKind,
};
