//! Keeping the compiler from masked stores.

use std::hint::black_box;

use super::lane::Lane;
use crate::chance::Generator;

/// Zeros that the compiler does not know as such.
///
/// Where it sees that some lanes store what they loaded, it leaves those out by a mask. On AMD's
/// processors that takes as long as dozens of additions.
#[derive(Clone, Copy)]
pub struct Opaque<T>(T, u32);

impl<T: Lane> Opaque<T> {
    /// To be made outside the loop over lanes.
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
