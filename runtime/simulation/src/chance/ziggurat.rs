//! The normal and exponential draws of `rand_distr`, bit for bit, without a branch for most of them.
//!
//! A ziggurat covers a density with 256 layers of equal area. A draw picks a layer and a point in it.
//! Nearly always the next layer covers the point too. Otherwise it is at the edge, where a random
//! height decides whether it lies under the density or another is picked.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use prob_loop_model::collections::MapEach;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::generator::{DrawBits, draw};
use prob_loop_model::algebra::power_of_two;

pub(crate) static NORMAL: LazyLock<Ziggurat<true>> = LazyLock::new(Ziggurat::new);
pub(crate) static EXPONENTIAL: LazyLock<Ziggurat<false>> = LazyLock::new(Ziggurat::new);

/// Far exceeds the errors in `rand_distr`'s table of heights, and in any library's `exp`.
const LEEWAY: f64 = 1e-9;

/// The standard normal law, or else the exponential one.
pub(crate) struct Ziggurat<const IS_NORMAL: bool> {
    /// For each layer from the bottom up, its width and that of the next.
    widths: [[f64; 2]; 256],
    /// The thickness of each layer, as a share of the height of its top.
    depths: [f64; 256],
}

impl<const IS_NORMAL: bool> Ziggurat<IS_NORMAL> {
    /// Random digits make a number from this up to twice as much, and the offset is taken from it.
    const LEAST: f64 = if IS_NORMAL { 2.0 } else { 1.0 };
    const OFFSET: f64 = if IS_NORMAL { 3.0 } else { 1.0 - power_of_two(-53) };

    /// `rand_distr` keeps its tables private, but a point near the axis shows its layer's width.
    fn new() -> Self {
        let width = |layer: usize| {
            let bits = layer as u64 | if IS_NORMAL { 1 << 63 | 1 << 32 } else { 0 };
            if layer == 256 { 0.0 } else { Self::by_rand_distr(bits) / Self::position(bits) }
        };
        let widths = std::array::from_fn(|layer| [width(layer), width(layer + 1)]);
        let depths =
            widths.map(|[outer, inner]| 1.0 - libm::exp(-Self::log_density_drop(inner, outer)));
        Self { widths, depths }
    }

    #[inline(always)]
    pub fn sample(&self, bits: u64) -> f64 {
        let first = self.first_try(bits);
        if first.is_nan() { self.sample_at_edge(bits) } else { first }
    }

    /// The draw, or NaN for a point at the edge.
    #[inline(always)]
    pub fn first_try(&self, bits: u64) -> f64 {
        let widths = &self.widths[bits as u8 as usize];
        let point = Self::position(bits) * widths[0];
        let is_inside = (point < widths[1]) & (!IS_NORMAL | (-point < widths[1]));
        if is_inside { point } else { f64::NAN }
    }

    /// [`Self::first_try`] for four pairs of words.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[inline]
    pub fn four_tries(&self, low: &[u32; 4], high: &[u32; 4]) -> [f64; 4] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let widths = |lane: usize| cast(self.widths[low[lane] as u8 as usize]);
        let (even, odd) =
            (_mm256_set_m128d(widths(2), widths(0)), _mm256_set_m128d(widths(3), widths(1)));
        let (outer, inner) = (_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd));
        let [low, high] = [low, high].map_each(|words| _mm256_cvtepu32_epi64(cast(*words)));
        let digits = _mm256_or_si256(_mm256_slli_epi64::<20>(high), _mm256_srli_epi64::<12>(low));
        let shifted = _mm256_or_pd(cast(digits), _mm256_set1_pd(Self::LEAST));
        let point = _mm256_mul_pd(_mm256_sub_pd(shifted, _mm256_set1_pd(Self::OFFSET)), outer);
        let size = _mm256_andnot_pd(_mm256_set1_pd(-0.0), point);
        // All ones are a NaN.
        cast(_mm256_or_pd(point, _mm256_cmp_pd::<_CMP_GE_OQ>(size, inner)))
    }

    /// Tests the height against a series for the density. `rand_distr` is left with the tail, a height
    /// that is too close to call, and a second point at the edge.
    #[inline]
    fn sample_at_edge(&self, bits: u64) -> f64 {
        let rng = &mut DrawBits::new(bits);
        let (layer, share) = (rng.random::<u64>() as u8 as usize, rng.random::<f64>());
        let [outer, inner] = self.widths[layer];
        let point = Self::position(bits) * outer;
        let fall = Self::log_density_drop(inner, point);
        // `exp(-fall)` is within the series' next term of this.
        let (square, cubic) = (fall * fall, 0.5 - fall * (1.0 / 6.0));
        let room = square * cubic - fall + self.depths[layer] * share;
        let is_clear = room.abs() > square * square * (1.0 / 24.0) + LEEWAY;
        let second = self.first_try(rng.random()).to_bits();
        let value = f64::from_bits(select_unpredictable(room > 0.0, point.to_bits(), second));
        if is_clear & (layer > 0) & !value.is_nan() { value } else { Self::by_rand_distr(bits) }
    }

    /// Where in its layer a point lies: from -1 to 1, or from 0 to 1.
    #[inline(always)]
    fn position(bits: u64) -> f64 {
        f64::from_bits(bits >> 12 | const { Self::LEAST.to_bits() }) - Self::OFFSET
    }

    /// By how much the logarithm of the density falls from one point to another.
    #[inline(always)]
    fn log_density_drop(from: f64, to: f64) -> f64 {
        if IS_NORMAL { 0.5 * (to * to - from * from) } else { to - from }
    }

    #[cold]
    fn by_rand_distr(bits: u64) -> f64 {
        if IS_NORMAL { draw(StandardNormal, bits) } else { draw(Exp1, bits) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::{Seed, join};

    fn assert_agrees<const IS_NORMAL: bool>(law: &Ziggurat<IS_NORMAL>) {
        let (mut generator, mut edges) = (Seed::new(0).generator(0), 0);
        for index in 0..300_000 {
            // Setting the top bits moves a point towards the edge.
            let bits = generator.double_word() | !(u64::MAX >> (index % 10));
            edges += u32::from(law.first_try(bits).is_nan());
            assert_eq!(law.sample(bits), Ziggurat::<IS_NORMAL>::by_rand_distr(bits), "{bits:#x}");
        }
        assert!(edges > 50_000, "{edges}");

        // A debug build makes no use of this.
        #[cfg(target_arch = "x86_64")]
        for _ in (0..5000).take_while(|_| is_x86_feature_detected!("avx2")) {
            let [low, high] = [(); 2].map(|()| [(); 4].map(|()| generator.word()));
            // SAFETY: the processor has the feature.
            for (lane, found) in unsafe { law.four_tries(&low, &high) }.into_iter().enumerate() {
                let expected = law.first_try(join(low[lane], high[lane]));
                assert!(found == expected || found.is_nan() && expected.is_nan());
            }
        }
    }

    #[test]
    fn every_draw_is_that_of_rand_distr() {
        assert_agrees(&NORMAL);
        assert_agrees(&EXPONENTIAL);
    }
}
