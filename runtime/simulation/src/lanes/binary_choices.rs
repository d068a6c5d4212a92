//! Makes the choices of several iterations at once, for a loop that has only two-way choices and no
//! draws, so that those iterations can run together. A choice compares leading random bits with
//! those of its probability, and *ties* if they are equal, in which case it needs more random
//! words.
//!
//! The words are taken as if no choice tied with its probability. A lane that has a tie rewinds its
//! generator, and takes the words again one by one.

use prob_loop_model::collections::{Consume, MapEach};

use super::branch_search::{TIE, tied_lanes};
use super::column::{Column, LANES};
use super::isa::{Isa, vectorized};
use super::words::next_words;
use crate::chance::{BranchSampler, Generator, IterationSources, UNROLLED_STEPS};

/// The words that a weighted choice takes for the unrolled steps.
const WORDS: usize = UNROLLED_STEPS / 2;

/// A buffer for the words of these choices, in the order of the stream.
pub(super) struct BinaryChoices(Vec<Column<u32>>);

impl BinaryChoices {
    pub fn new(sources: &IterationSources) -> Self {
        let words = sources.choices.iter().map(|choice| match choice {
            BranchSampler::Coin => 1,
            BranchSampler::Weighted(..) => WORDS,
        });
        Self(vec![Column::of(0); if sources.are_binary_choices { words.total() } else { 0 }])
    }

    /// Finds the picks that begin at this iteration, as [`IterationSources::field`] lays them out.
    pub fn sample_iteration(
        &mut self,
        isa: Isa,
        (sources, iteration): (&IterationSources, u64),
        generators: &mut [Column<u32>; 4],
        picks: &mut [Column<u32>],
        lanes: usize,
    ) {
        let choices = &sources.choices[..];
        let weighted =
            choices.iter().filter(|choice| !matches!(choice, BranchSampler::Coin)).count();
        let has_coins = iteration.is_multiple_of(BranchSampler::PERIOD);
        let first_round = if has_coins { choices.len() } else { weighted };
        let words = &mut self.0[..first_round + (WORDS - 1) * weighted];
        let (fours, rest) = words.as_chunks_mut::<4>();
        fours.iter_mut().for_each(|four| next_words(isa, generators, four, lanes));
        for column in rest {
            next_words(isa, generators, std::array::from_mut(column), lanes);
        }

        let (mut first, mut later, mut has_tie) = (0, first_round, false);
        for (choice, picks) in choices.iter().zip(&mut *picks) {
            match choice {
                BranchSampler::Coin if !has_coins => continue,
                BranchSampler::Coin => picks.0[..lanes].copy_from_slice(&words[first].0[..lanes]),
                BranchSampler::Weighted(bounds, _) => {
                    let indices = [first, later, later + weighted, later + 2 * weighted];
                    let top = (bounds[0] >> 48) as u16;
                    has_tie |=
                        compare(isa, top, indices.map_each(|index| &words[index]), picks, lanes);
                    later += 1;
                }
            }
            first += 1;
        }
        for (index, choice) in choices.iter().enumerate() {
            if has_tie && let BranchSampler::Weighted(..) = choice {
                for &lane in tied_lanes(isa, &picks[index], lanes).iter() {
                    resample_lane(
                        (sources, iteration),
                        words.len(),
                        generators,
                        picks,
                        lane.into(),
                    );
                }
            }
        }
    }
}

/// Puts back the words of one lane, and takes them again as a single run does.
fn resample_lane(
    (sources, iteration): (&IterationSources, u64),
    words: usize,
    generators: &mut [Column<u32>; 4],
    picks: &mut [Column<u32>],
    lane: usize,
) {
    let mut generator = Generator::EMPTY;
    generator.load(generators, lane);
    (0..words).for_each(|_| generator.rewind());
    for round in 0..WORDS {
        for (choice, picks) in sources.choices.iter().zip(&mut *picks) {
            if choice.field(iteration + 2 * round as u64).shift == 0 {
                let earlier = if round == 0 { 0 } else { picks.0[lane] };
                picks.0[lane] = earlier | choice.picks(generator.word(), &mut generator) << round;
            }
        }
    }
    generator.store(generators, lane);
}

vectorized! {
    /// Sets a bit for each 16-bit field above `top`. Marks ties, and says whether there is one.
    fn compare(top: u16, words: [&Column<u32>; WORDS], picks: &mut Column<u32>, lanes: usize) -> bool {
        let [a, b, c, d]: [&[u16]; WORDS] = words.map_each(|column| bytemuck::cast_slice(&column.0));
        let picks: &mut [u16] = bytemuck::cast_slice_mut(&mut picks.0);
        let (mut index, end, mut marks) = (0, 2 * lanes.min(LANES), 0);
        while index < end {
            let (a, b, c, d) = (a[index], b[index], c[index], d[index]);
            let above = (a > top) as u16 | ((b > top) as u16) << 1 | ((c > top) as u16) << 2 | ((d > top) as u16) << 3;
            let marked = if (a == top) | (b == top) | (c == top) | (d == top) { TIE } else { above };
            (picks[index], marks) = (marked, marks | marked);
            index += 1;
        }
        marks & TIE != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::{RunStream, Seed};
    use prob_loop_model::algebra::Rational;

    #[test]
    fn each_lane_gets_the_branches_of_its_run_despite_ties() {
        let choice = |p: Rational| BranchSampler::new([p.clone(), Rational::ONE - p].iter());
        let choices = [(1, 3), (1, 2), (49, 100), (1, 1 << 20), (1, 2)];
        let choices = choices.map(|(above, below)| choice(Rational::new(above, below))).to_vec();
        let sources = &IterationSources { choices, draws: Vec::new(), are_binary_choices: true };
        let mut runs: Vec<_> =
            (0..LANES as u64).map(|run| RunStream::new(Seed::new(0).generator(run))).collect();
        let (mut generators, mut picks) = ([Column::of(0); 4], [Column::of(0); 5]);
        runs.iter().enumerate().for_each(|(lane, run)| run.generator.store(&mut generators, lane));

        let (mut binary_choices, iterations) = (BinaryChoices::new(sources), 160);
        for iteration in 0..iterations {
            if iteration % UNROLLED_STEPS as u64 == 0 {
                binary_choices.sample_iteration(
                    Isa::detect(),
                    (sources, iteration),
                    &mut generators,
                    &mut picks,
                    LANES,
                );
            }
            for (lane, run) in runs.iter_mut().enumerate() {
                run.sample_iteration(sources, iteration);
                for (choice, &branch) in run.branches.iter().enumerate() {
                    assert_eq!(
                        sources.field(choice, iteration).of(picks[choice].0[lane]),
                        branch as u32
                    );
                }
            }
        }
        let words = 3 * iterations / 2 + 2 * iterations / BranchSampler::PERIOD;
        let has_tied = |(number, run): &(u64, RunStream)| {
            let mut generator = run.generator;
            (0..words).for_each(|_| generator.rewind());
            generator.0 != Seed::new(0).generator(*number).0
        };
        assert!((3..20).contains(&(0..).zip(runs).filter(has_tied).count()));
    }
}
