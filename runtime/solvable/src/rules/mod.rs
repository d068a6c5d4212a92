//! The proof rules, one theorem to a file, and the order in which they are tried.
//!
//! Each file states its theorem, and `docs/internals/rules.md` has the proofs under the numbers R1
//! to R18. The statements use these terms.
//!
//! `T` is the number of iterations, and `i` is the current one. A loop is *AST* if `T` is almost
//! surely finite, and *PAST* if its mean is finite. `G` is the *witness*, a polynomial that is
//! bounded below inside the loop, such as `x` for the guard `x > 0`. A rule that disproves AST or
//! PAST takes `G` from the guard itself. The *drift* is its expected change given the state, and
//! the *spread* is the expected square of that change.
//!
//! Each branch of an update is `a·x + P`, where `a` is its *factor* and `P` is what it *adds*. A
//! *walk* is a linear form whose steps are independent and have one law, and it is *fair* if their
//! mean is 0. A *move* is one branch of every update, with each draw at or near one value. A
//! *strategy* is a finite sequence of moves, and then one move for ever. A *part* of the guard is
//! one of the comparisons that `&&` joins, and an *exit* is a part that is neither kept by every
//! iteration nor implied by the other parts.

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
