//! The row "Draws".

use std::f64::consts::E;
use std::time::Duration;

use prob_loop::{Rational, model};
use rand::distr::weighted::WeightedIndex;
use rand::distr::{Bernoulli, Distribution, StandardUniform, Uniform};
use rand::rngs::StdRng;
use rand::seq::{IndexedMutRandom, IndexedRandom, IteratorRandom, SliceRandom, index};
use rand::{Rng, RngExt};
use rand_distr::{
    Beta, Binomial, ChiSquared, Exp, Gamma, Geometric, Hypergeometric, Normal, Poisson,
    StandardNormal,
};

use crate::harness::{assert_has, assert_near, exact, failure, law};

#[track_caller]
fn assert_means(program: &prob_loop::Program, means: &[&str]) {
    let found = (0..means.len()).map(|index| exact(program, &format!("mean(result.{index})")));
    assert_eq!(Vec::from_iter(found), means);
}

#[test]
fn ranges_include_the_ends_that_they_do_in_rand() {
    #[model]
    fn ranges(rng: &mut impl Rng) -> (u8, i8, u8, u8, f64, Duration) {
        let second = Duration::from_secs(1);
        (
            rng.random_range(1..6),
            rng.random_range(-3..=4),
            rng.random_range(..4),
            rng.random_range(..=4),
            rng.random_range(1.0..2.0),
            rng.random_range(second..=3 * second),
        )
    }
    assert_means(&ranges::program(), &["3", "1/2", "3/2", "2", "3/2", "2"]);
}

#[test]
fn coins_and_whole_types_are_drawn() {
    #[model]
    fn all<R>(rng: &mut R) -> (bool, bool, bool, i8, u32, u64, u128, f32, u8)
    where
        R: Rng + ?Sized,
    {
        let (pair, bytes): ((bool, i8), [u8; 2]) = (rng.random(), rng.random());
        (
            rng.random_bool(0.3),
            rng.random_ratio(2, 7),
            pair.0,
            pair.1,
            rng.next_u32(),
            rng.next_u64(),
            rng.random(),
            rng.random(),
            bytes[1],
        )
    }
    let halves =
        [u32::MAX.to_string(), u64::MAX.to_string(), u128::MAX.to_string()].map(|max| max + "/2");
    assert_means(
        &all::program(),
        &["3/10", "2/7", "1/2", "-1/2", &halves[0], &halves[1], &halves[2], "1/2", "255/2"],
    );
}

#[test]
fn the_generator_may_be_an_argument_a_field_or_that_of_the_thread() {
    #[model]
    struct Die<'a> {
        rng: &'a mut StdRng,
    }
    #[model]
    impl Die<'_> {
        fn roll(&mut self) -> u32 {
            self.rng.random_range(1..=6)
        }
    }
    #[model]
    fn rolls(mut owned: StdRng, shared: &mut dyn Rng) -> u32 {
        Die { rng: &mut owned }.roll()
            + shared.random_range(0..2)
            + rand::rng().random_range(0..3)
            + rand::random_range(0..4)
            + RngExt::random_range(&mut owned, 0..5)
    }
    assert_eq!(exact(&rolls::program(), "mean(result)"), "17/2");
}

#[test]
fn a_shuffle_gives_each_order_the_same_probability() {
    #[model]
    fn shuffled(is_fast: bool, rng: &mut impl Rng) -> [u8; 5] {
        let mut cards = [0, 1, 2, 3, 4];
        if is_fast {
            fastrand::shuffle(&mut cards[1..])
        } else {
            cards[1..].shuffle(rng)
        }
        cards
    }
    for is_fast in [false, true] {
        let orders = law(
            &shuffled::program(is_fast),
            "1000*result[0] + 25*result[1] + 5*result[2] + result[3]",
        );
        assert_eq!(Vec::from_iter(orders.into_values()), vec![Rational::new(1, 24); 24]);
    }
}

#[test]
fn choices_are_uniform_or_by_weight() {
    #[model]
    fn chosen(rng: &mut impl Rng) -> (u8, bool, u8, i32, usize, u8) {
        let mut counts = [0, 0, 0];
        *counts.choose_mut(rng).unwrap() += 1;
        let weighted = [(10, 1), (20, 3)].choose_weighted(rng, |pair| pair.1).unwrap().0;
        let index = WeightedIndex::new([0.5, 0.0, 1.5]).unwrap().sample(rng);
        (
            *[1, 2, 6].choose(rng).unwrap(),
            counts[..0].choose(rng).is_none(),
            counts[2],
            (3..7).choose(rng).unwrap(),
            index,
            weighted,
        )
    }
    assert_means(&chosen::program(), &["3", "1", "1/3", "9/2", "3/2", "35/2"]);
}

#[test]
fn distributions_have_their_laws() {
    #[model]
    fn discrete(rng: &mut impl Rng) -> (u8, u8, bool, bool, u64, u64, u64, f64) {
        (
            Uniform::new(0, 4).unwrap().sample(rng),
            rng.sample(Uniform::new_inclusive(0, 4).unwrap()),
            Bernoulli::new(0.25).unwrap().sample(rng),
            Bernoulli::from_ratio(1, 3).unwrap().sample(rng),
            Binomial::new(10, 0.2).unwrap().sample(rng),
            Geometric::new(0.25).unwrap().sample(rng),
            Hypergeometric::new(10, 4, 5).unwrap().sample(rng),
            Poisson::new(4.5).unwrap().sample(rng),
        )
    }
    assert_means(&discrete::program(), &["3/2", "2", "1/4", "1/3", "2", "3", "2", "9/2"]);

    #[model]
    fn continuous(rng: &mut impl Rng) -> (f64, f64, f64, f64, f64, f64) {
        (
            Normal::new(1.0, -2.0).unwrap().sample(rng),
            Exp::new(4.0).unwrap().sample(rng),
            Gamma::new(2.0, 3.0).unwrap().sample(rng),
            ChiSquared::new(5.0).unwrap().sample(rng),
            Beta::new(1.0, 3.0).unwrap().sample(rng),
            rng.sample(StandardNormal),
        )
    }
    assert_means(&continuous::program(), &["1", "1/4", "6", "5", "1/4", "0"]);
    assert_near(&continuous::program(), "probability(result.0 > 3)", 0.158_655_253_931);
    assert_near(&continuous::program(), "probability(result.1 > 0.25)", 1.0 / E);
}

#[test]
fn constructors_refuse_what_the_real_ones_do() {
    #[model]
    fn valid(value: f64) -> [bool; 7] {
        [
            Uniform::new(0.0, value).is_ok(),
            Uniform::new_inclusive(0.0, value).is_ok(),
            Bernoulli::new(value).is_ok(),
            Exp::new(value).is_ok(),
            Poisson::new(value).is_ok(),
            Geometric::new(value).is_ok(),
            WeightedIndex::new([value, 0.0]).is_ok(),
        ]
    }
    for value in [-1.0, 0.0, 1.0, 2.0] {
        let program = valid::program(value);
        let found = (0..7).map(|index| exact(&program, &format!("mean(result[{index}])")) == "1");
        assert_eq!(Vec::from_iter(found), valid(value), "{value}");
    }
}

#[test]
fn a_mean_that_only_some_versions_of_poisson_take_is_an_overflow() {
    #[model]
    fn is_valid(mean: f64) -> bool {
        Poisson::new(mean).is_ok()
    }
    for mean in [1.844e19, 1.845e19] {
        let overflow = is_valid::program(mean).analysis().overflow_probability();
        assert_eq!(overflow.exact(), Some(u8::from(!is_valid(mean)).into()));
    }
}

#[test]
fn a_type_may_have_a_distribution_of_its_own() {
    #[model]
    enum Weather {
        Sun,
        Rain,
    }
    #[model]
    impl Distribution<Weather> for StandardUniform {
        fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Weather {
            if rng.random_bool(0.8) { Weather::Sun } else { Weather::Rain }
        }
    }
    #[model]
    fn forecast(rng: &mut impl Rng) -> (Weather, Weather, Weather, bool) {
        (
            rng.random(),
            rng.sample(StandardUniform),
            StandardUniform.sample(rng),
            rng.sample(StandardUniform),
        )
    }
    assert_means(&forecast::program(), &["1/5", "1/5", "1/5", "1/2"]);
}

#[test]
fn fastrand_draws_as_it_says() {
    #[model]
    fn fast(rng: &mut fastrand::Rng) -> (u8, i8, usize, bool, f64, u8, u32) {
        (
            rng.u8(250..),
            rng.i8(..),
            fastrand::usize(..4),
            fastrand::bool(),
            rng.f64(),
            *rng.choice(&[1, 2]).unwrap(),
            fastrand::Rng::new().u32(1..=2),
        )
    }
    assert_means(&fast::program(), &["505/2", "-1/2", "3/2", "1/2", "1/2", "3/2", "3/2"]);
}

#[test]
fn a_real_that_is_only_compared_or_cut_gives_exact_answers() {
    #[model]
    fn idioms(rng: &mut impl Rng) -> (u32, u8, usize, u32) {
        let mut hits = 0;
        for tries in 0..4 {
            hits += u32::from(rng.random::<f64>() < f64::from(tries) / 2.0 - 0.25);
        }
        let roll = rng.random::<f32>() * 100.0;
        let tier = if roll < 10.0 {
            0
        } else if roll <= 35.0 {
            1
        } else {
            2
        };
        let word: u64 = rng.random();
        (hits, tier, (rng.random::<f64>() * 6.0) as usize, word.trailing_ones().min(3))
    }
    assert_means(&idioms::program(), &["2", "31/20", "5/2", "7/8"]);
}

#[test]
fn the_ones_of_a_fresh_word_are_binomial() {
    #[model]
    fn ones(rng: &mut impl Rng) -> (u32, u32, u32) {
        (
            rng.next_u64().count_ones(),
            rng.random::<i8>().count_zeros(),
            rng.random_range(0..6u8).count_ones(),
        )
    }
    assert_means(&ones::program(), &["32", "4", "7/6"]);
    assert_eq!(exact(&ones::program(), "variance(result.0)"), "16");
}

#[test]
fn a_draw_that_is_used_twice_is_not_drawn_twice() {
    #[model]
    fn reused(rng: &mut impl Rng) -> (u32, bool) {
        let (coin, real, word) = (rng.random_bool(0.5), rng.random::<f64>(), rng.random::<u8>());
        let mut hits = 0;
        for _ in 0..3 {
            hits += u32::from(coin) + if real < 0.5 { 10 } else { 0 };
        }
        (hits, (word.trailing_zeros() == 0) == (word % 2 == 1))
    }
    assert_eq!(exact(&reused::program(), "probability(result.0 == 33)"), "1/4");
    assert_eq!(exact(&reused::program(), "probability(result.1)"), "1");
}

#[test]
fn a_draw_fails_where_rand_panics() {
    #[model]
    fn invalid(kind: u8, rng: &mut impl Rng) -> bool {
        let count = rng.random_range(0..3u32);
        match kind {
            0 => rng.random_range(0..count) == 0,
            1 => rng.random_bool(f64::from(count) * 0.6),
            2 => rng.random_ratio(0, count),
            _ => rng.random_range(1.0..f64::from(count + 1)) > 2.0,
        }
    }
    for (kind, reason) in [(0, "empty"), (1, "probability"), (2, "probability"), (3, "empty")] {
        assert_has(&failure(&invalid::program(kind)), &[reason]);
    }
}

#[test]
fn a_range_may_be_wider_than_a_word() {
    #[model]
    fn wide(rng: &mut impl Rng) -> i128 {
        rng.random_range(-5..=3 << 63)
    }
    assert_eq!(exact(&wide::program(), "mean(result)"), format!("{}/2", (3i128 << 63) - 5));
}

#[test]
fn weights_may_vary_and_end_in_zeros() {
    #[model]
    fn picked(rng: &mut impl Rng) -> usize {
        let weight = rng.random_range(0..3u32);
        WeightedIndex::new([weight, 2 - weight, 0, 0]).unwrap().sample(rng)
    }
    assert_eq!(exact(&picked::program(), "mean(result)"), "1/2");
}

#[test]
fn iterators_of_draws_draw_anew_for_each_item() {
    #[model]
    fn streams(rng: &mut impl Rng) -> (u32, usize, u8) {
        let die = Uniform::new_inclusive(1, 6).unwrap();
        let best = die.sample_iter(&mut *rng).take(2).max().unwrap();
        let heads = (&mut *rng).random_iter::<bool>().take(3).filter(|&is_head| is_head).count();
        let coin = Bernoulli::new(0.25).unwrap();
        let both = rng.sample_iter(&coin).take(2).all(|is_head| is_head);
        (best, heads, both.into())
    }
    assert_means(&streams::program(), &["161/36", "3/2", "1/16"]);
}

#[test]
fn samples_without_replacement_give_each_order_the_same_chance() {
    #[model]
    fn indices(length: usize, rng: &mut impl Rng) -> usize {
        let sample = index::sample(rng, length, 3);
        100 * sample.index(0) + sample.into_vec()[1..].iter().fold(0, |all, next| 10 * all + next)
    }
    #[model]
    fn entries(amount: usize, rng: &mut impl Rng) -> usize {
        [0, 1, 2, 3].sample(rng, amount).fold(0, |all, next| 10 * all + next)
    }
    let orders = (0..64).map(|code| [code / 16, code / 4 % 4, code % 4]);
    let expected = orders
        .filter(|[a, b, c]| a != b && b != c && a != c)
        .map(|[a, b, c]| (Rational::from(100 * a + 10 * b + c), Rational::new(1, 24)))
        .collect();
    assert_eq!(law(&indices::program(4), "result"), expected);
    assert_eq!(law(&entries::program(3), "result"), expected);
    assert_eq!(exact(&entries::program(9), "mean(result)"), "3333/2");
    assert_has(&failure(&indices::program(2)), &["the sample is larger than the length"]);
}

#[test]
fn a_choice_after_a_filter_is_uniform_among_the_items_that_pass() {
    #[model]
    fn multiple(end: u32, rng: &mut impl Rng) -> (u32, u32) {
        let (step, mut calls) = (rng.random_range(2..=3), 0);
        let multiples = (1..end).filter(|value| value % step == 0).map(|value| {
            calls += 1;
            value + 1
        });
        (multiples.choose(rng).unwrap_or(1) - 1, calls)
    }
    assert_means(&multiple::program(3), &["1", "1/2"]);
    assert_means(&multiple::program(7), &["17/4", "5/2"]);
    assert_means(&multiple::program(31), &["65/4", "25/2"]);
}
