//! Moments of a program with one loop, as linear recurrences.
//!
//! The mean of a polynomial after an iteration is a polynomial in the state before it (`backward`),
//! if tests count as factors that are 0 or 1 (`indicators`). Where finitely many monomials are
//! closed under that map (`closure`, `feedback`), their means satisfy a linear system.

mod affected;
mod backward;
mod closure;
mod combination;
mod feedback;
mod indicators;
mod loop_nodes;
mod partial;
mod values;
mod wording;

pub use closure::{covariance, mean};
pub use loop_nodes::Guard;
