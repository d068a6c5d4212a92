//! The side conditions that the proof rules check, as functions of a [`Context`] that caches their
//! shared work.
//!
//! A *"yes" rule* proves that the loop ends almost surely or in finite mean time, and a *"no" rule*
//! disproves that. A *move* fixes the branch of each update and, nearly, the value of each draw. A
//! *part* of the guard is one of the comparisons that `&&` joins, and an *exit* is a part that a
//! "no" rule must show to stay true.

mod anchor;
mod cached;
mod centres;
mod closeness;
mod context;
mod density;
mod effect;
mod entry;
mod exit_search;
mod exits;
mod factors;
mod gaps;
pub mod lattice;
pub mod logarithms;
mod long_run_means;
mod multiples;
pub mod near_zero;
mod negative;
mod one_sided;
mod orbit;
mod orthant;
mod reach;
mod recurrence;
mod relative;
mod show;
mod starts;
mod steps;
mod stronger;
mod survival;
mod undecided;
pub mod walks;
pub mod weights;
mod witness;

pub use anchor::{anchor_of, exit_by_anchor};
pub use centres::with_centred_variables;
pub use closeness::closeness;
pub use context::{ClassifyFinite, Context, LoopOrigin, Options};
pub use effect::PathEffect;
pub use entry::{assuming_entry, open_at_start};
pub use exit_search::{ExitSequence, find_exit_sequence};
pub use exits::{exits, parts_to_follow};
pub use gaps::{ExcludedBall, GapsOnLine};
pub use lattice::Changes;
pub use long_run_means::{LongRunMean, long_run_mean};
pub use multiples::divided_by_frozen;
pub use negative::can_be_negative;
pub use one_sided::with_simplest_guard;
pub use orbit::Orbit;
pub use reach::{ReachedStates, search_reached, some_entry};
pub use recurrence::is_in_reach;
pub use relative::relative_to;
pub use show::{show_at_least, show_at_most, show_guard, show_order, show_size};
pub use starts::start_cases;
pub use steps::{
    bound_variance, contraction_rate, proportion, steepest_fall, step_bounds, step_spread,
    step_variance,
};
pub use stronger::with_inequalities;
pub use survival::{SurvivalGoal, find_rising_round, find_strategy, survival};
pub use undecided::undecided_signs;
pub use witness::{Witness, with_some_witness, witnesses};
