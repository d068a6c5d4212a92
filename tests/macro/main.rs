//! The macros, as their users meet them.

mod arrays;
mod assertions;
mod claims;
mod compile_errors;
mod generated;
mod language;
mod other_crates;
mod parameters;
mod placement;
mod programs;
