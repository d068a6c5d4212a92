//! Programs with branches and inner loops, and the answers to questions about them.

mod answers;
mod arrays;
mod disguises;
mod draws;
mod enumerated;
mod expressions;
mod grammar;
mod listing;
mod machine;
mod moments;
mod runs;
mod simulation;
mod tree;
mod values;

use prob_loop::Program;

fn load(text: &str) -> Result<Program, String> {
    text.parse().map_err(|error| format!("it is refused: {error}"))
}
