//! Verdicts and numbers from listed states.

mod advice;
mod ask;
mod ceilings;
mod frontier;
mod growth;
mod mean;
mod refine;
mod tail;
mod trials;
mod verdict;

pub use ask::{answer, ended_within, mean_steps};

pub use refine::Effort;
pub use trials::{answer_without, answers_by_size};
pub use verdict::{Finding, classify, classify_finite};
