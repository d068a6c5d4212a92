//! Stream compaction: finds the lanes whose runs have stopped, and moves live runs into the gaps,
//! so that passes cover only the first lanes.
//!
//! A *lane* is the place of one run in a batch, and a *pass* takes the runs to their next step.
//! Runs stop at different times, so without this SIMD instructions would be spent on empty lanes.

use super::column::{Column, LANES};
use super::isa::{Isa, for_lanes, vectorized};
use super::lane_list::LaneList;
use prob_loop_model::algebra::Symbol;

/// Runs a block for each gap and the lane that fills it.
macro_rules! for_moves {
    ($gap:ident, $source:ident of $compaction:ident => $body:block) => {
        let gaps = &$compaction.stopped[..$compaction.count];
        for_lanes!(index < gaps.len() => {
            let ($gap, $source) = (gaps[index] as usize, $compaction.sources[index] as usize);
            $body
        });
    };
}

/// Swaps two lanes of a column. `slice::swap` takes several calls in a debug build.
macro_rules! swap {
    ($column:expr, $left:ident, $right:ident) => {
        let values = &mut $column.0;
        (values[$left], values[$right]) = (values[$right], values[$left]);
    };
}

/// The fewest moves that bring the live runs into the first lanes.
pub(super) struct Compaction {
    /// The lanes that have stopped. The first `count` of them are gaps.
    stopped: LaneList,
    /// For each gap, the lane that fills it.
    sources: [u16; LANES],
    count: usize,
}

impl Compaction {
    pub fn new() -> Self {
        Self { stopped: LaneList::new(), sources: [0; LANES], count: 0 }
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

    /// Makes the moves in the variables with these symbols, as [`swap`](Self::swap) does.
    pub fn swap_variables<T: Copy>(&self, state: &mut [Column<T>], mut symbols: &[Symbol]) {
        // A loop spends as much on finding its lanes as on two columns.
        while !symbols.is_empty() {
            let (group, rest) = symbols.split_at(symbols.len().min(3));
            match *group {
                [a] => self.swap_columns(state, [a]),
                [a, b] => self.swap_columns(state, [a, b]),
                _ => self.swap_columns(state, [group[0], group[1], group[2]]),
            }
            symbols = rest;
        }
    }

    #[inline(always)]
    fn swap_columns<T: Copy, const N: usize>(&self, state: &mut [Column<T>], symbols: [Symbol; N]) {
        let columns = state.get_disjoint_mut(symbols).expect("the symbols differ");
        for_moves!(gap, source of self => {
            let mut index = 0;
            while index < N {
                swap!(columns[index], gap, source);
                index += 1;
            }
        });
    }

    /// Makes the moves, and leaves the stopped runs behind the live ones, without their generators.
    pub fn swap(
        &self,
        status: &mut Column<u32>,
        [numbers, start_times]: &mut [Column<u64>; 2],
        [a, b, c, d]: &mut [Column<u32>; 4],
    ) {
        for_moves!(gap, source of self => {
            swap!(status, gap, source);
            swap!(numbers, gap, source);
            swap!(start_times, gap, source);
            (a.0[gap], b.0[gap]) = (a.0[source], b.0[source]);
            (c.0[gap], d.0[gap]) = (c.0[source], d.0[source]);
        });
    }

    /// Makes the moves in the lanes' rows, as [`swap`](Self::swap) does.
    pub fn swap_rows(&self, rows: &mut [u32]) {
        for_moves!(gap, source of self => { rows.swap(gap, source); });
    }

    /// Makes the moves in a column that a stopped run does not need.
    pub fn fill_gaps(&self, column: &mut Column<u32>) {
        for_moves!(gap, source of self => { column.0[gap] = column.0[source]; });
    }
}

vectorized! {
    fn find_stopped(status: &Column<u32>, lanes: usize, stopped: &mut LaneList) {
        stopped.find(status, lanes, #[inline(always)] |status| status & 1 != 0);
    }
}
