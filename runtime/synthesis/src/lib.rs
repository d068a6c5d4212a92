//! The search for certificates: invariants and witnesses that prove termination or bound a mean.
//! Depend on `prob-loop` instead.
//!
//! Invariants come from abstract interpretation with polyhedra. Witnesses come from templates and a
//! linear program, after Absynth (Ngo, Carbonneaux and Hoffmann, PLDI 2018). See
//! `docs/internals/certificates.md`.
//!
//! ```text
//! x = 10                          invariant at the step:  x >= 1
//! while x > 0:                    template:               a*x + b
//!     x = x - 1 @ 3/4; x + 1      solution:               a = 2, b = 0
//! ```
//!
//! The search is not trusted: its result counts once the checker has confirmed it. The code that
//! uses confirmed results is trusted, since nothing checks it later. `remainder` evaluates
//! witnesses at states, `ways_out` finds the constants of a proof of PAST, `decision` builds its own proof obligations, and `formulas` and `printer`
//! turn bounds into answers.
//!
//! Each module imports only those before it.
//!
//! A *location* is a node of the program's control-flow graph, and a *step* is one iteration of a
//! loop. A *cell* is a set of states at one location, with an invariant. A *witness* is the
//! function of the state that a theorem asks for, such as a ranking supermartingale, given by a
//! polynomial for each cell. A *template* is a witness with unknown coefficients. A *fact* is a
//! polynomial inequality, and a *refutation* proves that some facts contradict each other.
//! The *checker* is the separate code that confirms certificates. *AST* means that runs end almost
//! surely, and *PAST* that they end in finite mean time.

mod solving;

mod cells;

mod witnesses;

mod subjects;

mod search;

mod verdicts;

mod means;

mod printer;

mod formulas;

mod decision;

mod explain;

mod likelier_picks;

mod ways_out;

mod remainder;

#[cfg(test)]
mod tests;

pub use decision::decide;
pub use explain::proofs;
pub use formulas::{claims, quantity};
pub use means::{BoundRequest, mean_bounds};
pub use printer::pay_for_printing;
pub use remainder::{RemainderBounds, remainder_bounds, steps_by_proof};
pub use search::Proved;
pub use verdicts::certify_termination;
