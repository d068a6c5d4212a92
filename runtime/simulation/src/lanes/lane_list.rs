//! Lists the few lanes that pass a test, so that scalar code can visit just those lanes.
//!
//! Each lane holds one run of a batch. Some work is rare and cannot be vectorised, and a branch for
//! every lane to find it would often be mispredicted.

use std::ops::Deref;

use super::column::{Column, LANES};
use super::isa::{for_lanes, written_out};

/// Lanes are tested in groups of this many, with a bit for each.
const GROUP: usize = 64;
/// This many lanes are written at once, needed or not, since a branch for each would be
/// mispredicted.
const BURST: usize = 4;

/// Some lanes, in ascending order.
pub(super) struct LaneList {
    lanes: [u16; LANES + BURST],
    count: usize,
}

impl LaneList {
    pub fn new() -> Self {
        Self { lanes: [0; _], count: 0 }
    }

    /// Lists those of the first lanes whose values pass a test.
    #[inline(always)]
    pub fn find<T: Copy>(&mut self, column: &Column<T>, lanes: usize, test: impl Fn(T) -> bool) {
        // Masks only cost time in a debug build.
        self.count = if cfg!(debug_assertions) {
            self.find_by_branches(column, lanes, test)
        } else {
            self.find_by_masks(column, lanes, test)
        };
    }

    #[inline(always)]
    fn find_by_branches<T: Copy>(
        &mut self,
        column: &Column<T>,
        lanes: usize,
        test: impl Fn(T) -> bool,
    ) -> usize {
        let (groups, mut count) = (column.0.as_chunks::<8>().0, 0);
        for_lanes!(index < lanes.div_ceil(8) => {
            let group = &groups[index];
            written_out!(offset in [0, 1, 2, 3, 4, 5, 6, 7] => {
                if test(group[offset]) && 8 * index + offset < lanes {
                    self.lanes[count] = (8 * index + offset) as u16;
                    count += 1;
                }
            });
        });
        count
    }

    #[inline(always)]
    fn find_by_masks<T: Copy>(
        &mut self,
        column: &Column<T>,
        lanes: usize,
        test: impl Fn(T) -> bool,
    ) -> usize {
        let mut count = 0;
        for (index, group) in column.0.as_chunks::<GROUP>().0.iter().enumerate() {
            let first = index * GROUP;
            if first >= lanes {
                break;
            }
            let mut mask = 0;
            for (part, values) in group.as_chunks::<16>().0.iter().enumerate() {
                let mut bytes = [0; 16];
                for_lanes!(lane < 16 => { bytes[lane] = if test(values[lane]) { !0 } else { 0 }; });
                mask |= u64::from(top_bits(bytes)) << (16 * part);
            }
            if first + GROUP > lanes {
                mask &= (1 << (lanes - first)) - 1;
            }
            let mut next = count;
            count += mask.count_ones() as usize;
            loop {
                for entry in &mut self.lanes[next..next + BURST] {
                    *entry = (first as u32 + mask.trailing_zeros()) as u16;
                    mask &= mask.wrapping_sub(1);
                }
                next += BURST;
                if mask == 0 {
                    break;
                }
            }
        }
        count
    }
}

impl Deref for LaneList {
    type Target = [u16];

    #[inline(always)]
    fn deref(&self) -> &[u16] {
        &self.lanes[..self.count]
    }
}

/// The top bit of each byte.
#[inline(always)]
fn top_bits(bytes: [u8; 16]) -> u16 {
    // SAFETY: the build's target has SSE2.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    return unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(bytes)) } as u16;
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    (0..16).fold(0, |bits, index| bits | u16::from(bytes[index] >> 7) << index)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A debug build uses no masks, so only this test does there.
    #[test]
    fn masks_list_the_lanes_that_pass() {
        let (column, mut listed) =
            (Column(std::array::from_fn(|lane| lane * lane % 101)), LaneList::new());
        for (lanes, bound) in
            [(0, 50), (1, 1), (63, 9), (64, 101), (65, 30), (LANES, 2), (LANES, 101)]
        {
            listed.count = listed.find_by_masks(&column, lanes, |value| value < bound);
            let expected = (0..lanes).filter(|&lane| column.0[lane] < bound);
            assert!(listed.iter().map(|&lane| usize::from(lane)).eq(expected), "{lanes} {bound}");
        }
    }
}
