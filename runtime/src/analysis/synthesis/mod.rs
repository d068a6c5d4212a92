//! Finds certificates. Nothing here is trusted: a result counts once the checker has confirmed it.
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
pub use means::{Wish, means};
pub use printer::pay_for_printing;
pub use remainder::{Remainder, remainder};
pub use search::Proved;
pub use verdicts::termination;
