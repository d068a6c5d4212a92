//! What each name stands for.
//!
//! Loops and programs fill one table by different rules. A loop starts and updates each variable
//! once, so an index tells whether it has a value. A program needs a walk over its paths.

mod loops;
mod programs;
mod table;

pub(super) use loops::of_loop;
pub(super) use programs::{counter_outside_loop, of_program};
pub(super) use table::{NameMeaning, ResolvedTree, Scope, VariableEntry};
