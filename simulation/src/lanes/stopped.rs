//! Finding the lanes whose runs have stopped, and closing the gaps that they leave.

use super::column::Column;
use super::isa::vectorized;
use super::listed::Listed;

vectorized! {
    /// Lists the stopped lanes among the first, in ascending order.
    pub(super) fn find_stopped(status: &Column<u32>, lanes: usize, stopped: &mut Listed) {
        stopped.find(status, lanes, #[inline(always)] |status| status & 1 != 0);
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
