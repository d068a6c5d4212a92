//! The tree that both front ends fill, and the reader of files.

mod diagnostic;
mod expression;
mod file;
pub mod limits;
mod listing;
mod mistake;
mod print;
mod report;
mod single_loop;
mod tree;

pub use diagnostic::{Diagnostic, Span};
pub use expression::{Alternative, Argument, Choice, Expr, ExprKind, Name, Operation, Operator};
pub(crate) use file::read_partly;
pub use file::{decode, read_expression, read_program};
pub use mistake::Mistake;
pub(crate) use print::Printer;
pub(crate) use print::{Binding, Code};
pub(crate) use report::{Report, closest, shortened};
pub use single_loop::{Comparison, Loop, Start};
pub(crate) use tree::Finite;
pub use tree::{
    Counted, Declaration, Dialect, Guarded, Language, Program, Statement, StatementKind, Update,
    UpdateKind,
};
