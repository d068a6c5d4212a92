//! Arrays, counted loops and functions, from the text of a file to the meaning of its graph.

mod interpreter;
mod meaning;
mod refusals;
mod scalarised;
mod translation;

use super::{Observation, Program, read};
use crate::syntax::{Language, read_expression};

/// A program from one line, in which `|` is a line break.
#[track_caller]
fn program(lines: &str) -> Program {
    read(&lines.replace('|', "\n"), Language::Program)
        .unwrap_or_else(|mistakes| panic!("{lines}: {mistakes:?}"))
}

#[track_caller]
fn observed(program: &Program, value: &str) -> Observation {
    program.observe(&read_expression(value, Language::Program).unwrap()).unwrap()
}
