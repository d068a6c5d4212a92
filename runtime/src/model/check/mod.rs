//! The one checker from syntax to model.
//!
//! It resolves names (`scope`), and expands each expression (`expand`, `draws`, `choice`) while
//! collecting what the parameters must satisfy (`require`). A loop's updates are then tested for
//! the Prob-solvable form (`solvable`). A program's statements are laid out as a graph
//! (`statements`), and so is all that no polynomial can say (`conditions`, `functions`,
//! `quotients`, `varying`). A step that returns `None` has reported why, unless that was reported
//! before, so one mistake gives one message.

mod ask;
mod assemble;
mod checker;
mod choice;
mod conditions;
mod constants;
mod draws;
mod entry;
mod expand;
mod functions;
mod names;
mod probability;
mod quotients;
mod require;
mod signature;
mod solvable;
mod statements;
mod types;
mod varying;

pub use entry::{check, check_parsed};
pub use entry::{check_text, read};
pub(super) use entry::{recheck_loop, recheck_program};
