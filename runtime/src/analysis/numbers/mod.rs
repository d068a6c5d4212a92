//! Answers a question with what all the engines allow.

pub mod certified;
mod chance;
mod engines;
mod loops;
mod remainders;
mod ruin;
mod sure_exit;
mod times;
mod wald;
mod walk;

pub use engines::Engines;
pub use loops::SOLVING_ALLOWANCE;
