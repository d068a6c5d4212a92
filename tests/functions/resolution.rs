//! Which function a call means where several share its name.

use prob_loop::model;

use crate::harness::{assert_has, panic_of};

agree!(inherent_or_by_a_bound, behind_dyn, named_as_in_the_library, after_a_change_of_type);

trait Weigh {
    fn weight(&self) -> i64;
}

#[model]
struct Parcel(u8);

#[model]
impl Parcel {
    fn weight(&self) -> i64 {
        self.0.into()
    }
}

#[model]
impl Weigh for Parcel {
    fn weight(&self) -> i64 {
        self.weight() + 50
    }
}

#[model]
fn weigh(item: &impl Weigh) -> i64 {
    item.weight()
}

#[model]
fn inherent_or_by_a_bound(x: u8) -> i64 {
    100 * Parcel(x).weight() + weigh(&Parcel(x))
}

#[model]
fn behind_dyn(x: u8) -> i64 {
    let item: &dyn Weigh = &Parcel(x);
    item.weight()
}

trait Size {
    fn abs(self) -> i64;
}

#[model]
impl Size for i64 {
    fn abs(self) -> i64 {
        self.abs() + 20
    }
}

#[model]
impl Size for u8 {
    fn abs(self) -> i64 {
        i64::from(self) + 30
    }
}

#[model]
fn size(value: impl Size) -> i64 {
    value.abs()
}

#[model]
fn named_as_in_the_library(x: u8) -> i64 {
    size(5 - i64::from(x)) + 100 * x.abs()
}

#[model]
fn or_zero(option: Option<i64>) -> i64 {
    option.unwrap_or(0)
}

#[model]
fn small(x: u8) -> Option<u8> {
    if x < 7 { Some(x) } else { None }
}

#[model]
fn after_a_change_of_type(x: u8) -> i64 {
    or_zero(small(x).map(i64::from))
}

trait Search {
    fn contains(&self, wanted: &i64) -> bool;
}

#[model]
impl Search for [i64; 1] {
    fn contains(&self, _: &i64) -> bool {
        true
    }
}

#[model]
fn of_two_meanings(x: i64) -> bool {
    if x < 0 { [x].contains(&1) } else { (x..0).eq(1..1) }
}

#[test]
fn a_method_of_two_meanings_is_refused() {
    assert_has(
        &panic_of(|| of_two_meanings::program(-1)),
        &["several functions are called `contains`"],
    );
    assert_has(&panic_of(|| of_two_meanings::program(1)), &["does not support `Range<i64>::eq`"]);
}
