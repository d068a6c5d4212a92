//! Exact analysis of a checked loop. Each module imports only those before it.

mod answers;

mod chain;

mod grid;

mod moments;

mod solvable;

mod synthesis;

mod numbers;

mod api;

pub use answers::{
    AnalysisError, Answer, Claim, Decision, Enclosure, End, Extended, Fact, Failure, Progress,
    Proof, Quantity, Rule, Verdict,
};
pub use answers::{
    Bound, Bounds, ClosedForm, Constant, Formula, OneStep, Order, Recurrence, Signs,
};
pub use api::{Analysis, DEFAULT_BUDGET};
pub use api::{Expr, Var};
