//! Turns a Rust function with `#[model]` into programs. Depend on `prob-loop` instead.
//!
//! The macro gives a [`description`] of each function. `language` follows its syntax, with
//! `library` for what it calls and `symbolic` for the values, and writes down a `flow` of plain
//! assignments and jumps. That becomes a syntax tree, which the same checker reads as every other.
//!
//! Each module uses only those before it in this order: `description`, `flow`, `symbolic`,
//! `library`, `language`, `programs`. `docs/functions.md` says what is supported, and what it means.

pub mod description;
mod flow;
mod language;
mod library;
mod programs;
mod symbolic;

pub use programs::{Programs, lower};
