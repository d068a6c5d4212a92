//! What holds over all iterations: closed forms of moments, interval invariants and asymptotic
//! bounds. The proof rules check their conditions against these facts.

mod bounds;
pub mod guard;
mod invariant;
pub mod moments;

pub use bounds::{PolynomialBounder, VariableBounds, joined};
pub use guard::GuardFacts;
pub use invariant::{AffineBranch, Invariant, affine_branches, image};
pub use moments::{MomentSolver, never_zero};
