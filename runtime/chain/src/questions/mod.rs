//! Verdicts and numbers from listed states.

mod advice;
mod ask;
mod counted;
mod explorer;
mod frontier;
mod majorants;
mod mean;
mod refine;
mod tail;
mod trials;
mod verdict;

pub use ask::{answer, ended_within, mean_steps};

pub use refine::ListingEffort;
pub use trials::{answer_without, answers_by_size};
pub use verdict::{ListingVerdict, classify, classify_finite};
