//! The checker, which turns a syntax tree into a checked loop or program, or else reports its
//! mistakes. The macros and the reader of files both use it.
//!
//! It resolves names (`scope`), and expands each expression into a polynomial (`expand`, `draws`,
//! `choice`) while collecting what the parameters must satisfy (`require`, `guarded`, `standing`).
//! A loop's updates are then tested for the Prob-solvable form (`solvable`). A program's statements
//! are *laid out*, which means turned into nodes of a control-flow graph (`statements`,
//! `assignments`), and so is all that no polynomial can say (`conditions`, `functions`,
//! `quotients`, `powers`, `arrays`, `varying`). A question about the result goes through the same
//! steps (`observe`, `questions`, `claims`).
//!
//! A step that returns `None` has reported why, unless that was reported before, so one mistake
//! gives one message.

mod arrays;
mod assemble;
mod assignments;
mod checker;
mod choice;
mod claims;
mod conditions;
mod constants;
mod draws;
mod entry;
mod expand;
mod functions;
mod guarded;
mod names;
mod observe;
mod polar_types;
mod powers;
mod probability;
mod questions;
mod quotients;
mod require;
mod signature;
mod solvable;
mod standing;
mod statements;
mod varying;

pub(super) use checker::Guards;
pub(super) use entry::recheck;
pub use entry::{check, check_parsed, check_text, read};
