//! Finding the lanes whose runs have stopped, and closing the gaps that they leave.

use super::column::{Column, LANES};
use super::isa::{Isa, for_lanes, vectorized};
use super::listed::Listed;

/// The fewest moves that bring the live runs into the first lanes.
pub(super) struct Moves {
    /// The lanes that have stopped. The first `count` of them are gaps.
    stopped: Listed,
    /// For each gap, the lane that fills it.
    sources: [u16; LANES],
    count: usize,
}

impl Moves {
    pub fn new() -> Self {
        Self { stopped: Listed::new(), sources: [0; LANES], count: 0 }
    }

    /// Finds the moves for the first lanes, and says how many of those are live.
    pub fn plan(&mut self, isa: Isa, status: &Column<u32>, lanes: usize) -> usize {
        find_stopped(isa, status, lanes, &mut self.stopped);
        let (live, mut count) = (lanes - self.stopped.len(), 0);
        let tail = &status.0[live..lanes];
        for_lanes!(index < tail.len() => {
            self.sources[count] = (live + index) as u16;
            count += (!tail[index] & 1) as usize;
        });
        self.count = count;
        live
    }

    /// Makes the moves in columns that a stopped run does not need.
    #[inline(always)]
    pub fn fill_gaps<T: Copy, const N: usize>(&self, columns: &mut [Column<T>; N]) {
        self.make::<T, N, false>(columns);
    }

    /// Makes the moves, and leaves the stopped runs behind the live ones.
    #[inline(always)]
    pub fn swap<T: Copy, const N: usize>(&self, columns: &mut [Column<T>; N]) {
        self.make::<T, N, true>(columns);
    }

    #[inline(always)]
    fn make<T: Copy, const N: usize, const KEEPS: bool>(&self, columns: &mut [Column<T>; N]) {
        let gaps = &self.stopped[..self.count];
        for_lanes!(index < gaps.len() => {
            let (gap, source) = (gaps[index] as usize, self.sources[index] as usize);
            let mut column = 0;
            while column < N {
                let values = &mut columns[column].0;
                if KEEPS {
                    (values[gap], values[source]) = (values[source], values[gap]);
                } else {
                    values[gap] = values[source];
                }
                column += 1;
            }
        });
    }
}

vectorized! {
    fn find_stopped(status: &Column<u32>, lanes: usize, stopped: &mut Listed) {
        stopped.find(status, lanes, #[inline(always)] |status| status & 1 != 0);
    }
}
