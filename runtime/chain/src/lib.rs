//! States listed one by one. `docs/questions.md` describes the method.
//!
//! A `plan` says what matters, `explore` lists states by it, the `solver` finds where their
//! probability goes, and `questions` repeats that until an answer is sharp enough.

mod rows;
mod ticks;

mod solver;

mod plan;

mod explore;

mod questions;

pub use plan::Shortcut;

pub use questions::{
    Effort, Finding, answer, answer_without, answers_by_size, classify, classify_finite,
    ended_within, mean_steps,
};
