//! Makes a program's draws that need a sampler, for just the lanes that have reached the draw. The
//! other lanes must not use up random words.
//!
//! A *lane* holds one run of a batch. Each run must take the same words from its generator as it
//! would alone, or its result would depend on the other runs.

use super::column::Column;
use super::draws::sample;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane_list::LaneList;
use super::masked::{self, Mask};
use crate::chance::{Family, Generator, LawCache, Sampler};
use prob_loop_code::{Operation, UNDECIDED};

/// What making these draws needs, beyond the columns of a pass.
pub(super) struct MaskedDraw<'a> {
    pub isa: Isa,
    pub mask: Mask,
    pub status: &'a mut Column<u32>,
    pub generators: &'a mut [Column<u32>; 4],
    pub words: &'a mut [Column<u32>; 2],
    /// Room for a list of lanes.
    pub list: &'a mut LaneList,
}

impl MaskedDraw<'_> {
    /// Gives a variable draws from a fixed law.
    pub fn fixed<T: Element>(
        self,
        sampler: &Sampler,
        limit: T,
        variable: &mut Column<T>,
        draws: &mut Column<T>,
    ) {
        let Self { isa, mask, status, generators, words: [low, high], list } = self;
        let count = masked::count(isa, mask, status);
        // Drawing for a few more lanes costs less than leaving them out.
        if count > mask.lanes / 4 * 3 {
            double_words(isa, mask, status, generators, low, high);
            if count < mask.lanes || sample(isa, sampler, low, high, variable, limit, count) {
                sample(isa, sampler, low, high, draws, limit, mask.lanes);
                masked::store(isa, mask, draws, limit, variable, status);
            }
            return;
        }
        find(isa, mask, status, list);
        let (list, mut generator) = (&list[..], Generator::EMPTY);
        for_lanes!(index < count => {
            let lane = list[index] as usize;
            generator.load(generators, lane);
            (low.0[index], high.0[index]) = (generator.word(), generator.word());
            generator.store(generators, lane);
        });
        let is_out_of_range = sample(isa, sampler, low, high, draws, limit, count);
        for_lanes!(index < count => {
            let lane = list[index] as usize;
            variable.0[lane] = draws.0[index];
            if is_out_of_range && draws.0[index].is_beyond(limit) {
                status.0[lane] = UNDECIDED;
            }
        });
    }

    /// Replaces each numerator of a probability or a mean by a draw. Only a binomial reads `trials`.
    pub fn varying<T: Element>(
        self,
        laws: &mut LawCache,
        operation: Operation,
        numerators: &mut Column<T>,
        denominators: &Column<T>,
        trials: &Column<T>,
    ) {
        let Self { isa, mask, status, generators, list, .. } = self;
        find(isa, mask, status, list);
        let mut generator = Generator::EMPTY;
        for lane in list.iter().map(|&lane| usize::from(lane)) {
            let ratio = [numerators.0[lane].to_ball(), denominators.0[lane].to_ball()];
            let family = Family::of(operation, || trials.0[lane].to_ball());
            generator.load(generators, lane);
            numerators.0[lane] = T::from_ball(laws.draw(ratio, family, &mut generator));
            generator.store(generators, lane);
        }
    }
}

vectorized! {
    fn find(mask: Mask, status: &Column<u32>, list: &mut LaneList) {
        list.find(status, mask.lanes, #[inline(always)] |status| status == mask.here);
    }

    /// Takes two words for the lanes of a mask.
    fn double_words(
        mask: Mask,
        status: &Column<u32>,
        generators: &mut [Column<u32>; 4],
        low: &mut Column<u32>,
        high: &mut Column<u32>,
    ) {
        for_lanes!(lane < mask.lanes, generator of generators => {
            let is_here = status.0[lane] == mask.here;
            low.0[lane] = generator.word_if(is_here);
            high.0[lane] = generator.word_if(is_here);
        });
    }
}
