//! Loops from text: the reader, the checker, binding and translation.

mod advice;
mod arrays;
mod declarations;
mod fuzz;
mod limits;
mod models;
mod parameters;
mod polar;
mod programs;
mod refusals;
mod saved;
mod translation;
mod warnings;

use prob_loop::{Loop, LoopError};

/// A loop file from one line, in which `|` is a line break and the body is indented.
fn file(compact: &str) -> String {
    let mut indent = "";
    let lines = compact.split('|').map(|line| {
        let text = format!("{indent}{}\n", line.trim());
        if line.trim().starts_with("while ") {
            indent = "    ";
        }
        text
    });
    lines.collect()
}

#[track_caller]
fn accepted(compact: &str) -> Loop {
    file(compact).parse().unwrap_or_else(|error| panic!("`{compact}` is refused:\n{error}"))
}

#[track_caller]
fn refused(text: &str) -> LoopError {
    match text.parse::<Loop>() {
        Ok(_) => panic!("this is accepted:\n{text}"),
        Err(error) => error,
    }
}
