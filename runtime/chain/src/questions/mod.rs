//! Gets verdicts on termination, and numbers such as means and probabilities, from listed states.
//! This module joins the others: it plans for a question, and then lists states and solves their
//! chain in turns, until the answer is narrow enough.

mod advice;
mod approach;
mod ask;
mod bisection;
mod causes;
mod counted;
mod distribution;
mod endless;
mod explorer;
mod frontier;
mod growth;
mod long_loops;
mod long_run;
mod majorants;
mod mean;
mod open_draws;
mod refine;
mod sums;
mod tail;
mod trials;
mod variance;
mod verdict;

pub use ask::{answer, distribution, ended_within, mean_steps};
pub use endless::{long_run, returning_states};
pub use growth::ValueGrowth;
pub use refine::ListingEffort;
pub use trials::{Trial, TrialAnswer, TrialSubject};
pub use verdict::{ListingVerdict, classify, classify_finite, intervals_rule_out_failure};
