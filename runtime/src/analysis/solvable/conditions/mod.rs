//! What the rules ask of a loop, as functions of a [`Context`] that caches their shared work.

mod anchor;
mod averages;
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
pub mod walks;
pub mod weights;
mod witness;

pub use anchor::{anchor_of, exit_by_anchor};
pub use averages::{Average, average};
pub use centres::with_centred_variables;
pub use closeness::closeness;
pub use context::{Context, Options, Origin};
pub use entry::{assuming_entry, open_at_start};
pub use exit_search::find_exit;
pub use exits::{exits, parts_to_follow};
pub use gaps::{Ball, Line};
pub use multiples::divided_by_frozen;
pub use negative::can_be_negative;
pub use one_sided::simplest;
pub use orbit::Orbit;
pub use reach::{Reached, search_reached, some_entry};
pub use recurrence::is_in_reach;
pub use relative::relative_to;
pub use show::{show_at_least, show_at_most, show_guard, show_order, show_size};
pub use starts::start_cases;
pub use steps::{
    bound_variance, contraction_rate, proportion, steepest_fall, step_bounds, step_spread,
    step_variance,
};
pub use stronger::with_inequalities;
pub use survival::{Goal, rising_round, strategy, survival};
pub use witness::{Witness, with_some_witness};
pub use {effect::Effect, exit_search::Exit, lattice::Changes, witness::witnesses};
