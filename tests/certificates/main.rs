//! Certificates: what the search finds, and what the checker refuses.

mod arrays;
mod classes;
mod formulas;
mod functions;
mod printing;
#[cfg(feature = "serde")]
mod released;
#[cfg(feature = "serde")]
mod stored;

use prob_loop::{Analysis, Program};

/// The analysis of a program whose lines are joined by `|`.
#[track_caller]
fn analysis(text: &str) -> Analysis<()> {
    text.replace('|', "\n").parse::<Program>().unwrap().analysis()
}
