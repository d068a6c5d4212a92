//! What the engines find, as data that prints.

mod attempt;
#[cfg(feature = "run-time")]
mod bounds;
#[cfg(feature = "run-time")]
mod closed_form;
#[cfg(feature = "run-time")]
mod debug;
#[cfg(feature = "run-time")]
mod enclosure;
#[cfg(feature = "run-time")]
mod error;
#[cfg(feature = "run-time")]
mod formula;
mod proof;
mod verdict;

pub use attempt::{Attempt, Stop, first_success, unmet};
pub use proof::{Answer, Claim, Fact, Failure, Proof, Rule, abridged};
pub use verdict::Verdict;
#[cfg(feature = "run-time")]
pub use {
    bounds::{Bound, Bounds, Order, Signs},
    closed_form::ClosedForm,
    enclosure::{Enclosure, Extended},
    error::AnalysisError,
    formula::{Constant, Formula, OneStep},
};
