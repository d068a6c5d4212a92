//! Answers questions about a program by listing its states as a Markov chain. Depend on `prob-loop`
//! instead.
//!
//! ```text
//! x = 2
//! while x > 0 and x < 4:
//!     x = x + 1 @ 1/2; x - 1
//! ```
//!
//! This loop has the states `x = 1`, `x = 2` and `x = 3`. Each has a path to the end, so [`classify`]
//! proves that the mean time is finite, and [`answer`] finds that `mean(steps)` is 4. If the states
//! are too many, the likely ones are listed, and the runs that reach the others widen the answer.
//!
//! `plan` slices the program, `explore` lists the states of the slice, `solver` finds where their
//! probability goes, and `questions` repeats that until an answer is narrow enough. `example` finds
//! one likely run with some outcome, to explain an answer.
//! `docs/internals/listing.md` describes the method. The elimination is that of Grassmann, Taksar and Heyman,
//! *Regenerative Analysis and Steady State Distributions for Markov Chains*, 1985.
//!
//! These terms recur. To *list* a state is to find its edges, and the *frontier* is the known
//! states that are not yet listed. A *plan* is the program's graph, sliced for one question. A *cut
//! point* is a location at which every run becomes a state. A *counter* is a variable that only
//! adds to the final value, and so becomes a *cost* on the edges. A *wide* draw is a uniform one
//! with too many values to list singly. A *word* is a value stored in 32 bits, and a *tick* is
//! about one machine operation of work. *AST* means that runs end almost surely, and *PAST* that
//! their mean time is finite.

mod rows;
mod ticks;

mod solver;

mod plan;

mod explore;

mod transient;

mod example;
mod questions;

pub use example::{ExampleRun, example_run};
pub use plan::Shortcut;

pub use questions::{
    ListingEffort, ListingVerdict, Trial, TrialAnswer, TrialSubject, ValueGrowth, answer, classify,
    classify_finite, distribution, ended_within, intervals_rule_out_failure, long_run, mean_steps,
    returning_states,
};
