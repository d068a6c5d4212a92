//! Many runs side by side, one in each lane, with a column for each variable.
//!
//! A [`Tier`] runs the program in one kind of number. It settles a run only if the result is the one
//! that `scalar` would give, and otherwise hands the run on, to begin again in the next tier.

mod alone;
mod batch;
mod bound;
mod branches;
mod column;
mod dice;
mod draws;
mod element;
mod errors;
mod inputs;
mod isa;
mod kernel;
mod lane;
mod leap;
mod leaving;
mod limits;
mod listed;
mod masked;
mod opaque;
mod pass;
mod path_errors;
mod paths;
mod plan;
mod ranks;
mod rounding;
mod sampled;
mod stopped;
mod straight;
mod sweep;
mod tier;
mod tosses;
mod whole;
mod words;

pub(super) use batch::{Settings, Stage};
pub use column::Column;
pub(super) use column::LANES;
#[cfg(test)]
pub(super) use draws::sample as sample_column;
pub use inputs::Inputs;
pub(super) use isa::Isa;
pub(super) use kernel::Kernels;
pub use kernel::{CompiledPart, Kernel, Part};
pub use lane::Lane;
pub use leap::{Leap, Step};
pub use opaque::Opaque;
pub(super) use tier::{Tier, tiers};
