//! The row "Calls", and the options of the attribute.

use std::ops::{Add, AddAssign, Neg};

use prob_loop::model;
use rand::{Rng, RngExt};

use crate::harness::{assert_has, exact};

agree!(
    across_modules,
    generic_functions,
    through_a_bound,
    through_dyn,
    operators,
    closures,
    functions_as_values,
    generic_iterator,
    inferred_by_a_bound,
    names_of_the_library,
    deref_coercion,
    local_items,
);

mod geometry {
    #[prob_loop::model]
    pub fn square(side: u8) -> i64 {
        i64::from(side).pow(2)
    }

    #[prob_loop::model]
    pub fn grow(side: &mut u8, by: &u8) {
        *side += by;
    }
}

use geometry::grow as enlarged;

#[model]
fn across_modules(mut x: u8) -> i64 {
    enlarged(&mut x, &2);
    geometry::square(x) + self::geometry::square(3)
}

#[model]
fn larger<T: PartialOrd>(first: T, second: T) -> T {
    if first > second { first } else { second }
}

#[model]
fn scaled<const FACTOR: i64>(value: impl Into<i64>) -> i64 {
    value.into() * FACTOR
}

#[model]
fn total<const N: usize>(values: [u8; N]) -> usize {
    values.iter().map(|&value| value as usize).sum::<usize>() * N
}

#[model]
fn generic_functions(x: u8) -> i64 {
    scaled::<3>(larger(x, 5)) + scaled::<1000>(larger((x, -1i32), (4, 2)).1) + total([x, 1]) as i64
}

trait Policy {
    const START: i64;
    fn delay(&mut self, attempt: u8) -> i64;
}

#[model]
struct Linear(i64);

#[model]
struct Doubling {
    last: i64,
}

#[model]
impl Policy for Linear {
    const START: i64 = 1;

    fn delay(&mut self, attempt: u8) -> i64 {
        self.0 * i64::from(attempt)
    }
}

#[model]
impl Policy for Doubling {
    const START: i64 = 2;

    fn delay(&mut self, _: u8) -> i64 {
        self.last *= 2;
        self.last
    }
}

#[model]
struct Capped<P> {
    inner: P,
    cap: i64,
}

#[model]
impl<P: Policy> Policy for Capped<P> {
    const START: i64 = P::START + 10;

    fn delay(&mut self, attempt: u8) -> i64 {
        self.inner.delay(attempt).min(self.cap)
    }
}

#[model]
fn waited<P: Policy>(policy: &mut P, attempts: u8) -> i64 {
    (0..attempts).map(|attempt| policy.delay(attempt)).sum::<i64>() + P::START
}

#[model]
fn through_a_bound(x: u8) -> i64 {
    let mut capped = Capped { inner: Doubling { last: 1 }, cap: 50 };
    waited(&mut Linear(3), x)
        + 1000 * waited(&mut capped.inner, x)
        + capped.delay(0)
        + <Linear as Policy>::delay(&mut Linear(1), x)
}

trait Weigh {
    fn weight(&self) -> i64;
}

#[model]
impl Weigh for Linear {
    fn weight(&self) -> i64 {
        self.0
    }
}

#[model]
impl Weigh for u8 {
    fn weight(&self) -> i64 {
        -i64::from(*self)
    }
}

#[model]
fn weigh_twice(item: &dyn Weigh) -> i64 {
    2 * item.weight()
}

#[model]
fn through_dyn(x: u8) -> i64 {
    weigh_twice(&Linear(100 * i64::from(x))) + weigh_twice(&x) + <u8 as Weigh>::weight(&1)
}

#[model]
#[derive(Clone, Copy)]
struct Money(i64);

#[model]
impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self::Output {
        Self(self.0 + other.0)
    }
}

#[model]
impl Add<u8> for Money {
    type Output = Self;

    fn add(self, cents: u8) -> Self {
        Self(self.0 + 100 * i64::from(cents))
    }
}

#[model]
impl AddAssign for Money {
    fn add_assign(&mut self, other: Self) {
        self.0 += 2 * other.0;
    }
}

#[model]
impl Neg for Money {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[model]
impl PartialEq for Money {
    fn eq(&self, other: &Self) -> bool {
        self.0 % 2 == other.0 % 2
    }
}

#[model]
impl Default for Money {
    fn default() -> Self {
        Self(7)
    }
}

#[model]
fn operators(x: u8) -> i64 {
    let mut money = Money(x.into()) + Money::default() + x;
    money += -Money(3);
    money.0 * 2 + i64::from(money == Money(1))
}

#[model]
struct Runner {
    calls: i64,
}

#[model]
impl Runner {
    fn twice(&mut self, mut work: impl FnMut(i64) -> i64) -> i64 {
        self.calls += 2;
        let first = work(1);
        work(first)
    }
}

#[model]
fn adder(step: i64) -> impl Fn(i64) -> i64 {
    move |value| value + step
}

#[model]
fn closures(x: u8) -> i64 {
    let (mut runner, mut seen, mut copied) = (Runner { calls: 0 }, 0, 0);
    let result = runner.twice(|value| {
        seen += value.abs();
        value * i64::from(x)
    });
    let mut count = move || {
        copied += 1;
        copied
    };
    count();
    result + 1000 * seen + 100_000 * (count() + copied) + adder(x.into())(runner.calls)
}

#[model]
impl Money {
    fn cents(self) -> i64 {
        self.0
    }
}

#[model]
fn functions_as_values(x: u8) -> i64 {
    let squares = [x, 2].into_iter().map(geometry::square).map(Money).map(Money::cents);
    squares.map(i64::abs).fold(0, i64::max)
        + Some(x).map(Some).flatten().map_or(0, u8::count_ones) as i64
}

#[model]
struct Repeat<T> {
    value: T,
    left: u8,
}

#[model]
impl<T: Copy> Iterator for Repeat<T> {
    type Item = T;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(self.value)
    }
}

#[model]
fn sum_of(items: impl Iterator<Item = i64>) -> i64 {
    items.sum()
}

#[model]
fn shifted(count: u8) -> impl Iterator<Item = u64> {
    (0..count).map(|bit| 1 << (bit + 30))
}

#[model]
fn inferred_by_a_bound(x: u8) -> i64 {
    shifted(x).sum::<u64>() as i64
}

#[model]
fn generic_iterator(x: u8) -> i64 {
    let mut items = Repeat { value: 3, left: x };
    let first = items.next().unwrap_or(-1);
    first + 10 * sum_of(items.by_ref().take(4)) + 1000 * items.count() as i64
}

#[model]
fn swap(value: u8) -> u8 {
    value.rotate_left(4)
}

#[model]
fn names_of_the_library(x: u8) -> i64 {
    use std::cmp::max;
    use std::mem::replace;
    let mut kept = swap(x);
    i64::from(max(replace(&mut kept, 3), 40) + kept)
}

#[model]
fn reset(value: &mut i64) {
    *value = 5;
}

#[model]
#[allow(clippy::needless_borrow)]
fn deref_coercion(x: u8) -> i64 {
    let mut value = i64::from(x);
    let mut reference = &mut value;
    if x > 4 {
        reset(&mut reference);
    }
    *reference += 1;
    value
}

#[model]
fn local_items(x: u8) -> i64 {
    const OFFSET: i64 = 4;

    #[model]
    struct Local(i64);

    #[model]
    fn wrap(value: u8) -> Local {
        Local(value.into())
    }
    wrap(x).0 + OFFSET
}

mod retry {}

#[model(name = Retry)]
fn retry(chance: f64, rng: &mut impl Rng) -> u32 {
    let mut tries = 1;
    while !rng.random_bool(chance) {
        tries += 1;
    }
    tries
}

#[test]
fn a_function_may_have_its_program_under_another_name() {
    #[model]
    fn twice(rng: &mut impl Rng) -> u32 {
        retry(0.5, rng) + retry(0.25, rng)
    }
    assert_eq!(exact(&Retry::program(0.2), "mean(result)"), "5");
    assert_eq!(exact(&twice::program(), "mean(result)"), "6");
}

struct Clock(std::time::Instant);

#[model]
impl Clock {
    #[cfg_attr(test, model(like = ideal_parity))]
    fn parity(&self) -> u32 {
        self.0.elapsed().subsec_nanos() % 2
    }
}

#[model]
fn ideal_parity(_: &Clock) -> u32 {
    rand::random_range(0..2)
}

#[test]
fn a_stand_in_takes_the_place_of_a_method_and_is_an_assumption() {
    #[model]
    fn two_readings(clock: &Clock) -> u32 {
        clock.parity() + clock.parity()
    }
    let program = two_readings::program(&Clock(std::time::Instant::now()));
    let answer = program.analysis().ask("probability(result == 2)").unwrap();
    assert_eq!(answer.to_string(), "1/4");
    assert_eq!(answer.assumptions(), ["`parity` behaves like `ideal_parity`"]);
    assert_has(&program.analysis().termination().to_string(), &["behaves like"]);
}

#[test]
fn a_generic_function_has_a_program_for_each_type() {
    assert_eq!(exact(&larger::program(2.5, 0.5), "mean(result)"), "5/2");
    assert_eq!(exact(&scaled::program::<4>(3u8), "mean(result)"), "12");
    assert_eq!(exact(&waited::program(&mut Linear(2), 3), "mean(result)"), "7");
}

#[test]
fn a_function_may_come_from_a_macro() {
    macro_rules! define {
        ($name:ident, $variable:ident, $value:expr) => {
            #[model]
            fn $name($variable: i64) -> i64 {
                let x = 100;
                x - $value * 2
            }
        };
    }
    define!(hygienic, x, x + 1);
    assert_eq!(hygienic(5), 88);
    assert_eq!(exact(&hygienic::program(5), "mean(result)"), "88");
}
