//! Answers a question with what all the engines allow.

pub mod certified;
mod certified_frontier;
mod engines;
mod facts;
mod solver;

pub use solver::QuestionSolver;

#[cfg(test)]
mod forgeries;
