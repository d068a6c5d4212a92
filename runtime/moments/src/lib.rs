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
//! The mean of a polynomial after an iteration is a polynomial in the state before it (`backward`),
//! if tests count as factors that are 0 or 1 (`indicators`). Where finitely many monomials are
//! closed under that map (`closure`, `feedback`), their means satisfy a linear system.
//! The method follows Moosbrugger, Stankovič, Bartocci and Kovács, "This is the moment for
//! probabilistic loops" (OOPSLA 2022). `docs/analysis.md` says which programs have moments.
//!
//! Depend on `prob-loop` instead: this crate has no stable interface.
//!
//! An *indicator* is a factor that is 1 where a test holds and 0 elsewhere. A *node* is one point
//! of the program's control-flow graph. The *pre-expectation* of a function is its mean after a
//! step, in terms of the state before.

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
