//! A column holds one variable for all lanes, contiguous and aligned, so that SIMD instructions can
//! load it. The state of the lanes' random generators takes four columns.
//!
//! A *lane* is the place of one run in a batch of runs that are stepped together.

use crate::chance::Generator;

/// The most runs in a batch. It is not a power of two, so that columns do not collide in the cache.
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

impl Generator {
    /// A placeholder, into which the generator of a lane is loaded.
    pub const EMPTY: Self = Self([0; 4]);

    /// Loads the generator of a lane. It copies word by word, since a debug build stalls on a wider
    /// copy.
    #[inline(always)]
    pub fn load<const N: usize>(&mut self, [a, b, c, d]: &[Column<u32, N>; 4], lane: usize) {
        self.0[0] = a.0[lane];
        self.0[1] = b.0[lane];
        self.0[2] = c.0[lane];
        self.0[3] = d.0[lane];
    }

    /// Stores the generator in a lane.
    #[inline(always)]
    pub fn store<const N: usize>(&self, [a, b, c, d]: &mut [Column<u32, N>; 4], lane: usize) {
        [a.0[lane], b.0[lane], c.0[lane], d.0[lane]] = self.0;
    }
}
