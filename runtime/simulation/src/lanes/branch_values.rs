//! Gives each lane the value of the branch that its run has picked in a random choice. It does so
//! without a jump, so that runs with different picks can share a SIMD instruction.
//!
//! The picks of a choice are a bit field in one word for each lane.

use super::column::Column;
use super::isa::{for_lanes, vectorized};
use super::lane::Lane;
use super::store_barrier::StoreBarrier;
use crate::chance::BitField;
use crate::number::select;

/// Whether [`blend`] is compiled. A debug build never blends, except in the test below.
const HAS_BLENDING: bool = cfg!(any(test, not(debug_assertions)));

/// The second value if this bit of the picks is set, and else the first.
#[inline(always)]
pub(super) fn either<T: Copy>(values: &[T; 2], picks: u32, bit: u32) -> T {
    // A debug build would branch, and mispredict.
    if cfg!(debug_assertions) {
        values[(picks & bit != 0) as usize]
    } else {
        select(picks & bit == 0, values[0], values[1])
    }
}

vectorized! {
    pub(super) fn choose<T: Lane>(
        picks: &Column<u32>,
        field: BitField,
        values: &[T],
        blends: bool,
        out: &mut Column<T>,
        lanes: usize,
    ) {
        if let [first, second] = *values {
            let (bit, both) = (1 << field.shift, [first, second]);
            for_lanes!(lane < lanes => { out.0[lane] = either(&both, picks.0[lane], bit); });
        } else if const { !HAS_BLENDING || size_of::<T>() > 8 } || values.len() > 16 || !blends {
            // A lane that is not in use may hold any picks.
            let last = values.len() - 1;
            for_lanes!(lane < lanes => {
                let branch = field.of(picks.0[lane]) as usize;
                out.0[lane] = values[select(branch <= last, branch, last)];
            });
        } else {
            match values.len().next_multiple_of(4) {
                4 => blend::<T, 4>(picks, field, values, out, lanes),
                8 => blend::<T, 8>(picks, field, values, out, lanes),
                12 => blend::<T, 12>(picks, field, values, out, lanes),
                _ => blend::<T, 16>(picks, field, values, out, lanes),
            }
        }
    }

    pub(super) fn take_branch<T: Lane>(
        picks: &Column<u32>,
        field: BitField,
        branch: u32,
        values: &Column<T>,
        out: &mut Column<T>,
        lanes: usize,
    ) {
        let barrier = StoreBarrier::zeros();
        for_lanes!(lane < lanes => {
            let is_taken = field.of(picks.0[lane]) == branch;
            out.0[lane] = barrier.number(select(is_taken, values.0[lane], out.0[lane]));
        });
    }
}

/// Chooses among at most `N` values by masks, which vectors do faster than they look up a table.
#[inline(always)]
fn blend<T: Lane, const N: usize>(
    picks: &Column<u32>,
    field: BitField,
    values: &[T],
    out: &mut Column<T>,
    lanes: usize,
) {
    let values: [T; N] = std::array::from_fn(|index| values[index.min(values.len() - 1)]);
    for_lanes!(lane < lanes => {
        // Each bit of the branch halves the values that are left.
        let mut candidates = values;
        for_lanes!(bit < 4 => {
            let is_set = picks.0[lane] & 1 << (field.shift + bit as u32) != 0;
            for_lanes!(pair < N / 2 => {
                if (2 * pair + 1) << bit < N {
                    candidates[pair] = select(is_set, candidates[2 * pair + 1], candidates[2 * pair]);
                } else {
                    candidates[pair] = candidates[2 * pair];
                }
            });
        });
        out.0[lane] = candidates[0];
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Isa, LANES};

    /// A debug build never blends, so only this test does there.
    #[test]
    fn blending_picks_the_value_of_the_branch() {
        for count in 3..=17 {
            let values: Vec<i32> = (0..count as i32).map(|branch| 7 - 3 * branch).collect();
            let picks = Column(std::array::from_fn(|lane| ((lane % count) << 16 | 1) as u32));
            let (field, mut out) = (BitField { shift: 16, mask: 0xffff }, Column::of(0));
            choose(Isa::detect(), &picks, field, &values, true, &mut out, LANES);
            assert_eq!(out.0, std::array::from_fn(|lane| values[lane % count]));
        }
    }
}
