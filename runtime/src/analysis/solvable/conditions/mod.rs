//! What the rules ask of a loop, as functions of a [`Context`] that caches their shared work.

mod cached;
mod context;
mod effect;
mod entry;
mod exit_search;
mod exits;
mod gaps;
pub mod lattice;
mod logarithms;
mod one_sided;
mod reach;
mod show;
mod starts;
mod steps;
mod stronger;
mod survival;
mod witness;

pub use context::{Context, Options, Origin};
pub use entry::{assuming_entry, open_at_start};
pub use exit_search::find_exit;
pub use exits::{exits, parts_to_follow};
pub use gaps::Ball;
pub use logarithms::{log_drift, with_centred_variables};
pub use one_sided::simplest;
pub use reach::{Reached, search_reached, some_entry};
pub use show::{show_at_least, show_at_most, show_guard, show_order, show_size};
pub use starts::start_cases;
pub use steps::{
    bound_variance, contraction_rate, proportion, steepest_fall, step_bounds, step_spread,
    step_variance,
};
pub use stronger::with_inequalities;
pub use survival::{Goal, strategy, survival};
pub use witness::{Witness, with_some_witness};
pub use {effect::Effect, exit_search::Exit, lattice::Changes, witness::witnesses};
