//! Exact analysis of a checked loop. Each module imports only those before it.

mod answers;

mod chain;

mod solvable;

#[cfg(feature = "run-time")]
mod numbers;

mod api;

#[cfg(feature = "run-time")]
pub use answers::{
    AnalysisError, Bound, Bounds, ClosedForm, Constant, Enclosure, Extended, Formula, OneStep,
    Order, Signs,
};
pub use answers::{Answer, Claim, Fact, Failure, Proof, Rule, Verdict};
pub use api::{Analysis, DEFAULT_BUDGET};
#[cfg(feature = "run-time")]
pub use api::{Expr, Var};
