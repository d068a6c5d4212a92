//! The analysis.

mod numbers;

mod api;

pub use api::{Analysis, DEFAULT_BUDGET, Expr, Var};
pub use prob_loop_chain::Shortcut;
