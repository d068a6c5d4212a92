//! The normal and exponential draws of `rand_distr`, bit for bit, without a branch for most of them.
//!
//! A ziggurat covers a density with 256 layers of equal area. A draw picks a layer and a point in it.
//! Nearly always the next layer covers the point too. Otherwise it is at the edge, where a random
//! height decides whether it lies under the density or another is picked.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::generator::{DrawBits, draw};
use crate::number::two_to;

pub(crate) static NORMAL: LazyLock<Ziggurat<true>> = LazyLock::new(Ziggurat::new);
pub(crate) static EXPONENTIAL: LazyLock<Ziggurat<false>> = LazyLock::new(Ziggurat::new);

/// Far exceeds the errors in `rand_distr`'s table of heights, and in any library's `exp`.
const LEEWAY: f64 = 1e-9;

/// The standard normal law, or else the exponential one.
pub(crate) struct Ziggurat<const IS_NORMAL: bool> {
    /// The widths of the layers from the bottom up, and then 0.
    widths: [f64; 257],
    /// The thickness of each layer, as a share of the height of its top.
    depths: [f64; 256],
}

impl<const IS_NORMAL: bool> Ziggurat<IS_NORMAL> {
    /// `rand_distr` keeps its tables private, but a point near the axis shows its layer's width.
    fn new() -> Self {
        let widths: [f64; 257] = std::array::from_fn(|layer| {
            let bits = layer as u64 | if IS_NORMAL { 1 << 63 | 1 << 32 } else { 0 };
            if layer == 256 { 0.0 } else { Self::original(bits) / Self::position(bits) }
        });
        let depth = |layer| 1.0 - libm::exp(-Self::fall(widths[layer + 1], widths[layer]));
        Self { widths, depths: std::array::from_fn(depth) }
    }

    #[inline(always)]
    pub fn sample(&self, bits: u64) -> f64 {
        let first = self.first_try(bits);
        if first.is_nan() { self.at_the_edge(bits) } else { first }
    }

    /// The draw, or NaN for a point at the edge.
    #[inline(always)]
    pub fn first_try(&self, bits: u64) -> f64 {
        let layer = bits as u8 as usize;
        let point = Self::position(bits) * self.widths[layer];
        let size = if IS_NORMAL { point.abs() } else { point };
        if size < self.widths[layer + 1] { point } else { f64::NAN }
    }

    /// Tests the height against a series for the density. `rand_distr` is left with the tail, a height
    /// that is too close to call, and a second point at the edge.
    #[inline]
    fn at_the_edge(&self, bits: u64) -> f64 {
        let rng = &mut DrawBits::new(bits);
        let (layer, share) = (rng.random::<u64>() as u8 as usize, rng.random::<f64>());
        let point = Self::position(bits) * self.widths[layer];
        let fall = Self::fall(self.widths[layer + 1], point);
        // `exp(-fall)` is within the series' next term of this.
        let (square, cubic) = (fall * fall, 0.5 - fall * (1.0 / 6.0));
        let room = square * cubic - fall + self.depths[layer] * share;
        let is_clear = room.abs() > square * square * (1.0 / 24.0) + LEEWAY;
        let second = self.first_try(rng.random()).to_bits();
        let value = f64::from_bits(select_unpredictable(room > 0.0, point.to_bits(), second));
        if is_clear & (layer > 0) & !value.is_nan() { value } else { Self::original(bits) }
    }

    /// Where in its layer a point lies: from -1 to 1, or from 0 to 1.
    #[inline(always)]
    fn position(bits: u64) -> f64 {
        let (least, offset) = const {
            if IS_NORMAL { (2_f64.to_bits(), 3.0) } else { (1_f64.to_bits(), 1.0 - two_to(-53)) }
        };
        f64::from_bits(bits >> 12 | least) - offset
    }

    /// By how much the logarithm of the density falls from one point to another.
    #[inline(always)]
    fn fall(from: f64, to: f64) -> f64 {
        if IS_NORMAL { 0.5 * (to * to - from * from) } else { to - from }
    }

    #[cold]
    fn original(bits: u64) -> f64 {
        if IS_NORMAL { draw(StandardNormal, bits) } else { draw(Exp1, bits) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::Seed;

    fn assert_agrees<const IS_NORMAL: bool>(law: &Ziggurat<IS_NORMAL>) {
        let (mut generator, mut edges) = (Seed::new(0).generator(0), 0);
        for index in 0..300_000 {
            // Setting the top bits moves a point towards the edge.
            let bits = generator.double_word() | !(u64::MAX >> (index % 10));
            edges += u32::from(law.first_try(bits).is_nan());
            assert_eq!(law.sample(bits), Ziggurat::<IS_NORMAL>::original(bits), "{bits:#x}");
        }
        assert!(edges > 50_000, "{edges}");
    }

    #[test]
    fn every_draw_is_that_of_rand_distr() {
        assert_agrees(&NORMAL);
        assert_agrees(&EXPONENTIAL);
    }
}
