//! The random streams of all runs in a batch. Each lane gets the choices and draws that
//! `chance::RunStream` would give its run, so a run is the same in a sample as by itself.

use std::array::from_mut;

use super::binary_choices::BinaryChoices;
use super::branch_search::{find_branches, tied_lanes};
use super::column::Column;
use super::draws::sample;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use super::words::next_words;
use crate::chance::{BranchSampler, Generator, IterationSources, Seed, UNROLLED_STEPS};

pub(super) struct LaneStreams<T> {
    pub generators: Box<[Column<u32>; 4]>,
    /// For each choice, the branches of this iteration and the next ones.
    pub picks: Vec<Column<u32>>,
    pub draws: Vec<Column<T>>,
    /// The lanes with a draw beyond the limit.
    pub out_of_range: Vec<usize>,
    pub words: Box<[Column<u32>; 2]>,
    binary_choices: BinaryChoices,
}

impl<T: Element> LaneStreams<T> {
    pub fn new(start: &IterationSources, body: &IterationSources) -> Self {
        Self {
            generators: Box::new([Column::of(0); 4]),
            picks: vec![Column::of(0); start.choices.len().max(body.choices.len())],
            draws: vec![Column::of(T::ZERO); start.draws.len().max(body.draws.len())],
            out_of_range: Vec::new(),
            words: Box::new([Column::of(0); 2]),
            binary_choices: BinaryChoices::new(body),
        }
    }

    /// Gives the first lanes the generators of `runs`.
    pub fn seed(&mut self, isa: Isa, seed: Seed, runs: &[u64]) {
        seed_lanes(isa, seed, runs, &mut self.generators);
    }

    /// Makes the choices and draws of this iteration for the first lanes.
    pub fn sample_iteration(
        &mut self,
        isa: Isa,
        sources: &IterationSources,
        iteration: u64,
        limit: T,
        lanes: usize,
    ) {
        if sources.are_binary_choices {
            if iteration.is_multiple_of(UNROLLED_STEPS as u64) {
                let Self { binary_choices, generators, picks, .. } = self;
                binary_choices.sample_iteration(
                    isa,
                    (sources, iteration),
                    generators,
                    picks,
                    lanes,
                );
            }
            return;
        }
        let [low, _] = &mut *self.words;
        for (choice, picks) in sources.choices.iter().zip(&mut self.picks) {
            match choice {
                _ if choice.field(iteration).shift != 0 => {}
                BranchSampler::Coin => {
                    next_words(isa, &mut self.generators, from_mut(picks), lanes)
                }
                BranchSampler::Weighted(bounds, guide) => {
                    next_words(isa, &mut self.generators, from_mut(low), lanes);
                    if !find_branches(isa, (bounds, guide), low, picks, lanes) {
                        continue;
                    }
                    for lane in tied_lanes(isa, picks, lanes).iter().map(|&lane| usize::from(lane))
                    {
                        let mut generator = Generator::EMPTY;
                        generator.load(&self.generators, lane);
                        picks.0[lane] = choice.picks(low.0[lane], &mut generator);
                        generator.store(&mut self.generators, lane);
                    }
                }
            }
        }
        for (index, sampler) in sources.draws.iter().enumerate() {
            let draws = &mut self.draws[index];
            next_words(isa, &mut self.generators, &mut self.words, lanes);
            let [low, high] = &*self.words;
            let limit = limit.for_draws(sampler);
            if sample(isa, sampler, low, high, draws, limit, lanes) {
                for lane in 0..lanes {
                    if draws.0[lane].is_beyond(limit) {
                        self.out_of_range.push(lane);
                    }
                }
            }
        }
    }
}

vectorized! {
    fn seed_lanes(seed: Seed, runs: &[u64], generators: &mut [Column<u32>; 4]) {
        let [a, b, c, d] = generators;
        for_lanes!(lane < runs.len() => {
            [a.0[lane], b.0[lane], c.0[lane], d.0[lane]] = seed.generator(runs[lane]).0;
        });
    }
}
