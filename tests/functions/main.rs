//! `#[model]`: each row of the table in `docs/functions.md`, and what users are told when something fails.

// The functions use forms that Clippy would rewrite, since those must be translated too.
#![allow(clippy::manual_is_multiple_of, clippy::map_flatten, clippy::never_loop)]
#![allow(clippy::to_string_in_format_args, clippy::unnecessary_map_on_constructor)]
#![allow(clippy::useless_vec)]

#[macro_use]
mod harness;

mod calls;
mod constants;
mod control;
mod draws;
mod generic_impls;
mod hiding;
mod iterators;
mod long_loops;
mod messages;
mod operations;
mod overflow;
mod places;
mod resolution;
mod results;
mod spans;
mod types;
