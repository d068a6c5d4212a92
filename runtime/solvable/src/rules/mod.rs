//! The proof rules, one theorem to a file, and the order in which they are tried.
//!
//! Each file states its theorem, and `docs/rules.md` has the proofs. `T` is the number of
//! iterations. A loop is *AST* if `T` is almost surely finite, and *PAST* if its mean is finite.
//! `G` is the witness, the *drift* is its expected change given the state, and the *spread* is the
//! expected square of that change.

mod ball;
mod concentration;
mod cone;
mod decay;
mod dominance;
mod drawn_start;
mod escape;
pub mod exploration;
mod fading_steps;
mod foster;
mod given_start;
mod growing_steps;
mod independent_parts;
pub mod lattice_walk;
mod long_run_drift;
mod multiplicative_walk;
mod narrow_band;
mod normal_limit;
mod oscillation;
mod ranking;
mod record;
mod recurrent_sum;
mod repulsing_ast;
mod repulsing_past;
mod runaway;
mod schedule;
mod slow_start;
mod start_cases;
mod supermartingale;
mod tolerance;
mod trap;

pub use schedule::{apply, classify};
