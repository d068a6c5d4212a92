//! Moments of a program with one loop, as linear recurrences.
//!
//! ```text
//! x = 1
//! while true:
//!     x = 2*x {1/2} x + 1
//! end
//! ```
//!
//! Here `E[x]` becomes `3/2*E[x] + 1/2` in each iteration, so after `n` it is `2*(3/2)^n - 1`.
//!
//! The *pre-expectation* of a polynomial is its mean after an iteration, in terms of the state
//! before (`backward`). It is a polynomial too, if each test counts as an *indicator*: a factor
//! that is 1 where the test holds and 0 elsewhere (`indicators`). Where finitely many monomials are
//! closed under that map (`closure`, `feedback`), their means satisfy a linear system. The method
//! follows Moosbrugger, Stankovič, Bartocci and Kovács, "This is the moment for probabilistic
//! loops" (OOPSLA 2022). `docs/analysis.md` says which programs have moments.
//!
//! Where each loop has a known number of rounds (`rounds`), the same map gives the mean at the end
//! of the program (`counted`), by powers of its matrix (`powers`).
//!
//! Depend on `prob-loop` instead: this crate has no stable interface.

mod affected;
mod backward;
mod closure;
mod combination;
mod constants;
mod counted;
mod feedback;
mod indicators;
mod loop_nodes;
mod partial;
mod powers;
mod rounds;
mod values;
mod varying;
mod wording;

pub use closure::{covariance, mean};
pub use counted::{FinalMoment, MomentEffort, at_end};
pub use loop_nodes::Guard;
