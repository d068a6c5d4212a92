//! Answers a numeric question with the intersection of the enclosures that the engines find.

pub mod certified;
mod certified_frontier;
mod engines;
mod facts;
mod solver;

pub use solver::QuestionSolver;

#[cfg(test)]
mod forgeries;
