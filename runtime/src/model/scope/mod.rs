//! What each name stands for.

mod loops;
mod programs;
mod table;

pub(super) use loops::of_loop;
pub(super) use programs::of_program;
pub(super) use table::{Entry, Meaning, Scope, Source};
