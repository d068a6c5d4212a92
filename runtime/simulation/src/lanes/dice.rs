//! The streams of many runs. Each lane gets what `chance::RunStream` would give its run.

use std::array::from_mut;

use super::column::Column;
use super::draws::sample;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use super::ranks::{rank, tied};
use super::tosses::Tosses;
use super::words::next_words;
use crate::chance::{BranchSampler, Generator, IterationSources, Seed, TOSSES};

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
    pub fn new(start: &IterationSources, body: &IterationSources) -> Self {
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

    pub fn roll(
        &mut self,
        isa: Isa,
        chances: &IterationSources,
        iteration: u64,
        limit: T,
        lanes: usize,
    ) {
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
                BranchSampler::Coin => {
                    next_words(isa, &mut self.generators, from_mut(picks), lanes)
                }
                BranchSampler::Weighted(bounds, guide) => {
                    next_words(isa, &mut self.generators, from_mut(low), lanes);
                    if !rank(isa, (bounds, guide), low, picks, lanes) {
                        continue;
                    }
                    for lane in tied(isa, picks, lanes).iter().map(|&lane| usize::from(lane)) {
                        let mut generator = Generator::EMPTY;
                        generator.load(&self.generators, lane);
                        picks.0[lane] = choice.picks(low.0[lane], &mut generator);
                        generator.store(&mut self.generators, lane);
                    }
                }
            }
        }
        for (sampler, draws) in chances.draws.iter().zip(&mut self.draws) {
            next_words(isa, &mut self.generators, &mut self.words, lanes);
            let [low, high] = &*self.words;
            let limit = limit.for_draws(sampler);
            if sample(isa, sampler, low, high, draws, limit, lanes) {
                for lane in 0..lanes {
                    if draws.0[lane].is_beyond(limit) {
                        self.escaped.push(lane);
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
