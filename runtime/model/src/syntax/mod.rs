//! The tree that both front ends fill, and the reader of files.

mod choice;
mod cursor;
mod diagnostic;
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
mod single_loop;
mod tree;

pub use choice::{Alternative, Choice, Rest};
pub use cursor::TokenCursor;
pub use diagnostic::{Diagnostic, Span};
pub use expression::{Argument, Expr, ExprKind, Name, Operation, Operator};
pub(crate) use file::read_partly;
pub use file::{decode, read_expression, read_program};
pub use mistake::Mistake;
pub use packed::{pack_expression, pack_program, unpack_expression, unpack_program};
pub(crate) use print::{Precedence, Printed, Printer};
pub use range::{ANY_DRAW, Numbers, Range};
pub(crate) use report::{Report, closest, shortened};
pub(crate) use single_loop::{Comparison, LoopTree, Stage, Start};
pub(crate) use tree::Finite;
pub use tree::{
    Counted, Declaration, Dialect, Guarded, Language, Statement, StatementKind, SyntaxTree, Update,
    UpdateKind,
};
