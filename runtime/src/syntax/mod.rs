//! The tree that both front ends fill, and the loop-file reader.

mod diagnostic;
mod tree;

pub use diagnostic::{Diagnostic, Span};
pub use tree::{
    Alternative, Argument, Choice, Comparison, Dialect, Expr, ExprKind, Loop, Name, Operator,
    Start, Update, UpdateKind,
};
