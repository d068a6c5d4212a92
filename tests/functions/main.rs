//! `#[model]`: each row of the table in `docs/functions.md`, and what users are told when something fails.

#[macro_use]
mod harness;

mod calls;
mod constants;
mod control;
mod draws;
mod iterators;
mod messages;
mod operations;
mod overflow;
mod places;
mod resolution;
mod results;
mod types;
