//! The syntax tree of a loop or a program, before any check. Two front ends fill it: the macros,
//! and the reader of files in this module. They share the [`grammar`] of expressions and the
//! wording of mistakes, so that both dialects mean the same.

mod choice;
mod cursor;
mod diagnostic;
mod edit_distance;
mod expression;
mod file;
pub mod grammar;
pub mod limits;
mod listing;
mod mistake;
mod packed;
mod print;
mod range;
mod report;
mod result_path;
mod single_loop;
mod tree;

pub use choice::{Alternative, Choice, RemainingMass};
pub use cursor::TokenCursor;
pub use diagnostic::{Diagnostic, Span};
pub use expression::{Argument, Expr, ExprKind, Name, Operation, Operator};
pub(crate) use file::read_partly;
pub use file::{decode, read_expression, read_program};
pub use mistake::Mistake;
pub use packed::{pack_expression, pack_program, unpack_expression, unpack_program};
pub(crate) use print::{Precedence, Printed, SyntaxPrinter};
pub use range::{ANY_DRAW, NumberKind, Range};
pub(crate) use report::{Report, closest, shortened};
pub(crate) use result_path::RESULT;
pub(crate) use single_loop::{GuardComparison, LoopPart, LoopTree, Start};
pub(crate) use tree::Finite;
pub use tree::{
    Counted, Declaration, Dialect, Guarded, Language, Lowered, Statement, StatementKind,
    SyntaxTree, Update, UpdateKind,
};
