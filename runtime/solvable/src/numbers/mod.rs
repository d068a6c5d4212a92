//! Bounds on the mean time of a loop and on its probability of ending. The proof rules only say
//! whether a loop ends, and these modules supply the numbers.

mod growing;
mod loops;
mod ratios;
mod ruin;
mod sure_exit;
mod tails;
mod time_bounds;
mod wald;
mod walk;

pub use loops::{SOLVING_ALLOWANCE, mean_time, mean_time_by_start_cases, termination_probability};
pub use time_bounds::MeanTimeBounds;

#[cfg(test)]
mod tests;
