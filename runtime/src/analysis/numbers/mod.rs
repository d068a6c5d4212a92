//! Answers a question with what all the engines allow.

pub mod certified;
mod chance;
mod engines;
mod growing;
mod inquiry;
mod loops;
mod ratios;
mod remainders;
mod ruin;
mod sure_exit;
mod tails;
mod times;
mod wald;
mod walk;

pub use engines::Engines;
pub use loops::SOLVING_ALLOWANCE;

#[cfg(test)]
mod forgeries;
#[cfg(test)]
mod tests;
