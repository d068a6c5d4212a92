//! Bounds on the mean time of a loop and on its probability of ending.

mod chance;
mod growing;
pub mod loops;
mod ratios;
mod ruin;
mod sure_exit;
mod tails;
mod times;
mod wald;
mod walk;

pub use times::Times;

#[cfg(test)]
mod tests;
