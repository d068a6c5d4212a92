//! The search for certificates: invariants and witnesses that prove termination or bound a mean.
//! Nothing here is trusted: a result counts once the checker has confirmed it.
//!
//! Each module imports only those before it.

mod solving;

mod cells;

mod witnesses;

mod search;

mod verdicts;

mod means;

mod printer;

mod formulas;

mod decision;

mod explain;

mod remainder;

#[cfg(test)]
mod tests;

pub use decision::decide;
pub use explain::proofs;
pub use formulas::{claims, quantity};
pub use means::{BoundRequest, mean_bounds};
pub use printer::pay_for_printing;
pub use remainder::{RemainderBounds, remainder_bounds};
pub use search::Proved;
pub use verdicts::certify_termination;
