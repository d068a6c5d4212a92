//! Takes the next random *words*, of 32 bits each, for all runs of a batch. Each run has a
//! generator of its own, and advancing them all in one vectorised loop is faster than calling each
//! in turn.

use super::column::Column;
use super::isa::{for_lanes, vectorized};
use crate::chance::next_word;

vectorized! {
    /// Takes a word for each of some columns in turn.
    pub(super) fn next_words<; N>(
        generators: &mut [Column<u32>; 4],
        words: &mut [Column<u32>; N],
        lanes: usize,
    ) {
        let [a, b, c, d] = generators;
        for_lanes!(lane < lanes => {
            let (a, b, c, d) = (&mut a.0[lane], &mut b.0[lane], &mut c.0[lane], &mut d.0[lane]);
            for_lanes!(index < N => { words[index].0[lane] = next_word(a, b, c, d); });
        });
    }
}
