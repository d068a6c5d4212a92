//! Name resolution: finds what each name stands for, such as a variable or a parameter.
//!
//! Loops and programs fill one symbol table by different rules. A loop starts and updates each
//! variable once, so an index tells whether a variable has a value yet. For a program, that takes a
//! walk over its paths.

mod loops;
mod programs;
mod table;

pub(super) use loops::of_loop;
pub(super) use programs::{counter_outside_loop, of_program};
pub(super) use table::{NameMeaning, ResolvedTree, Scope, VariableEntry};
