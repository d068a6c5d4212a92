//! Turns random bits into draws from a distribution for all runs of a batch at once, which is
//! faster than calling a sampler for each run.
//!
//! Each common law has a first try that needs no branch, and so can be vectorised. The few lanes in
//! which that try fails get an out-of-range number, and are then sampled one by one.

use rand_distr::Open01;

use super::column::Column;
use super::element::Element;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane_list::LaneList;
use crate::chance::{
    EXPONENTIAL, NORMAL, Sampler, SamplingMethod, Ziggurat, draw, join, laplace, rayleigh,
};
use crate::number::Ball;

/// Gives each of the first lanes the draw for its two words, and says whether any draw is out of
/// range.
pub(crate) fn sample<T: Element>(
    isa: Isa,
    sampler: &Sampler,
    low: &Column<u32>,
    high: &Column<u32>,
    draws: &mut Column<T>,
    limit: T,
    lanes: usize,
) -> bool {
    first_tries(isa, isa, sampler, low, high, draws, lanes);
    retry_failed(isa, sampler, low, high, draws, limit, lanes)
}

vectorized! {
    fn first_tries<T: Element>(
        vectors: Isa,
        sampler: &Sampler,
        low: &Column<u32>,
        high: &Column<u32>,
        draws: &mut Column<T>,
        lanes: usize,
    ) {
        macro_rules! fill {
            (|$bits:ident| $draw:expr) => {{
                for_lanes!(lane < lanes => {
                    let $bits = join(low.0[lane], high.0[lane]);
                    draws.0[lane] = $draw;
                });
            }};
        }
        macro_rules! ziggurat {
            ($law:ident, |$draw:ident, $bits:ident| $value:expr) => {{
                let law = &*$law;
                #[cfg(target_arch = "x86_64")]
                if const { !cfg!(debug_assertions) } && vectors.has_avx2() {
                    let finish = |$draw: f64, $bits: u64| T::from_real($value);
                    // SAFETY: `Isa::detect` found the feature on this processor.
                    return unsafe { ziggurat_avx2(law, [low, high], draws, lanes, finish) };
                }
                fill!(|$bits| {
                    let $draw = law.first_try($bits);
                    T::from_real($value)
                })
            }};
        }
        let unknown = T::from_ball(Ball::UNKNOWN);
        match sampler.method {
            SamplingMethod::Bernoulli(law) => fill!(|bits| T::from_small(draw::<bool>(law, bits) as i32)),
            SamplingMethod::DiscreteUniform(_, Some(count)) => fill!(|bits| {
                // The top of the product is the draw. It can be rejected only if the next word is 0.
                let product = (bits >> 32) * count as u64 + ((bits as u32 as u64 * count as u64) >> 32);
                if product as u32 == 0 { unknown } else { T::from_small((product >> 32) as i32) }
            }),
            // Whole numbers hold no continuous draw, so the rest is not compiled for them.
            _ if !T::IS_INEXACT => fill!(|bits| T::from_ball(sampler.sample(bits))),
            SamplingMethod::Uniform => fill!(|bits| T::from_real(draw(Open01, bits))),
            SamplingMethod::Normal { std_dev } => ziggurat!(NORMAL, |draw, _bits| std_dev * draw),
            SamplingMethod::Exponential => ziggurat!(EXPONENTIAL, |draw, _bits| draw),
            SamplingMethod::Laplace => ziggurat!(EXPONENTIAL, |draw, bits| laplace(draw, bits)),
            SamplingMethod::Rayleigh => ziggurat!(EXPONENTIAL, |draw, _bits| rayleigh(draw)),
            SamplingMethod::Gamma(_, Some(law)) => ziggurat!(NORMAL, |draw, bits| law.first_try(draw, bits)),
            _ => fill!(|bits| T::from_ball(sampler.sample(bits))),
        }
    }

    fn retry_failed<T: Element>(
        sampler: &Sampler,
        low: &Column<u32>,
        high: &Column<u32>,
        draws: &mut Column<T>,
        limit: T,
        lanes: usize,
    ) -> bool {
        let (mut failed, mut is_out_of_range) = (LaneList::new(), false);
        failed.find(draws, lanes, #[inline(always)] |draw| draw.is_beyond(limit));
        for lane in failed.iter().map(|&lane| usize::from(lane)) {
            draws.0[lane] = T::from_ball(sampler.sample(join(low.0[lane], high.0[lane])));
            is_out_of_range |= draws.0[lane].is_beyond(limit);
        }
        is_out_of_range
    }
}

/// Makes a ziggurat's first tries four at a time, and applies `finish` to each. This is written by
/// hand because the compiler would gather from the tables slowly.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn ziggurat_avx2<T: Element, const IS_NORMAL: bool>(
    law: &Ziggurat<IS_NORMAL>,
    [low, high]: [&Column<u32>; 2],
    draws: &mut Column<T>,
    lanes: usize,
    finish: impl Fn(f64, u64) -> T,
) {
    // The lanes past the last may belong to runs that are under way.
    let spare = lanes..lanes.next_multiple_of(4);
    let mut kept = [T::ZERO; 4];
    kept[..spare.len()].copy_from_slice(&draws.0[spare.clone()]);
    let words = low.0.as_chunks().0.iter().zip(high.0.as_chunks().0);
    for ((low, high), draws) in words.zip(draws.0.as_chunks_mut::<4>().0).take(lanes.div_ceil(4)) {
        let tries = law.four_tries(low, high);
        for_lanes!(lane < 4 => { draws[lane] = finish(tries[lane], join(low[lane], high[lane])); });
    }
    draws.0[spare.clone()].copy_from_slice(&kept[..spare.len()]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Seed;
    use crate::lanes::LANES;
    use prob_loop_model::algebra::{Rational, Scalar};
    use prob_loop_model::checked::Distribution;

    #[test]
    fn a_column_has_the_draws_of_single_runs() {
        let number = |above, below| Scalar::from(Rational::new(above, below));
        let discrete = [6, (1 << 31) - 1, 1 << 31, 3 << 40];
        let discrete =
            discrete.map(|count| Distribution::DiscreteUniform { count: number(count, 1) });
        let laws = [
            Distribution::Binomial { trials: number(1, 1), p: number(1, 3) },
            Distribution::Uniform,
            Distribution::Normal { variance: number(2, 1) },
            Distribution::Gamma { shape: number(1, 1) },
            Distribution::Gamma { shape: number(101, 100) },
            Distribution::Gamma { shape: number(7, 1) },
            Distribution::Laplace,
            Distribution::Rayleigh,
        ];
        let mut generator = Seed::new(0).generator(0);
        let mut words = [(); 2].map(|()| Column(std::array::from_fn(|_| generator.word())));
        // A die rejects these bits.
        words.iter_mut().for_each(|column| column.0[5] = 0);
        let [low, high] = &words;
        for sampler in discrete.iter().chain(&laws).map(Sampler::new) {
            let mut draws = Column::of(0.0);
            assert!(!sample(Isa::detect(), &sampler, low, high, &mut draws, f64::MAX, LANES));
            let single = |lane: usize| sampler.sample(join(low.0[lane], high.0[lane])).middle;
            assert_eq!(draws.0, std::array::from_fn(single), "{sampler:?}");
        }
    }
}
