//! Moments of a program with one loop, as linear recurrences.
//!
//! The mean of a polynomial after an iteration is a polynomial in the state before it (`backward`),
//! if tests are factors that are 0 or 1 (`indicators`). Where finitely many monomials are closed
//! under that (`closure`, `feedback`), their means satisfy a linear system.

mod affected;
mod backward;
mod closure;
mod combination;
mod feedback;
mod indicators;
mod partial;
mod shape;
mod values;
mod wording;

pub use closure::{covariance, mean};
pub use shape::Guard;
