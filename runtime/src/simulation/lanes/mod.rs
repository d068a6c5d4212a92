//! Many runs side by side, one in each lane, with a column for each variable.
//!
//! A [`Tier`] runs the loop in one kind of number. It settles a run only if the result is the one
//! that `scalar` would give, and otherwise hands the run on, to begin again in the next tier.

mod alone;
mod batch;
mod columns;
mod dice;
mod isa;
mod kernel;
mod lane;
mod limits;
mod stopped;
mod tier;

pub(super) use batch::Stage;
pub(super) use isa::Isa;
pub use kernel::Kernel;
pub(super) use kernel::Kernels;
pub use lane::Lane;
pub(super) use tier::{Settings, Tier, tiers};

/// The most runs side by side. No power of two, so that columns do not collide in the cache.
pub(super) const LANES: usize = 960;

// The status of a lane is 0 while its run goes on. Otherwise its lowest bit is set.
const ENDED: u32 = 0b001;
const DOUBTFUL: u32 = 0b011;
const CUT_OFF: u32 = 0b101;

/// One value for each lane.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Column<T, const N: usize = LANES>(pub [T; N]);

impl<T: Copy, const N: usize> Column<T, N> {
    fn of(value: T) -> Self {
        Self([value; N])
    }
}
