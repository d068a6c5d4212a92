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
    AnalysisError, Answer, Bound, Bounds, Claim, ClosedForm, Constant, Decision, Enclosure, End,
    Extended, Fact, Failure, Formula, OneStep, Order, Progress, Proof, Quantity, Recurrence, Rule,
    Signs, Verdict,
};
pub use api::{Analysis, DEFAULT_BUDGET, Expr, Var};
pub use chain::Shortcut;
