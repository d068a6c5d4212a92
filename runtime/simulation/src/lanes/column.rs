//! A value for each lane.

use crate::chance::Generator;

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

impl Generator {
    /// Room for the generator of one lane after another.
    pub const EMPTY: Self = Self([0; 4]);

    /// Becomes the generator of a lane, word by word, since a debug build stalls on a wider copy.
    #[inline(always)]
    pub fn load<const N: usize>(&mut self, [a, b, c, d]: &[Column<u32, N>; 4], lane: usize) {
        self.0[0] = a.0[lane];
        self.0[1] = b.0[lane];
        self.0[2] = c.0[lane];
        self.0[3] = d.0[lane];
    }

    /// Puts it back.
    #[inline(always)]
    pub fn store<const N: usize>(&self, [a, b, c, d]: &mut [Column<u32, N>; 4], lane: usize) {
        [a.0[lane], b.0[lane], c.0[lane], d.0[lane]] = self.0;
    }
}
