//! Every sampler against the distribution function that `statrs` computes for its law.
//!
//! A small bias shows only in very many draws, so these tests are ignored unless they are asked
//! for. `docs/internals/testing.md` has the command.

use std::sync::Arc;

use statrs::distribution::{self as reference, ContinuousCDF, Discrete, DiscreteCDF};

use crate::chance::{Sampler, SamplingMethod, Seed, join};
use crate::lanes::{Column, Isa, LANES, sample_column};
use crate::{Simulator, State};
use prob_loop_model::algebra::{Rational, Scalar};
use prob_loop_model::checked::{self, Distribution};
use prob_loop_model::syntax::Language;

const DRAWS: u64 = 100_000_000;
/// A right count is this many standard errors off with a probability of about 4·10^-8.
const MOST_ERRORS: f64 = 5.5;
/// The bins cut a law into this many equal parts, and the outer ones again and again in half.
const PARTS: u32 = 64;
const HALVINGS: i32 = 12;

/// A distribution function.
type Cdf = Box<dyn Fn(f64) -> f64>;

fn continuous<E: std::fmt::Debug>(law: Result<impl ContinuousCDF<f64, f64> + 'static, E>) -> Cdf {
    let law = law.unwrap();
    Box::new(move |value| law.cdf(value))
}

/// The distribution function of a law on the natural numbers.
fn discrete(cdf: impl Fn(u64) -> f64 + 'static) -> Cdf {
    Box::new(move |value| if value < 0.0 { 0.0 } else { cdf(value as u64) })
}

fn binomial(trials: u64, p: f64) -> Cdf {
    let law = reference::Binomial::new(p, trials).unwrap();
    discrete(move |value| law.cdf(value))
}

fn geometric(p: f64) -> Cdf {
    // `statrs` counts the success too.
    let law = reference::Geometric::new(p).unwrap();
    discrete(move |value| law.cdf(value + 1))
}

/// From a mean of 10^12 on, the law is within 10^-7 of a normal one.
fn poisson(mean: f64) -> Cdf {
    if mean >= 1e12 {
        let law = reference::Normal::new(mean, mean.sqrt()).unwrap();
        return discrete(move |value| law.cdf(value as f64 + 0.5));
    }
    let law = reference::Poisson::new(mean).unwrap();
    discrete(move |value| law.cdf(value))
}

fn die(faces: u64) -> Cdf {
    discrete(move |value| ((value + 1) as f64 / faces as f64).min(1.0))
}

fn hypergeometric([population, successes, draws]: [u64; 3]) -> (Distribution, Cdf) {
    let law = reference::Hypergeometric::new(population, successes, draws).unwrap();
    let sums = (0..=successes.min(draws)).scan(0.0, |sum, value| {
        *sum += law.ln_pmf(value).exp();
        Some(*sum)
    });
    let sums: Vec<f64> = sums.collect();
    let cdf = discrete(move |value| sums.get(value as usize).copied().unwrap_or(1.0));
    (Distribution::Hypergeometric { population, successes, draws }, cdf)
}

/// Counts of draws between quantiles of their law.
struct Histogram {
    /// The upper end of each bin but the last, which belongs to the bin.
    ends: Vec<f64>,
    /// The distribution function at those ends, with 0 before them and 1 after them.
    shares: Vec<f64>,
    counts: Vec<u64>,
}

impl Histogram {
    fn new(cdf: &Cdf) -> Self {
        let quantile = |share: f64| {
            let (mut below, mut above) = (-1e15_f64, 1e15);
            for _ in 0..200 {
                let middle = below.midpoint(above);
                *if cdf(middle) < share { &mut below } else { &mut above } = middle;
            }
            above
        };
        let inner = (1..PARTS).map(|part| f64::from(part) / f64::from(PARTS));
        let outer = (1..=HALVINGS).map(|halvings| 0.5_f64.powi(halvings) / f64::from(PARTS));
        let shares = inner.chain(outer.flat_map(|share| [share, 1.0 - share]));
        let mut ends: Vec<f64> = shares.map(quantile).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        // The last bin must expect enough draws for a normal approximation.
        ends.retain(|&end| cdf(end) < 1.0 - 1e-6);
        let shares = [0.0].into_iter().chain(ends.iter().map(|&end| cdf(end))).chain([1.0]);
        Self { shares: shares.collect(), counts: vec![0; ends.len() + 1], ends }
    }

    fn add(&mut self, value: f64, count: u64) {
        assert!(value.is_finite());
        self.counts[self.ends.partition_point(|&end| end < value)] += count;
    }

    /// The most standard errors by which the count of any stretch of neighbouring bins is off.
    fn worst_error(&self) -> f64 {
        let (draws, bins) = (self.counts.iter().sum::<u64>() as f64, self.counts.len());
        let stretches = (0..bins).flat_map(|start| (start + 1..=bins).map(move |end| start..end));
        let errors = stretches.filter(|stretch| stretch.len() < bins).map(|stretch| {
            let share = self.shares[stretch.end] - self.shares[stretch.start];
            let count = self.counts[stretch].iter().sum::<u64>() as f64;
            (count - draws * share).abs() / (draws * share * (1.0 - share)).sqrt()
        });
        errors.max_by(f64::total_cmp).unwrap()
    }

    fn fits(&self, name: &str) -> bool {
        let (draws, error) = (self.counts.iter().sum::<u64>(), self.worst_error());
        println!("{error:5.2} standard errors in {draws} draws of {name}");
        error < MOST_ERRORS
    }
}

/// Makes each draw in a lane and alone, asserts that the two are the same, and counts it.
fn histogram(sampler: &Sampler, cdf: &Cdf, seed: u64, draws: u64) -> Histogram {
    let (mut histogram, mut generator) = (Histogram::new(cdf), Seed::new(seed).generator(0));
    let mut column = Column([0.0; LANES]);
    for _ in 0..draws.div_ceil(LANES as u64) {
        let [low, high] = [(); 2].map(|()| Column(std::array::from_fn(|_| generator.word())));
        sample_column(Isa::detect(), sampler, &low, &high, &mut column, f64::MAX, LANES);
        for (lane, &value) in column.0.iter().enumerate() {
            let alone = sampler.sample(join(low.0[lane], high.0[lane]));
            // Plain lanes hand on a draw that has an error bound.
            assert!(value == alone.middle || alone.radius > 0.0, "{value} {alone:?} {sampler:?}");
            histogram.add(alone.middle, 1);
        }
    }
    histogram
}

fn assert_fit(laws: impl IntoIterator<Item = (Distribution, Cdf)>, draws: u64) {
    let misfits = (0..).zip(laws).filter(|(seed, (law, cdf))| {
        !histogram(&Sampler::new(law), cdf, *seed, draws).fits(&format!("{law:?}"))
    });
    assert_eq!(misfits.count(), 0);
}

fn constant(value: f64) -> Scalar {
    Rational::from_f64(value).unwrap().into()
}

#[test]
#[ignore = "takes minutes"]
fn continuous_samplers_follow_their_laws() {
    let mut laws = vec![
        (Distribution::Uniform, continuous(reference::Uniform::new(0.0, 1.0))),
        (
            Distribution::Normal { variance: constant(9.0) },
            continuous(reference::Normal::new(0.0, 3.0)),
        ),
        (Distribution::Laplace, continuous(reference::Laplace::new(0.0, 1.0))),
        (Distribution::Rayleigh, continuous(reference::Weibull::new(2.0, 2_f64.sqrt()))),
    ];
    laws.extend([0.5, 1.0, 1.5, 30.0].map(|shape| {
        let cdf = continuous(reference::Gamma::new(shape, 1.0));
        (Distribution::Gamma { shape: constant(shape) }, cdf)
    }));
    laws.extend([(2.0, 5.0), (0.5, 0.75), (3.0, 1.0)].map(|(a, b)| {
        let cdf = continuous(reference::Beta::new(a, b));
        (Distribution::Beta { a: constant(a), b: constant(b) }, cdf)
    }));
    assert_fit(laws, DRAWS);
}

#[test]
#[ignore = "takes minutes"]
fn discrete_samplers_follow_their_laws() {
    let binomials = [(1, 0.3), (12, 0.75), (20, 0.5), (100, 0.3), (5000, 0.4), (10_000_000, 3e-7)];
    let binomials = binomials.map(|(trials, p)| {
        (Distribution::Binomial { trials: trials.into(), p: constant(p) }, binomial(trials, p))
    });
    let geometrics =
        [0.9, 0.5, 0.01, 1e-7].map(|p| (Distribution::Geometric { p: constant(p) }, geometric(p)));
    let dice = [6_u64, 1000, 3 << 40]
        .map(|faces| (Distribution::DiscreteUniform { count: faces.into() }, die(faces)));
    let urns = [
        [52, 13, 5],
        [31, 22, 19],
        [64, 32, 28],
        [1000, 700, 600],
        [50_000, 20_000, 20_000],
        [2_000_000, 500_000, 4],
    ];
    let laws = binomials.into_iter().chain(geometrics).chain(dice).chain(urns.map(hypergeometric));
    assert_fit(laws, DRAWS);
}

/// `rand_distr` changes its method at a mean of 12.
#[test]
#[ignore = "takes minutes"]
fn the_poisson_sampler_follows_its_law() {
    let means = [0.001, 2.5, 11.9, 12.0, 30.5, 1000.0, 1e6, 1e12, 9e14];
    let misfits = (0..).zip(means).filter(|&(seed, mean)| {
        let histogram = histogram(&Sampler::poisson(mean), &poisson(mean), seed, DRAWS);
        !histogram.fits(&format!("poisson({mean})"))
    });
    assert_eq!(misfits.count(), 0);
}

/// The bias of `rand_distr` is about 3 standard errors in 10^8 draws, so this makes more.
#[test]
#[ignore = "takes minutes"]
fn the_bias_of_rand_distr_shows_and_the_table_has_none() {
    let (law, cdf) = hypergeometric([40, 20, 19]);
    let mut biased = Sampler::new(&law);
    biased.method =
        SamplingMethod::Hypergeometric(rand_distr::Hypergeometric::new(40, 20, 19).unwrap());
    assert!(!histogram(&biased, &cdf, 0, 5 * DRAWS).fits("the biased sampler"));
    assert_fit([(law, cdf)], 5 * DRAWS);
}

/// These take words from the stream in ways of their own, so whole programs make them.
#[test]
#[ignore = "takes minutes"]
fn choices_and_draws_that_read_the_state_follow_their_laws() {
    let three_ways = || discrete(|value| [0.2, 0.5, 1.0][value.min(2) as usize]);
    let statements = [
        ("x = 0 @ 1/2; 1", die(2)),
        ("x = 0 @ 0.2; 1 @ 0.3; 2", three_ways()),
        ("if n > 0:\n  x = 0 @ 0.2; 1 @ 0.3; 2", three_ways()),
        ("x = bernoulli(n/20)", binomial(1, 0.35)),
        ("x = discrete_uniform(0, n - 1)", die(7)),
    ];
    let misfits = statements.iter().filter(|(statement, cdf)| {
        let text = format!("n = 7\nx = 0\nk = 0\nwhile k < 1:\n {statement}\n k = k + 1");
        let model = Arc::new(checked::read(&text, Language::Program).unwrap());
        let simulator = Simulator::<State>::new(model).threads(1);
        let (mut in_lanes, mut alone) = (Histogram::new(cdf), Histogram::new(cdf));
        let values = simulator.sample_of("x", DRAWS).unwrap();
        values.counts().for_each(|(value, count)| in_lanes.add(value, count));
        let states = simulator.without_guard(DRAWS).trace().skip(1);
        states.for_each(|state| alone.add(state["x"], 1));
        !(in_lanes.fits(&format!("{statement:?} in lanes")) & alone.fits(&format!("{statement:?}")))
    });
    assert_eq!(misfits.count(), 0);
}
