//! Many runs side by side, one in each lane, with a column for each variable.
//!
//! A [`Tier`] runs the loop in one kind of number. It settles a run only if the result is the one
//! that `scalar` would give, and otherwise hands the run on, to begin again in the next tier.

mod alone;
mod batch;
mod column;
mod dice;
mod element;
mod isa;
mod kernel;
mod lane;
mod limits;
mod pass;
mod plan;
mod rounding;
mod stopped;
mod tier;

pub(super) use batch::{Settings, Stage};
pub use column::Column;
pub(super) use column::LANES;
pub(super) use isa::Isa;
pub use kernel::Kernel;
pub(super) use kernel::Kernels;
pub use lane::Lane;
pub(super) use tier::{Tier, tiers};
