//! The `prob_loop!` macro, as its users meet it.

mod assertions;
mod generated;
mod language;
mod parameters;
mod placement;
