//! The results of the engines: verdicts, proofs, intervals and closed forms. They are plain data
//! that prints, and most are re-exported to users. Hidden items serve only the engines. An *engine*
//! is one method of analysis, and a *verdict* is the answer on termination.

mod attempt;
mod bounds;
mod claim;
mod closed_form;
mod contradiction;
mod debug;
mod distribution;
mod distribution_table;
mod enclosure;
mod ends;
mod error;
mod formula;
mod frontier;
mod goal;
mod progress;
mod proof;
mod quantity;
mod recurrence;
mod rule;
mod verdict;

pub use attempt::{Attempt, Stop, first_success, unmet};
pub use bounds::{Bound, Bounds, Order, Signs};
pub use claim::{Answer, Claim};
pub use closed_form::{ClosedForm, Terms};
pub use contradiction::CONTRADICTION;
pub use distribution::{ValueDistribution, ValueProbability};
pub use distribution_table::{GroupedValues, ValueRange};
pub use enclosure::{Enclosure, Extended};
pub use ends::End;
pub use error::AnalysisError;
pub use formula::{Constant, Formula, OneStep};
pub use frontier::{FIRST_ENTRY, FrontierBounds, FutureBounds, LoopHeadState, Unaided};
pub use goal::{Decision, Explanation, Goal, compare, compare_by};
pub use progress::Progress;
pub use proof::{Fact, Failure, Proof, abridged};
pub use quantity::Quantity;
pub use recurrence::Recurrence;
pub use rule::Rule;
pub use verdict::Verdict;
