//! The `prob_loop!` macro, as its users meet it.

mod assertions;
mod compile_errors;
mod generated;
mod language;
mod other_crates;
mod parameters;
mod placement;
