//! The programs with arrays: each with the macro, as a file, and as one would write it by hand.

use std::hint::black_box;

use prob_loop::prob_program;
use rand::RngExt;
use rand::rngs::SmallRng;

prob_program! {
    pub struct Shuffle;
    let deck = [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
        26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
        49, 50, 51,
    ];
    for i in 0..51 {
        let j = discrete_uniform(i, 51);
        (deck[i], deck[j]) = (deck[j], deck[i]);
    }
}

pub fn shuffle_file() -> String {
    let cards: Vec<u8> = (0..52).collect();
    format!(
        "deck = {cards:?}
for i in range(51):
    j = discrete_uniform(i, 51)
    deck[i], deck[j] = deck[j], deck[i]"
    )
}

#[inline(always)]
pub fn shuffle(rng: &mut SmallRng) -> (u64, f64) {
    let mut deck: [u8; 52] = std::array::from_fn(|card| card as u8);
    for i in 0..51 {
        deck.swap(i, rng.random_range(i..52));
    }
    (51, black_box(&deck)[0].into())
}

prob_program! {
    /// A filter takes 100 keys with three probes each, and is then asked for another key.
    pub struct Bloom;
    let bit = [0; 1024];
    for key in 0..100 {
        for probe in 0..3 {
            bit[discrete_uniform(0, 1023)] = 1;
        }
    }
    let found = 1;
    for probe in 0..3 {
        if bit[discrete_uniform(0, 1023)] == 0 { found = 0; }
    }
}

pub const BLOOM_FILE: &str = "
bit = [0; 1024]
for key in range(100):
    for probe in range(3):
        bit[discrete_uniform(0, 1023)] = 1
found = 1
for probe in range(3):
    if bit[discrete_uniform(0, 1023)] == 0:
        found = 0
";

#[inline(always)]
pub fn bloom(rng: &mut SmallRng) -> (u64, f64) {
    let (mut bit, mut steps) = ([false; 1024], 0);
    for _key in 0..100 {
        steps += 1;
        for _probe in 0..3 {
            bit[rng.random_range(0..1024)] = true;
            steps += 1;
        }
    }
    let mut found = 1.0;
    for _probe in 0..3 {
        if !bit[rng.random_range(0..1024)] {
            found = 0.0;
        }
        steps += 1;
    }
    (steps, found)
}

const BALLS: u64 = 500;

/// Throws balls into bins, and counts the bins in use. A run is far shorter than its array.
pub fn bins_file(bins: usize) -> String {
    format!(
        "used = [0; {bins}]
for ball in range({BALLS}):
    used[discrete_uniform(0, len(used) - 1)] = 1
count = sum(used)"
    )
}

/// Makes runs of [`bins_file`] in one array, and gives their steps. Like a sample, it adds up the
/// final entries, and it visits only those that a run wrote.
pub fn bins(bins: usize, runs: u64, rng: &mut SmallRng) -> u64 {
    let (mut used, mut sums, mut written) = (vec![false; bins], vec![0_u64; bins], Vec::new());
    for _ in 0..runs {
        for _ball in 0..BALLS {
            let bin = rng.random_range(0..bins);
            used[bin] = true;
            written.push(bin);
        }
        for bin in written.drain(..) {
            sums[bin] += u64::from(std::mem::take(&mut used[bin]));
        }
    }
    black_box(sums);
    runs * BALLS
}
