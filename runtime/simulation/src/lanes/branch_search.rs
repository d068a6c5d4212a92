//! Picks a branch of a random choice with fixed probabilities, for all runs of a batch at once.
//!
//! Each random word is cut into two 16-bit *fields*. A field is the leading bits of a uniform
//! number, and picks a branch by a search among the cumulative probabilities, here called *bounds*.
//! A field that equals the leading bits of a bound is only marked as a tie, since more random bits
//! are needed to decide it.

use super::column::Column;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane_list::LaneList;
use crate::chance::GuideTable;
use crate::number::select;

/// Marks a field whose branch is not yet known.
pub(super) const TIE: u16 = 1 << 15;
/// From this many bounds on, a search for each lane beats one for a vector.
const MANY_BOUNDS: usize = 16;

/// Counts the bounds below each field. Marks the fields that may tie, and says whether there is one.
pub(super) fn find_branches(
    isa: Isa,
    (bounds, guide): (&[u64], &GuideTable),
    words: &Column<u32>,
    picks: &mut Column<u32>,
    lanes: usize,
) -> bool {
    let fields = &bytemuck::cast_slice(&words.0)[..2 * lanes];
    let branches = &mut bytemuck::cast_slice_mut(&mut picks.0)[..2 * lanes];
    if const { !cfg!(debug_assertions) } && bounds.len() < MANY_BOUNDS {
        bisect(isa, bounds, fields, branches)
    } else {
        search(guide, fields, branches)
    }
}

fn search(guide: &GuideTable, fields: &[u16], branches: &mut [u16]) -> bool {
    let (tops, below) = (&guide.tops[..], &*guide.below);
    let (mut index, end, mut has_tie) = (0, fields.len(), false);
    while index < end {
        let field = fields[index] as u32;
        let mut branch = below[(field >> 8) as usize] as usize;
        while tops[branch] < field {
            branch += 1;
        }
        if tops[branch] == field {
            (branch, has_tie) = (TIE as usize, true);
        }
        branches[index] = branch as u16;
        index += 1;
    }
    has_tie
}

vectorized! {
    fn bisect(bounds: &[u64], fields: &[u16], branches: &mut [u16]) -> bool {
        match bounds.len() {
            1 => bisect_among::<2>(bounds, fields, branches),
            2..4 => bisect_among::<4>(bounds, fields, branches),
            4..8 => bisect_among::<8>(bounds, fields, branches),
            _ => bisect_among::<16>(bounds, fields, branches),
        }
    }

    /// The lanes with a marked field.
    pub(super) fn tied_lanes(picks: &Column<u32>, lanes: usize) -> LaneList {
        let mut tied_lanes = LaneList::new();
        tied_lanes.find(picks, lanes, #[inline(always)] |picks| picks & const { TIE as u32 * 0x1_0001 } != 0);
        tied_lanes
    }
}

/// A binary search among fewer than `N` bounds, which keeps the half that is left by masks.
#[inline(always)]
fn bisect_among<const N: usize>(bounds: &[u64], fields: &[u16], branches: &mut [u16]) -> bool {
    // Vectors compare signed numbers faster.
    let signed = |field: u16| field as i16 ^ i16::MIN;
    let top =
        |index: usize| bounds.get(index).map_or(i16::MAX, |bound| signed((bound >> 48) as u16));
    let (tops, mut marks): ([i16; N], _) = (std::array::from_fn(top), 0);
    for (&field, out) in fields.iter().zip(branches) {
        let (field, mut candidates, mut branch, mut is_tied) = (signed(field), tops, 0, false);
        for_lanes!(level < N.ilog2() as usize => {
            let half = N >> (level + 1);
            let is_above = field > candidates[half - 1];
            is_tied |= field == candidates[half - 1];
            branch |= select(is_above, half as u16, 0);
            for_lanes!(index < N / 2 => {
                if index + 1 < half {
                    candidates[index] = select(is_above, candidates[half + index], candidates[index]);
                }
            });
        });
        *out = select(is_tied, TIE, branch);
        marks |= *out;
    }
    marks & TIE != 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::BranchSampler;
    use prob_loop_model::algebra::Rational;

    /// A debug build always searches, so only this test bisects there.
    #[test]
    fn bisecting_and_searching_find_the_same_branches_and_ties() {
        // The greatest field ties with the padding too, which only costs time.
        let fields: Vec<u16> = (0..u16::MAX).collect();
        for branches in 3..=16 {
            let choice =
                BranchSampler::new(vec![Rational::new(1, branches); branches as usize].iter());
            let BranchSampler::Weighted(bounds, guide) = choice else { panic!("not a coin") };
            for fields in fields.chunks(2000) {
                let [mut bisected, mut searched] = [(); 2].map(|()| vec![0; fields.len()]);
                let has_tie = bisect(Isa::detect(), &bounds, fields, &mut bisected);
                assert_eq!(search(&guide, fields, &mut searched), has_tie);
                assert_eq!(bisected, searched);
            }
        }
    }
}
