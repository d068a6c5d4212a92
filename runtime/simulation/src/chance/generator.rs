//! The random number generator that each run has for itself: xoshiro128++ (Blackman and Vigna),
//! seeded by SplitMix64 (Steele, Lea and Flood). It depends only on the seed and the run's number,
//! so any run can be repeated alone.
//!
//! They are spelt out here because vector lanes keep each word of the state in a column.

use std::convert::Infallible;

use crate::number::select;

/// The increment of SplitMix64.
const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output function of SplitMix64, a bijection.
#[inline(always)]
pub(super) fn mix(state: u64) -> u64 {
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}

/// Two SplitMix64 sequences, whose outputs at index `k` make the generator of run `k`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(u64, u64);

impl Seed {
    pub fn new(seed: u64) -> Self {
        let first = seed.wrapping_add(GAMMA);
        Self(mix(first), mix(first.wrapping_add(GAMMA)))
    }

    /// The two halves differ, so the state is never the forbidden 0.
    #[inline(always)]
    pub fn generator(self, run: u64) -> Generator {
        let offset = run.wrapping_mul(GAMMA);
        let (low, high) = (mix(self.0.wrapping_add(offset)), mix(self.1.wrapping_add(offset)));
        Generator([low as u32, (low >> 32) as u32, high as u32, (high >> 32) as u32])
    }

    /// A seed with 128 bits from another generator.
    pub fn from_rng<R: rand::Rng + ?Sized>(rng: &mut R) -> Self {
        let (low, high) = (rng.next_u64(), rng.next_u64());
        Self(low, if high == low { !high } else { high })
    }
}

/// The generator of one run.
#[derive(Clone, Copy, Debug)]
pub struct Generator(pub(crate) [u32; 4]);

impl Generator {
    #[inline(always)]
    pub(crate) fn word(&mut self) -> u32 {
        let [a, b, c, d] = &mut self.0;
        next_word(a, b, c, d)
    }

    /// The next word if it `is_taken`. Otherwise the stream stays as it is, and the word is any.
    #[inline(always)]
    pub fn word_if(&mut self, is_taken: bool) -> u32 {
        if cfg!(debug_assertions) {
            return if is_taken { self.word() } else { 0 };
        }
        let (old, word) = (self.0, self.word());
        self.0 = [0, 1, 2, 3].map(|index| select(is_taken, self.0[index], old[index]));
        word
    }

    #[inline(always)]
    pub(crate) fn double_word(&mut self) -> u64 {
        join(self.word(), self.word())
    }

    /// Puts the last word back.
    pub(crate) fn rewind(&mut self) {
        let [a, b, c, d] = self.0;
        let (odd, shifted) = (d.rotate_right(11), b ^ c);
        let second = shifted ^ shifted << 9 ^ shifted << 18 ^ shifted << 27;
        self.0 = [a ^ odd, second, a ^ odd ^ b ^ second, odd ^ second];
    }
}

/// One step of xoshiro128++.
#[inline(always)]
#[expect(clippy::manual_rotate, reason = "`rotate_left` is a call in a debug build")]
pub(crate) fn next_word(a: &mut u32, b: &mut u32, c: &mut u32, d: &mut u32) -> u32 {
    let sum = a.wrapping_add(*d);
    let word = (sum << 7 | sum >> 25).wrapping_add(*a);
    let (even, odd) = (*a ^ *c, *b ^ *d);
    *c = even ^ *b << 9;
    *b ^= even;
    *a ^= odd;
    *d = odd << 11 | odd >> 21;
    word
}

/// Two words as one number.
#[inline(always)]
pub(crate) fn join(low: u32, high: u32) -> u64 {
    (high as u64) << 32 | low as u64
}

/// The draw from `law` that these bits decide.
#[inline(always)]
pub(crate) fn draw<T>(law: impl rand::distr::Distribution<T>, bits: u64) -> T {
    law.sample(&mut DrawBits::new(bits))
}

/// The randomness of one draw: 64 bits of the run's stream, and then SplitMix64 seeded by them.
///
/// So a sampler that rejects and tries again does not shift the rest of the run's stream.
pub(super) struct DrawBits {
    state: u64,
    first: u64,
}

impl DrawBits {
    #[inline(always)]
    pub fn new(bits: u64) -> Self {
        Self { state: bits, first: bits }
    }
}

impl rand::TryRng for DrawBits {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|bits| (bits >> 32) as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let bits = if self.state == self.first { self.state } else { mix(self.state) };
        self.state = self.state.wrapping_add(GAMMA);
        Ok(bits)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}
