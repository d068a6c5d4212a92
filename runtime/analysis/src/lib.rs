//! Provides [`Analysis`], which puts each question about a program to the engines and combines their
//! results. Depend on `prob-loop` instead.
//!
//! ```text
//! x = 10
//! while x > 0:
//!     x = x + 1 @ 1/4; x - 1
//! ```
//!
//! For this loop, [`Analysis::termination`] gets a proof of a finite mean time from the proof rules,
//! and [`Analysis::ask`] answers `probability(steps > 30)` from listed states.
//!
//! This is the only crate that knows all the engines. `numbers/engines.rs` has the order in which
//! they are asked for a number, and `api/termination.rs` the order for a verdict. `composed`
//! reduces questions such as a variance to those that the engines take. `docs/analysis.md`
//! and `docs/questions.md` describe what they can do.
//!
//! These terms recur. An *engine* is one method of analysis, such as the proof rules or listing
//! states as a Markov chain. A *verdict* is what is known of termination. An *enclosure* is an
//! interval that holds the true answer. A *certificate* is a stored proof that a small checker
//! confirms. The *budget* limits the work.

mod api;
mod composed;
mod function;
mod numbers;

pub use api::{Analysis, DEFAULT_BUDGET, Expr, Var};
pub use numbers::Method;
pub use prob_loop_chain::{Shortcut, TrialAnswer};
