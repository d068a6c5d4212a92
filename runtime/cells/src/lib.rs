//! Bounds on probabilities, means and quantiles for programs whose state holds real numbers. Depend on
//! `prob-loop` instead.
//!
//! ```text
//! x = 0
//! while x < 1:
//!     x = x + uniform(0, 1)
//! ```
//!
//! The mean number of steps from `x` is `1 + E[V(x + u)]`, where `V` is that same mean below 1, and 0
//! from there on. The crate cuts the range of `x` into *cells*, and finds a polynomial on each that is
//! at least `V`, and one that is at most `V`. At the start they enclose `e`.
//!
//! `symbolic` finds such equations in exact arithmetic, and `numeric` bounds their solutions on cells
//! with outward rounding. Its `solver` only searches. `problem` refines one mean, `time` bounds the
//! steps from the states beyond the cells, and `ask` reduces each question to those two.
//! `docs/internals/real-numbers.md` has the method and its proofs.

mod solver;
mod symbolic;

mod numeric;

mod effort;
mod problem;

mod quantile;
mod time;

mod ask;

pub use ask::{StateKind, answer, state_kind};
pub use effort::Effort;

/// The most real numbers in a state.
const MAX_AXES: usize = 4;
