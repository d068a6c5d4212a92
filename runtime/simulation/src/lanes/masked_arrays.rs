//! Interprets functions such as `sqrt` and the operations on arrays, for just those runs of a batch
//! that have reached them. Unlike the other operations of a block, they are done one run at a time,
//! since a function takes a call, and SIMD instructions would be slower at finding entries.

use super::arrays::{LaneArrays, apply};
use super::column::Column;
use super::element::Element;
use super::isa::for_lanes;
use super::masked::Mask;
use prob_loop_code::{Operation, UNDECIDED};

/// Replaces the first operand by the result.
pub(super) fn apply_masked<T: Element>(
    mask: Mask,
    operation: Operation,
    [first, second]: [&mut Column<T>; 2],
    limit: T,
    arrays: &mut LaneArrays<T>,
    status: &mut Column<u32>,
) {
    let (row_length, lanes) = (arrays.row_length(), arrays.lanes);
    macro_rules! for_masked {
        ($lane:ident, $is_undecided:ident => $body:expr) => {{
            for_lanes!($lane < lanes => {
                if status.0[$lane] == mask.here {
                    let $is_undecided = &mut false;
                    $body;
                    if *$is_undecided {
                        status.0[$lane] = UNDECIDED;
                    }
                }
            });
        }};
    }
    match operation {
        Operation::Load(span) => for_masked!(lane, is_undecided => {
            let row = arrays.row(lane, row_length);
            first.0[lane] = row.load(span.first, span.length, first.0[lane], is_undecided)
        }),
        Operation::Store(span) => for_masked!(lane, is_undecided => {
            let mut row = arrays.row(lane, row_length);
            row.store(span.first, span.length, second.0[lane], first.0[lane], is_undecided)
        }),
        _ => for_masked!(lane, _is_undecided => {
            first.0[lane] = apply(arrays, lane, operation, [first.0[lane], second.0[lane]], limit)
        }),
    }
}
