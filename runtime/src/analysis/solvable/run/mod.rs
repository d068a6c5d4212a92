//! All iterations: closed forms, and where the state can be.

mod bounds;
pub mod guard;
mod invariant;
pub mod moments;

pub use bounds::{Bounder, Bounding};
pub use guard::GuardFacts;
pub use invariant::{Case, Invariant, direct_cases, image};
pub use moments::{Moments, never_zero};
