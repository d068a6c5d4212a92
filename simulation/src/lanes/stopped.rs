//! Finding the lanes whose runs have stopped, and closing the gaps that they leave.

use super::column::Column;
use super::isa::{for_lanes, vectorized};

vectorized! {
    /// Lists the stopped lanes among the first, in ascending order.
    pub(super) fn find_stopped(status: &Column<u32>, lanes: usize, stopped: &mut Vec<u16>) {
        stopped.clear();
        let end = lanes.next_multiple_of(64);
        for (index, group) in status.0[..end].as_chunks::<64>().0.iter().enumerate() {
            let mut any = 0;
            for_lanes!(lane < 64 => { any |= group[lane]; });
            if any == 0 {
                continue;
            }
            let (mut low, mut high) = (0, 0);
            for_lanes!(lane < 32 => { low |= (group[lane] & 1) << lane; });
            for_lanes!(lane < 32 => { high |= (group[32 + lane] & 1) << lane; });
            let mut mask = u64::from(high) << 32 | u64::from(low);
            mask &= u64::MAX >> (64 * (index + 1)).saturating_sub(lanes);
            // Unlike `push`, this keeps the length in a register.
            stopped.extend((0..mask.count_ones()).map(|_| {
                let lane = (64 * index) as u16 + mask.trailing_zeros() as u16;
                mask &= mask - 1;
                lane
            }));
        }
    }
}

/// Fills each stopped lane, from the last to the first, with the last live one.
#[inline(always)]
pub(super) fn remove<T: Copy, const N: usize>(
    columns: &mut [Column<T>; N],
    stopped: &[u16],
    live: usize,
) {
    let (mut index, mut last) = (stopped.len(), live);
    while index > 0 {
        (index, last) = (index - 1, last - 1);
        let gap = stopped[index] as usize;
        let mut column = 0;
        while column < N {
            columns[column].0[gap] = columns[column].0[last];
            column += 1;
        }
    }
}
