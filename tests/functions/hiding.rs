//! Code without `#[model]` that shares a name with code that has it, or with the library.

use prob_loop::{Program, model};
use rand::Rng;

use crate::harness::{assert_has, exact, panic_of};

/// Checks that a function gives this value, and that its program is refused for this reason.
#[track_caller]
fn assert_refused(value: [i64; 2], program: fn() -> Program, reason: &str) {
    assert_eq!(value[0], value[1]);
    assert_has(&panic_of(program), &[file!(), reason]);
}

/// Makes a test of each body, which means the function that gives the value before it.
macro_rules! refused {
    ($($name:ident: $value:literal, $reason:literal, $body:block)*) => {$(
        #[test]
        fn $name() {
            #[model]
            fn function() -> i64 $body
            assert_refused([function(), $value], function::program, $reason);
        }
    )*};
}

trait Weigh {
    fn weight(&self) -> i64;
    fn guess(&self, rng: &mut impl Rng) -> i64;
    fn scaled<T: Into<i64>>(&self, factor: T) -> i64;
}

#[model]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Parcel(i64);

#[model]
struct Crate<T>(T);

macro_rules! hide_and_implement {
    ($owner:ty $(, $parameter:ident)?) => {
        impl<$($parameter)?> $owner {
            fn weight(&self) -> i64 {
                1
            }

            fn guess(&self, _: &mut impl Rng) -> i64 {
                1
            }

            fn scaled<T: Into<i64>>(&self, _: T) -> i64 {
                1
            }
        }

        #[model]
        impl<$($parameter)?> Weigh for $owner {
            fn weight(&self) -> i64 {
                2
            }

            fn guess(&self, _: &mut impl Rng) -> i64 {
                2
            }

            fn scaled<T: Into<i64>>(&self, _: T) -> i64 {
                2
            }
        }
    };
}

hide_and_implement!(Parcel);
hide_and_implement!(Crate<P>, P);

impl Parcel {
    fn max(self, _: Self) -> Self {
        self
    }
}

#[model]
struct Countdown(i64);

#[model]
impl Iterator for Countdown {
    type Item = i64;

    fn next(&mut self) -> Option<i64> {
        self.0 -= 1;
        (self.0 >= 0).then_some(self.0)
    }
}

impl Countdown {
    fn count(self) -> usize {
        1
    }
}

#[model]
impl Countdown {
    fn last(&self) -> Option<i64> {
        Some(2)
    }

    fn size(&self) -> i64 {
        2
    }
}

trait Measure {
    fn size(self) -> i64;
}

#[model]
impl Measure for Countdown {
    fn size(self) -> i64 {
        1
    }
}

trait Angle {
    fn cos(self) -> f64;
}

#[model]
impl Angle for f64 {
    fn cos(self) -> f64 {
        2.0
    }
}

trait Length {
    fn abs(self) -> i64;
}

impl Length for i32 {
    fn abs(self) -> i64 {
        1
    }
}

#[model]
fn length(value: impl Length) -> i64 {
    value.abs()
}

trait Norm {
    fn abs(self) -> i64;
}

trait Metric: Norm {}

#[model]
impl Norm for i16 {
    fn abs(self) -> i64 {
        2
    }
}

impl Metric for i16 {}

impl Length for i16 {
    fn abs(self) -> i64 {
        1
    }
}

trait Coin {
    fn bool(&mut self) -> bool;
}

impl<R: Rng> Coin for R {
    fn bool(&mut self) -> bool {
        true
    }
}

mod other {
    pub trait Default {
        fn default() -> Self;
    }

    impl Default for i64 {
        fn default() -> Self {
            1
        }
    }

    pub trait Weigh {
        fn weight(&self) -> i64;
    }

    impl Weigh for super::Parcel {
        fn weight(&self) -> i64 {
            1
        }
    }

    #[prob_loop::model]
    #[allow(dead_code)]
    pub fn first<T>(_: T) -> i64 {
        2
    }
}

#[allow(unused_imports)]
use other::*;

fn first<T>(_: T) -> i64 {
    1
}

refused! {
    an_inherent_method: 1, "hides the method of a trait", { Parcel(0).weight() }
    an_inherent_method_that_draws: 1, "hides", { Parcel(0).guess(&mut rand::rng()) }
    a_generic_inherent_method: 1, "hides", { Parcel(0).scaled(3u8) }
    an_inherent_method_of_a_generic_type: 1, "hides", { Crate(0u8).weight() }
    an_inherent_method_by_its_path: 1, "has no `#[model]`", { Crate::weight(&Crate(0u8)) }
    a_method_that_hides_a_derived_one: 1, "hides", { Parcel(1).max(Parcel(2)).0 }
    a_method_that_hides_one_of_an_iterator: 1, "hides", { Countdown(2).count() as i64 }
    a_method_of_an_iterator_that_goes_first: 0, "several", { Countdown(2).last().unwrap() }
    a_method_of_a_trait_that_goes_first: 1, "several", { Countdown(2).size() }
    an_unsupported_method_of_a_number: 1, "does not support `f64::cos`", { 0f64.cos() as i64 }
    a_trait_of_numbers: 1, "that of a trait", { length(-2i32) }
    another_trait_with_that_method: 1, "write `Norm::abs(..)`", { length(-2i16) }
    a_trait_of_generators: 1, "does not support", { rand::rng().bool().into() }
    a_trait_named_as_a_standard_one: 1, "default", { <i64 as other::Default>::default() }
    a_trait_named_as_another: 1, "has no `#[model]`", { <Parcel as other::Weigh>::weight(&Parcel(0)) }
    a_function_that_hides_an_import: 1, "has no `#[model]`", { let x = 0; first(x) }
}

#[test]
fn a_hidden_method_is_still_reached_through_its_trait() {
    #[model]
    fn by_a_bound(item: &impl Weigh) -> i64 {
        item.weight()
    }
    #[model]
    fn by_a_subtrait(value: impl Metric) -> i64 {
        value.abs()
    }
    #[model]
    fn total() -> i64 {
        by_a_bound(&Parcel(0))
            + by_a_subtrait(0i16)
            + Weigh::weight(&Crate(0u8))
            + Angle::cos(0.0) as i64
    }
    assert_eq!((total(), exact(&total::program(), "mean(result)")), (8, "8".to_owned()));
    assert_eq!((Countdown::last(&Countdown(0)), Countdown::size(&Countdown(0))), (Some(2), 2));
}
