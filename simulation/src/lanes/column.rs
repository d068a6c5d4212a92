//! A value for each lane.

/// The most runs side by side. No power of two, so that columns do not collide in the cache.
pub(crate) const LANES: usize = 960;

/// One value for each lane.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Column<T, const N: usize = LANES>(pub [T; N]);

impl<T: Copy, const N: usize> Column<T, N> {
    pub(super) fn of(value: T) -> Self {
        Self([value; N])
    }
}
