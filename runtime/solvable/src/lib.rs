//! Termination proofs for Prob-solvable loops, in which each branch of an update is a constant
//! multiple of the variable plus a polynomial in earlier variables and draws. Depend on `prob-loop`
//! instead.
//!
//! ```text
//! x = 10
//! while x > 0:
//!     x = x + 1 @ 1/4; x - 1
//! ```
//!
//! Here `x` falls by 1/2 on average, so it is a ranking supermartingale and [`classify`] proves
//! that the mean time is finite. [`mean_time`] finds that it is 20.
//!
//! The method extends Moosbrugger, Bartocci, Katoen and Kovács, *Automated Termination Analysis of
//! Polynomial Probabilistic Programs*, ESOP 2021, which is called "the paper" here. Each module
//! imports only the modules before it, and `docs/internals/rules.md` has the proofs.
//!
//! R1 to R18 are the proof rules of that page. Of its terms, these are used most. AST means that
//! the loop ends with probability 1, and PAST that its mean time is finite. A *part* of the guard
//! is one of the comparisons that `&&` joins. `G` is the *witness*, a polynomial that is bounded
//! below inside the loop. The *drift* of a polynomial is its mean change in one iteration, given
//! the state. A *factor* of `x` is the constant `a` in a branch `a·x + P` of its update. A *walk*
//! is a linear combination of variables whose steps are independent and have one law, and it is
//! *fair* if their mean is 0. A *move* fixes the branch of each update and, nearly, the value of
//! each draw. An *exit* is a comparison in the guard that is neither kept by every iteration nor
//! implied by the others. A *"no" rule* disproves that the loop ends almost surely, or in finite
//! mean time.

mod step;

mod run;

mod conditions;

mod rules;

mod numbers;

pub use conditions::{ClassifyFinite, Context, Options, undecided_signs};
pub use numbers::{
    MeanTimeBounds, SOLVING_ALLOWANCE, mean_time, mean_time_by_start_cases, termination_probability,
};
pub use rules::{apply, classify};
pub use run::{MomentSolver, moments::random_variables};
pub use step::{LoopSystem, graph_of, outcomes::list_all as list_outcomes};
