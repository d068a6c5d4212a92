//! Programs with branches and inner loops, and the answers to questions about them.

mod answers;
mod arrays;
mod conditions;
mod counted;
mod disguises;
mod draws;
mod endless;
mod enumerated;
mod examples;
mod expressions;
mod grammar;
mod listing;
mod long_run;
mod machine;
mod methods;
mod moments;
mod rounds;
mod runs;
mod simulation;
mod tree;
mod truth;
mod values;

use prob_loop::Program;

fn load(text: &str) -> Result<Program, String> {
    text.parse().map_err(|error| format!("it is refused: {error}"))
}
