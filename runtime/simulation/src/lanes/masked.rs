//! The operations of a block on whole columns, under a mask: all lanes compute, and only the lanes
//! whose run is at that block keep the result. This is how SIMD code follows branches.

use super::column::Column;
use super::element::Element;
use super::isa::{for_lanes, vectorized};
use super::lane::Lane;
use super::store_barrier::StoreBarrier;
use crate::number::select;
use prob_loop_code::{Destination, UNDECIDED, WAITING};
use prob_loop_model::checked::Relation;

/// Whether a pass over so many lanes takes all of them through every block.
///
/// In a debug build masking only costs time. It is still used for the last few lanes, so that tests
/// cover it.
#[inline(always)]
pub(super) fn is_masked(lanes: usize) -> bool {
    !cfg!(debug_assertions) || lanes <= 3
}

/// Selects the lanes, among the first `lanes`, whose status is `here`.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    pub here: u32,
    pub lanes: usize,
}

type Generators = [Column<u32>; 4];

/// Gives the lanes of a mask a new status.
macro_rules! set_status {
    ($lane:ident in $mask:ident, $status:ident => $new:expr) => {{
        let barrier = StoreBarrier::<i32>::zeros();
        for_lanes!($lane < $mask.lanes => {
            let (old, new) = ($status.0[$lane], $new);
            $status.0[$lane] = barrier.word(select(old == $mask.here, new, old));
        });
    }};
}

/// Expands `$work!` with the method that tests a relation.
macro_rules! by_relation {
    ($relation:ident, $work:ident) => {
        match $relation {
            Relation::Positive => $work!(positive),
            Relation::NonNegative => $work!(non_negative),
            Relation::NonZero => $work!(non_zero),
        }
    };
}

pub(super) use by_relation;

vectorized! {
    /// Lets the lanes that wait for the next pass go on.
    pub(super) fn resume(status: &mut Column<u32>, lanes: usize) {
        for_lanes!(lane < lanes => { status.0[lane] &= !WAITING; });
    }

    /// The first block that a lane has yet to run in this pass, or a number beyond all blocks.
    pub(super) fn next_block(status: &Column<u32>, lanes: usize) -> usize {
        let mut least = u32::MAX;
        for_lanes!(lane < lanes => {
            let block = Destination::block_of(status.0[lane]);
            least = if block < least { block } else { least };
        });
        least as usize
    }

    pub(super) fn count(mask: Mask, status: &Column<u32>) -> usize {
        let mut count = 0;
        for_lanes!(lane < mask.lanes => { count += (status.0[lane] == mask.here) as u32; });
        count as usize
    }

    pub(super) fn floor<T: Lane>(values: &mut Column<T>, divisors: &Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { values.0[lane] = values.0[lane].floor(divisors.0[lane]); });
    }

    pub(super) fn uniform_below<T: Lane>(
        mask: Mask,
        status: &Column<u32>,
        counts: &mut Column<T>,
        generators: &mut Generators,
    ) {
        for_lanes!(lane < mask.lanes, generator of generators => {
            let count = counts.0[lane];
            counts.0[lane] = select(status.0[lane] == mask.here, count, T::ZERO).uniform_below(generator);
        });
    }

    pub(super) fn store<T: Element>(
        mask: Mask,
        values: &Column<T>,
        limit: T,
        variable: &mut Column<T>,
        status: &mut Column<u32>,
    ) {
        let barrier = StoreBarrier::zeros();
        for_lanes!(lane < mask.lanes => {
            let (new, old, is_here) = (values.0[lane], variable.0[lane], status.0[lane] == mask.here);
            variable.0[lane] = barrier.number(select(is_here, new, old));
            status.0[lane] |= if is_here & new.is_beyond(limit) { UNDECIDED } else { 0 };
        });
    }

    pub(super) fn jump(mask: Mask, destination: u32, status: &mut Column<u32>) {
        set_status!(lane in mask, status => destination);
    }

    pub(super) fn test<T: Lane>(
        mask: Mask,
        values: &Column<T>,
        relation: Relation,
        margin: f64,
        destinations: [u32; 2],
        status: &mut Column<u32>,
    ) {
        let [then, otherwise] = destinations;
        macro_rules! test_by {
            ($holds:ident) => {
                set_status!(lane in mask, status => {
                    let value = values.0[lane];
                    let destination = if value.$holds() { then } else { otherwise };
                    if value.has_sign(margin) { destination } else { UNDECIDED }
                })
            };
        }
        by_relation!(relation, test_by)
    }

    pub(super) fn words(
        mask: Mask,
        status: &Column<u32>,
        words: &mut Column<u32>,
        generators: &mut Generators,
    ) {
        for_lanes!(lane < mask.lanes, generator of generators => {
            words.0[lane] = generator.word_if(status.0[lane] == mask.here);
        });
    }

    /// Sends the lanes whose word is below `top` to `destination`. A tie is undecided.
    pub(super) fn pick(
        mask: Mask,
        words: &Column<u32>,
        top: u32,
        destination: u32,
        status: &mut Column<u32>,
    ) {
        set_status!(lane in mask, status => {
            let word = words.0[lane];
            if word < top { destination } else if word == top { UNDECIDED } else { mask.here }
        });
    }

    /// Takes a word for the lanes in which a bound lies strictly between 0 and the total.
    pub(super) fn words_if_open<T: Lane>(
        mask: Mask,
        bounds: &[Column<T>],
        total: &Column<T>,
        status: &mut Column<u32>,
        words: &mut Column<u32>,
        generators: &mut Generators,
    ) {
        words.0[..mask.lanes].fill(0);
        for bound in bounds {
            set_status!(lane in mask, status => {
                let (is_open, is_undecided) = bound.0[lane].splits(total.0[lane]);
                words.0[lane] |= is_open as u32;
                if is_undecided { UNDECIDED } else { mask.here }
            });
        }
        for_lanes!(lane < mask.lanes, generator of generators => {
            let is_open = (status.0[lane] == mask.here) & (words.0[lane] != 0);
            words.0[lane] = generator.word_if(is_open);
        });
    }

    /// Sends the lanes whose word, as a share of `total`, falls below `bound` to `destination`.
    pub(super) fn weigh<T: Lane>(
        mask: Mask,
        words: &Column<u32>,
        bound: &Column<T>,
        total: &Column<T>,
        destination: u32,
        status: &mut Column<u32>,
    ) {
        set_status!(lane in mask, status => {
            let (exceeds, is_undecided) = bound.0[lane].exceeds(total.0[lane], words.0[lane]);
            if is_undecided { UNDECIDED } else if exceeds { destination } else { mask.here }
        });
    }
}
