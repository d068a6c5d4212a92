//! Exact analysis of a checked loop.
//!
//! From the ground up: a `Program` is a working copy of the model; `outcomes`, `expectation` and
//! `moments` say what an iteration does; `invariant` and `bounds` say where the state can be; a
//! `Context` caches those for the `rules` and the `numbers`; and `api` is what users call.

mod api;
mod bounds;
mod cached;
mod chain;
mod context;
mod draws;
mod entry;
#[cfg(feature = "run-time")]
mod error;
mod exit_search;
mod exits;
mod expectation;
#[cfg(feature = "run-time")]
mod expression;
mod guard;
mod invariant;
mod lattice;
mod logarithms;
mod moments;
mod moves;
#[cfg(feature = "run-time")]
mod numbers;
mod one_sided;
mod outcomes;
mod program;
mod proof;
mod reach;
#[cfg(feature = "run-time")]
mod results;
mod rules;
mod show;
mod steps;
mod survival;
mod verdict;
mod witness;

pub use api::{Analysis, DEFAULT_BUDGET};
#[cfg(feature = "run-time")]
pub use error::AnalysisError;
#[cfg(feature = "run-time")]
pub use expression::{Expr, Var};
#[cfg(feature = "run-time")]
pub use numbers::{Enclosure, Extended};
pub use proof::{Answer, Claim, Fact, Failure, Proof, Rule};
#[cfg(feature = "run-time")]
pub use results::{Bound, Bounds, ClosedForm, Constant, Formula, OneStep, Order, Signs};
pub use verdict::Verdict;
