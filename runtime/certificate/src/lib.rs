//! Certificates, and the checker that decides whether one is a proof. Depend on `prob-loop` instead.
//!
//! A certificate covers the reachable states with *cells*, which are locations with invariants, and
//! gives *witnesses*, which are polynomials in the state. The checker searches for nothing. It
//! rebuilds every proof obligation from the program, and checks its refutation in exact arithmetic.
//!
//! ```text
//! x = 10                          invariant at the step:  x >= 1
//! while x > 0:                    witness:                2*x, which falls by 1 a step on average
//!     x = x - 1 @ 3/4; x + 1      findings:               PAST, and mean(steps) <= 20
//! ```
//!
//! These terms recur. A *part* is one set of cells, and an *argument* is one use of a theorem on
//! them. A *move* tells the checker how to go on along a path. A *transition* is one case of a
//! cell, with all its paths to the next cells. A *fact* is a polynomial inequality, an *obligation*
//! says that some facts contradict each other, and a *refutation* shows that. An *atom* is a
//! reciprocal, a power or a floor that has a symbol. *AST* means that runs end almost surely,
//! and *PAST* that their mean time is finite.
//!
//! The theorems and their proofs are in `docs/internals/certificates.md`. Each file imports only
//! those listed before it.

mod format;

#[cfg(feature = "serde")]
mod text;

mod fingerprint;

mod refusal;

mod subject;

mod functions;

mod symbols;

mod facts;

mod verifier;

mod symbolic_state;

mod draws;

mod moves;

mod transition;

mod cell_graph;

mod routes;

mod bounds;

mod termination;

mod nontermination;

mod check;

pub use cell_graph::CellGraph;
pub use check::{ConfirmedBound, Findings, check};
pub use facts::{prepared_facts, tightened};
pub use format::*;
pub use functions::Application;
pub use nontermination::{not_ast, not_past};
pub use refusal::{Checked, Refusal, refuse};
pub use subject::Subject;
pub use symbolic_state::SymbolicState;
pub use symbols::{Meaning, SymbolTable};
pub use termination::{is_rare_by_logarithm, is_rare_by_witness};
pub use transition::{Transition, TransitionOutcome};
pub use verifier::Verifier;
