//! An optimisation barrier that keeps the compiler from emitting masked stores. On AMD's
//! processors such a store takes as long as dozens of additions.
//!
//! If the compiler sees that some SIMD lanes store the value that they loaded, it leaves them out
//! with such a store. Adding a zero that the compiler cannot see hides where the value came from.

use std::hint::black_box;

use super::lane::Lane;
use crate::chance::Generator;

/// Zeros whose value is hidden from the compiler.
#[derive(Clone, Copy)]
pub struct StoreBarrier<T>(T, u32);

impl<T: Lane> StoreBarrier<T> {
    /// Makes the barrier. Call this outside the loop over lanes.
    #[inline(always)]
    pub fn zeros() -> Self {
        black_box(Self(T::ZERO, 0))
    }

    /// The same number. A ball needs no hiding, as its parts are shuffled before they are stored.
    #[inline(always)]
    pub fn number(&self, value: T) -> T {
        if const { cfg!(debug_assertions) || size_of::<T>() > 8 } {
            value
        } else {
            value.plus(self.0)
        }
    }

    /// The same word.
    #[inline(always)]
    pub fn word(&self, value: u32) -> u32 {
        value ^ self.1
    }

    /// Leaves the generator as it is.
    #[inline(always)]
    pub fn generator(&self, generator: &mut Generator) {
        if !cfg!(debug_assertions) {
            generator.0 = generator.0.map(|word| self.word(word));
        }
    }
}
