//! Answers a numeric question by several *engines*, or methods of analysis, since each suits only
//! some programs and questions. Each finds an *enclosure*, an interval that holds the true value,
//! and the answer is their intersection.

pub mod certified;
mod certified_frontier;
mod counted;
mod engines;
mod facts;
mod method;
mod past_bounds;
mod solver;

pub use engines::{on_cells, widest};
pub use method::Method;
pub use solver::QuestionSolver;

#[cfg(test)]
mod forgeries;
