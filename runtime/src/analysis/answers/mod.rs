//! What the engines find, as data that prints.

mod attempt;
#[cfg(feature = "run-time")]
mod bounds;
#[cfg(feature = "run-time")]
mod closed_form;
#[cfg(feature = "run-time")]
mod debug;
mod enclosure;
mod ends;
mod error;
#[cfg(feature = "run-time")]
mod formula;
mod goal;
mod progress;
mod proof;
mod quantity;
#[cfg(feature = "run-time")]
mod recurrence;
mod verdict;

pub use attempt::{Attempt, Stop, first_success, unmet};
pub use enclosure::{Enclosure, Extended};
pub use ends::End;
pub use error::AnalysisError;
pub use goal::{Decision, Goal, compare};
pub use progress::Progress;
pub use proof::{Answer, Claim, Fact, Failure, Proof, Rule, abridged};
pub use quantity::Quantity;
pub use verdict::Verdict;
#[cfg(feature = "run-time")]
pub use {
    bounds::{Bound, Bounds, Order, Signs},
    closed_form::{ClosedForm, Terms},
    formula::{Constant, Formula, OneStep},
    recurrence::Recurrence,
};
