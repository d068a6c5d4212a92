//! Places that a pattern, a reference or an operator reaches.

use std::ops::AddAssign;

use prob_loop::model;

agree!(
    assigned_rest_of_an_array,
    in_a_variant_of_one_of_two,
    found_before_an_operand,
    counts_of_an_iterator_that_resumes,
    long_array_in_the_test_of_a_loop,
);

#[model]
fn assigned_rest_of_an_array(x: u8) -> i64 {
    let mut row = [i64::from(x), 2, 3];
    let [head, rest @ ..] = &mut row;
    *rest = [7, *head];
    row[1] + 10 * row[2]
}

#[model]
fn in_a_variant_of_one_of_two(x: u8) -> i64 {
    let (mut none, mut some) = (None, Some((1, 2)));
    if let Some(pair) = if x < 5 { &mut none } else { &mut some } {
        pair.0 += 1;
    }
    some.map_or(0, |pair| pair.0)
}

#[model]
fn bump(counter: &mut u8) -> u8 {
    *counter += 1;
    *counter
}

#[model]
fn add_at<T: AddAssign + From<u8>>(row: &mut [T; 4], mut counter: u8) {
    row[usize::from(bump(&mut counter))] += T::from(bump(&mut counter));
}

/// Only between two primitive numbers does `+=` evaluate its operand first.
#[model]
fn found_before_an_operand(x: u8) -> i64 {
    let (mut row, mut counter) = ([0; 4], x % 2);
    add_at(&mut row, counter);
    row[usize::from(bump(&mut counter))] += &bump(&mut counter);
    row.iter().fold(0, |digits, &digit: &u8| 10 * digits + i64::from(digit))
}

/// Gives `None` for each multiple of 4, and goes on.
#[model]
struct Gaps(i64);

#[model]
impl Iterator for Gaps {
    type Item = i64;

    fn next(&mut self) -> Option<i64> {
        self.0 += 1;
        (self.0 % 4 != 0).then_some(self.0)
    }
}

#[model]
fn counts_of_an_iterator_that_resumes(x: u8) -> i64 {
    let (mut taken, mut rest, mut digits) = (Gaps(x.into()).take(2), Gaps(x.into()).skip(2), 0);
    for item in [taken.next(), taken.next(), taken.next(), rest.next(), rest.next()] {
        digits = 20 * digits + item.unwrap_or(0);
    }
    digits
}

/// Always 1, since the array is new at each call.
#[model]
fn marks(place: u8) -> u8 {
    let mut seen = [0; 40];
    seen[usize::from(place)] += 1;
    seen[usize::from(place / 2)] + seen[usize::from(place)]
}

#[model]
fn long_array_in_the_test_of_a_loop(x: u8) -> i64 {
    let mut place = x + 1;
    while marks(place) + place < 30 {
        place += 1;
    }
    place.into()
}
