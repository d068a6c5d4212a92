//! Turning random bits into draws, a column at a time.
//!
//! A common law has a first try that needs no branch. The few lanes in which it fails get a number
//! that escapes, and are then sampled one by one.

use rand_distr::Open01;

use super::column::Column;
use super::element::Element;
use super::isa::{for_lanes, vectorized};
use super::listed::Listed;
use crate::chance::{EXPONENTIAL, Method, NORMAL, Sampler, draw, join, laplace, rayleigh};
use crate::number::Ball;

vectorized! {
    /// Gives each of the first lanes the draw for its two words, and says whether one escapes.
    pub(super) fn sample<T: Element>(
        sampler: &Sampler,
        low: &Column<u32>,
        high: &Column<u32>,
        draws: &mut Column<T>,
        limit: T,
        lanes: usize,
    ) -> bool {
        macro_rules! fill {
            (|$bits:ident| $draw:expr) => {{
                for_lanes!(lane < lanes => {
                    let $bits = join(low.0[lane], high.0[lane]);
                    draws.0[lane] = $draw;
                });
            }};
        }
        let (normal, exponential) = (&*NORMAL, &*EXPONENTIAL);
        let unknown = T::from_ball(Ball::UNKNOWN);
        match sampler.method {
            Method::Bernoulli(law) => fill!(|bits| T::from_small(draw::<bool>(law, bits) as i32)),
            Method::DiscreteUniform(_, Some(count)) => fill!(|bits| {
                // The top of the product is the draw. It can be rejected only if the next word is 0.
                let product = (bits >> 32) * count as u64 + ((bits as u32 as u64 * count as u64) >> 32);
                if product as u32 == 0 { unknown } else { T::from_small((product >> 32) as i32) }
            }),
            // Whole numbers hold no continuous draw, so the rest is not compiled for them.
            _ if !T::CAN_BLUR => fill!(|bits| T::from_ball(sampler.sample(bits))),
            Method::Uniform => fill!(|bits| T::from_real(draw(Open01, bits))),
            Method::Normal { std_dev } => fill!(|bits| T::from_real(std_dev * normal.first_try(bits))),
            Method::Exponential => fill!(|bits| T::from_real(exponential.first_try(bits))),
            Method::Laplace => fill!(|bits| T::from_real(laplace(exponential.first_try(bits), bits))),
            Method::Rayleigh => fill!(|bits| T::from_real(rayleigh(exponential.first_try(bits)))),
            _ => fill!(|bits| T::from_ball(sampler.sample(bits))),
        }

        let (mut failed, mut escapes) = (Listed::new(), false);
        failed.find(draws, lanes, #[inline(always)] |draw| draw.escapes(limit));
        for lane in failed.iter().map(|&lane| usize::from(lane)) {
            draws.0[lane] = T::from_ball(sampler.sample(join(low.0[lane], high.0[lane])));
            escapes |= draws.0[lane].escapes(limit);
        }
        escapes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Seed;
    use crate::lanes::{Isa, LANES};
    use prob_loop_runtime::algebra::{Rational, Scalar};
    use prob_loop_runtime::model::Distribution;

    #[test]
    fn a_column_has_the_draws_of_single_runs() {
        let number = |above, below| Scalar::from(Rational::new(above, below));
        let dice = [6, (1 << 31) - 1, 1 << 31, 3 << 40];
        let dice = dice.map(|count| Distribution::DiscreteUniform { count: number(count, 1) });
        let others = [
            Distribution::Binomial { trials: number(1, 1), p: number(1, 3) },
            Distribution::Uniform,
            Distribution::Normal { variance: number(2, 1) },
            Distribution::Gamma { shape: number(1, 1) },
            Distribution::Laplace,
            Distribution::Rayleigh,
        ];
        let mut generator = Seed::new(0).generator(0);
        let mut words = [(); 2].map(|()| Column(std::array::from_fn(|_| generator.word())));
        // A die rejects these bits.
        words.iter_mut().for_each(|column| column.0[5] = 0);
        let [low, high] = &words;
        for sampler in dice.iter().chain(&others).map(Sampler::new) {
            let mut draws = Column::of(0.0);
            assert!(!sample(Isa::detect(), &sampler, low, high, &mut draws, f64::MAX, LANES));
            let alone = |lane: usize| sampler.sample(join(low.0[lane], high.0[lane])).middle;
            assert_eq!(draws.0, std::array::from_fn(alone), "{sampler:?}");
        }
    }
}
