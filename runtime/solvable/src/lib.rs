//! Termination proofs for Prob-solvable loops, in which each branch of an update is a constant
//! multiple of the variable plus a polynomial in earlier variables and draws.
//!
//! The method extends Moosbrugger, Bartocci, Katoen and Kovács, *Automated Termination Analysis of
//! Polynomial Probabilistic Programs*, ESOP 2021, which is called "the paper" here. A *part* of the
//! guard is one of the comparisons that `&&` joins, and `docs/rules.md` defines the other terms.
//! Each module imports only the modules before it.

pub mod step;

pub mod run;

pub mod conditions;

pub mod rules;

pub mod numbers;
