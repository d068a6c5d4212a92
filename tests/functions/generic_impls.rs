//! Calls by the path of a trait, and generic `impl`s of traits that are reached through a bound.

use std::ops::Add;

use prob_loop::model;
use rand::{Rng, RngExt};

use crate::harness::exact;

agree!(by_the_path_of_a_trait, through_a_type_parameter, nested, behind_dyn, generic_operators);

trait Policy {
    const START: i64;
    fn delay(&mut self, attempt: u8) -> i64;
}

trait Price {
    fn value(&self) -> i64;
}

trait Worth {
    fn value(&self) -> i64;
    fn least() -> Self;
}

#[model]
struct Linear(i64);

#[model]
impl Policy for Linear {
    const START: i64 = 1;

    fn delay(&mut self, attempt: u8) -> i64 {
        self.0 += 1;
        self.0 * i64::from(attempt)
    }
}

#[model]
impl Price for Linear {
    fn value(&self) -> i64 {
        self.0
    }
}

#[model]
impl Worth for Linear {
    fn value(&self) -> i64 {
        7 * Price::value(self)
    }

    fn least() -> Self {
        Self(-3)
    }
}

#[model]
struct Capped<P> {
    inner: P,
    cap: i64,
}

#[model]
impl<P> Capped<P> {
    fn new(inner: P, cap: i64) -> Self {
        Self { inner, cap }
    }

    fn limit(&self) -> i64 {
        self.cap
    }
}

#[model]
impl<P: Policy> Policy for Capped<P> {
    const START: i64 = P::START + 10;

    fn delay(&mut self, attempt: u8) -> i64 {
        Policy::delay(&mut self.inner, attempt).min(self.cap) + Self::START
    }
}

#[model]
impl<P: Price> Price for Capped<P> {
    fn value(&self) -> i64 {
        self.inner.value() - self.cap
    }
}

#[model]
fn by_the_path_of_a_trait(x: u8) -> i64 {
    let (mut line, least): (_, Linear) = (Linear(x.into()), Worth::least());
    let mut capped = Capped::new(Linear(2), 9);
    let delays = Policy::delay(&mut line, 2) + Policy::delay(&mut capped, x);
    delays + 100 * Price::value(&line) + 1000 * Worth::value(&least) + Capped::limit(&capped)
}

#[model]
fn waited<P: Policy>(policy: &mut P, attempts: u8) -> i64 {
    policy.delay(attempts) + 100 * P::delay(policy, 1)
}

#[model]
fn through_a_type_parameter(x: u8) -> i64 {
    waited(&mut Capped { inner: Linear(1), cap: 12 }, x)
}

#[model]
fn nested(x: u8) -> i64 {
    waited(&mut Capped::new(Capped::new(Linear(2), 20), 25), x)
}

#[model]
fn behind_dyn(x: u8) -> i64 {
    let item: &dyn Price = &Capped::new(Linear(x.into()), 4);
    item.value() + 100 * Price::value(&Capped::new(Linear(1), 3))
}

#[model]
struct Pair<T>(T, T);

#[model]
impl<T: Add<Output = T>> Add for Pair<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

#[model]
impl<T: Add<Output = T>> Price for Pair<T> {
    fn value(&self) -> i64 {
        5
    }
}

#[model]
fn generic_operators(x: u8) -> i64 {
    let sum = Pair(i64::from(x), 1) + Pair(2, 30);
    sum.0 * sum.1 + sum.value()
}

trait Roll {
    fn roll(&self, rng: &mut impl Rng) -> u32;
}

#[model]
struct Die<const SIDES: u32>;

#[model]
impl<const SIDES: u32> Roll for Die<SIDES> {
    fn roll(&self, rng: &mut impl Rng) -> u32 {
        rng.random_range(1..=SIDES)
    }
}

#[test]
fn each_instance_of_a_generic_impl_is_its_own() {
    #[model]
    fn twice(die: &impl Roll, rng: &mut impl Rng) -> u32 {
        die.roll(rng) + Roll::roll(die, rng)
    }
    #[model]
    fn attack(given: &Die<4>, rng: &mut impl Rng) -> u32 {
        twice(given, rng) + 10 * twice(&Die::<20>, rng)
    }
    assert_eq!(exact(&attack::program(&Die), "mean(result)"), "215");
}
