//! What the engines find, as data that prints.

mod attempt;
mod bounds;
mod closed_form;
mod debug;
mod enclosure;
mod ends;
mod error;
mod formula;
mod goal;
mod progress;
mod proof;
mod quantity;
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
pub use {
    bounds::{Bound, Bounds, Order, Signs},
    closed_form::{ClosedForm, Terms},
    formula::{Constant, Formula, OneStep},
    recurrence::Recurrence,
};
