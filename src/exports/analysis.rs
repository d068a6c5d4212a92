//! The public names of the analysis.

pub use prob_loop_runtime::analysis::{
    Analysis, AnalysisError, Answer, Bound, Bounds, Claim, ClosedForm, Constant, DEFAULT_BUDGET,
    Enclosure, Expr, Extended, Fact, Failure, Formula, OneStep, Order, Proof, Rule, Signs, Var,
    Verdict,
};
