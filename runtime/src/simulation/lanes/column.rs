//! A value for each lane, and what the status of a lane can be.

/// The most runs side by side. No power of two, so that columns do not collide in the cache.
pub(crate) const LANES: usize = 960;

// The status of a lane is 0 while its run goes on. Otherwise its lowest bit is set.
pub(super) const ENDED: u32 = 0b001;
pub(super) const DOUBTFUL: u32 = 0b011;
pub(super) const CUT_OFF: u32 = 0b101;

/// One value for each lane.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Column<T, const N: usize = LANES>(pub [T; N]);

impl<T: Copy, const N: usize> Column<T, N> {
    pub(super) fn of(value: T) -> Self {
        Self([value; N])
    }
}
