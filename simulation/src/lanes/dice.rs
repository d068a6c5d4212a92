//! The streams of many runs. Each lane gets what `chance::Dice` would give its run.

use std::array::from_mut;

use super::column::{Column, LANES};
use super::draws::sample;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use super::listed::Listed;
use super::tosses::{Tosses, next_words};
use crate::chance::{Chances, Choice, Generator, Guide, Seed, TOSSES};

/// Marks a field whose branch is not yet known.
const TIE: u16 = 1 << 15;
/// From this many bounds on, a search for each lane beats comparing all lanes with each bound.
const MANY_BOUNDS: usize = if cfg!(debug_assertions) { 1 } else { 17 };

pub(super) struct LaneDice<T> {
    pub generators: Box<[Column<u32>; 4]>,
    /// For each choice, the branches of this iteration and the next ones.
    pub picks: Vec<Column<u32>>,
    pub draws: Vec<Column<T>>,
    /// The lanes with a draw beyond the limit.
    pub escaped: Vec<usize>,
    pub words: Box<[Column<u32>; 2]>,
    tosses: Tosses,
}

impl<T: Element> LaneDice<T> {
    pub fn new(start: &Chances, body: &Chances) -> Self {
        Self {
            generators: Box::new([Column::of(0); 4]),
            picks: vec![Column::of(0); start.choices.len().max(body.choices.len())],
            draws: vec![Column::of(T::ZERO); start.draws.len().max(body.draws.len())],
            escaped: Vec::new(),
            words: Box::new([Column::of(0); 2]),
            tosses: Tosses::new(body),
        }
    }

    /// Gives the first lanes the generators of `runs`.
    pub fn seed(&mut self, isa: Isa, seed: Seed, runs: &[u64]) {
        seed_lanes(isa, seed, runs, &mut self.generators);
    }

    pub fn roll(&mut self, isa: Isa, chances: &Chances, iteration: u64, limit: T, lanes: usize) {
        if chances.are_tosses {
            if iteration.is_multiple_of(TOSSES as u64) {
                let Self { tosses, generators, picks, .. } = self;
                tosses.roll(isa, (chances, iteration), generators, picks, lanes);
            }
            return;
        }
        let [low, _] = &mut *self.words;
        for (choice, picks) in chances.choices.iter().zip(&mut self.picks) {
            match choice {
                _ if choice.field(iteration).shift != 0 => {}
                Choice::Coin => next_words(isa, &mut self.generators, from_mut(picks), lanes),
                Choice::Weighted(bounds, guide) => {
                    next_words(isa, &mut self.generators, from_mut(low), lanes);
                    let has_tie = if bounds.len() < MANY_BOUNDS {
                        rank(isa, bounds, low, picks, lanes)
                    } else {
                        search(guide, low, picks, lanes)
                    };
                    if has_tie {
                        settle(isa, choice, low, picks, &mut self.generators, lanes);
                    }
                }
            }
        }
        for (sampler, draws) in chances.draws.iter().zip(&mut self.draws) {
            next_words(isa, &mut self.generators, &mut self.words, lanes);
            let [low, high] = &*self.words;
            let limit = limit.for_draws(sampler);
            if sample(isa, sampler, low, high, draws, limit, lanes) {
                self.escaped.extend((0..lanes).filter(|&lane| draws.0[lane].is_beyond(limit)));
            }
        }
    }
}

/// Does what [`rank`] does, one field at a time.
fn search(guide: &Guide, words: &Column<u32>, picks: &mut Column<u32>, lanes: usize) -> bool {
    let fields: &[u16] = &bytemuck::cast_slice(&words.0)[..2 * lanes];
    let ranks: &mut [u16] = bytemuck::cast_slice_mut(&mut picks.0);
    let (tops, below) = (&guide.tops[..], &*guide.below);
    let (mut index, end, mut has_tie) = (0, fields.len(), false);
    while index < end {
        let field = fields[index] as u32;
        let mut rank = below[(field >> 8) as usize] as usize;
        while tops[rank] < field {
            rank += 1;
        }
        if tops[rank] == field {
            (rank, has_tie) = (TIE as usize, true);
        }
        ranks[index] = rank as u16;
        index += 1;
    }
    has_tie
}

vectorized! {
    fn seed_lanes(seed: Seed, runs: &[u64], generators: &mut [Column<u32>; 4]) {
        let [a, b, c, d] = generators;
        for_lanes!(lane < runs.len() => {
            [a.0[lane], b.0[lane], c.0[lane], d.0[lane]] = seed.generator(runs[lane]).0;
        });
    }

    /// Finds the picks of the lanes with a tie, one by one.
    fn settle(
        choice: &Choice,
        words: &Column<u32>,
        picks: &mut Column<u32>,
        generators: &mut [Column<u32>; 4],
        lanes: usize,
    ) {
        let mut tied = Listed::new();
        tied.find(picks, lanes, #[inline(always)] |picks| picks & const { TIE as u32 * 0x1_0001 } != 0);
        for lane in tied.iter().map(|&lane| usize::from(lane)) {
            let mut generator = Generator(generators.each_ref().map(|column| column.0[lane]));
            picks.0[lane] = choice.picks(words.0[lane], &mut generator);
            for (column, word) in generators.iter_mut().zip(generator.0) {
                column.0[lane] = word;
            }
        }
    }

    /// Counts the bounds below each 16-bit field. Marks ties, and says whether there is one.
    fn rank(bounds: &[u64], words: &Column<u32>, picks: &mut Column<u32>, lanes: usize) -> bool {
        let fields = &bytemuck::cast_slice(&words.0)[..2 * lanes.min(LANES)];
        let ranks = &mut bytemuck::cast_slice_mut(&mut picks.0)[..fields.len()];
        let (first, rest) = bounds.split_at((bounds.len() - 1) % 4 + 1);
        let mut marks = match *first {
            [a] => count_below::<1, true>([a], fields, ranks),
            [a, b] => count_below::<2, true>([a, b], fields, ranks),
            [a, b, c] => count_below::<3, true>([a, b, c], fields, ranks),
            _ => count_below::<4, true>(first.as_chunks().0[0], fields, ranks),
        };
        for &four in rest.as_chunks().0 {
            marks |= count_below::<4, false>(four, fields, ranks);
        }
        marks & TIE != 0
    }
}

/// Adds to each rank the bounds that lie below its field, and returns the union of the ranks' bits.
#[inline(always)]
fn count_below<const N: usize, const IS_FIRST: bool>(
    bounds: [u64; N],
    fields: &[u16],
    ranks: &mut [u16],
) -> u16 {
    // Vectors compare signed numbers faster.
    let signed = |field: u16| field as i16 ^ i16::MIN;
    let tops = bounds.map(|bound| signed((bound >> 48) as u16));
    let (mut index, end, mut marks) = (0, fields.len().min(ranks.len()), 0);
    while index < end {
        let (mut rank, mut tie) = (if IS_FIRST { 0 } else { ranks[index] }, false);
        let mut bound = 0;
        while bound < N {
            rank += (signed(fields[index]) > tops[bound]) as u16;
            tie |= signed(fields[index]) == tops[bound];
            bound += 1;
        }
        ranks[index] = if tie { rank | TIE } else { rank };
        marks |= ranks[index];
        index += 1;
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;
    use prob_loop_runtime::algebra::Rational;

    /// A debug build always searches, so only this test compares there.
    #[test]
    fn comparing_and_searching_find_the_same_branches_and_ties() {
        for branches in 3..=17 {
            let choice = Choice::new(vec![Rational::new(1, branches); branches as usize].iter());
            let Choice::Weighted(bounds, guide) = choice else { panic!("not a coin") };
            for first in (0..1 << 15).step_by(LANES) {
                let words = Column(std::array::from_fn(|lane| {
                    let low = 2 * (first + lane as u32) % (1 << 16);
                    low | (low + 1) << 16
                }));
                let [mut compared, mut searched] = [Column::of(0); 2];
                let has_tie = rank(Isa::detect(), &bounds, &words, &mut compared, LANES);
                assert_eq!(search(&guide, &words, &mut searched, LANES), has_tie);
                let fields = |picks: &Column<u32>| -> Vec<u16> {
                    bytemuck::cast_slice(&picks.0).iter().map(|&rank| TIE.min(rank)).collect()
                };
                assert_eq!(fields(&compared), fields(&searched));
            }
        }
    }
}
