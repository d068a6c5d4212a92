//! The iterators of the row "Operations".

use prob_loop::model;

agree!(consumers, searches, adaptors, backwards, over_ranges, ties, ties_of_two, by_hand, built);

#[model]
fn digits(x: u8) -> [i64; 5] {
    let x = i64::from(x);
    [x % 4, 3, x / 3, 7 - x, 1]
}

/// A number that depends on each item and on their order.
#[model]
fn spelt(items: impl Iterator<Item = i64>) -> i64 {
    items.fold(1, |so_far, item| (so_far * 23 + item) % 1_000_003)
}

#[model]
fn consumers(x: u8) -> i64 {
    let digits = digits(x);
    let (sum, product) = (digits.iter().sum::<i64>(), digits.iter().product::<i64>());
    let extremes = digits.iter().min().unwrap() * 10 + digits.iter().copied().max().unwrap();
    spelt(
        [
            sum,
            product,
            extremes,
            digits.iter().filter(|&&digit| digit > 1).count() as i64,
            *digits.iter().last().unwrap(),
        ]
        .into_iter(),
    )
}

#[model]
fn searches(x: u8) -> i64 {
    let digits = digits(x);
    let (any, all) =
        (digits.iter().any(|&digit| digit < 0), digits.iter().all(|digit| *digit != 2));
    let position = digits.iter().position(|&digit| digit == 2).map_or(-1, |index| index as i64);
    let found = digits.iter().find_map(|digit| (digit % 2 == 0).then_some(digit * 3)).unwrap_or(9);
    spelt(
        [
            any.into(),
            all.into(),
            position,
            found,
            *digits.iter().find(|&&digit| digit < 2).unwrap(),
        ]
        .into_iter(),
    )
}

#[model]
fn adaptors(x: u8) -> i64 {
    let (digits, count) = (digits(x), x as usize % 4);
    let first = spelt(digits.iter().zip(1..).map(|(digit, weight)| digit * weight).skip(count));
    let second =
        spelt(digits.into_iter().skip_while(|&digit| digit != 3).take_while(|&digit| digit >= 0));
    let third = spelt(
        digits
            .into_iter()
            .take(count)
            .chain(digits.into_iter().step_by(2))
            .filter_map(|digit| digit.checked_div(digit - 1)),
    );
    spelt([first, second, third].into_iter())
}

#[model]
fn backwards(x: u8) -> i64 {
    let (digits, count) = (digits(x), x as usize % 7);
    let first = spelt(digits.iter().enumerate().rev().map(|(index, digit)| index as i64 * digit));
    let second = spelt(digits.iter().rev().enumerate().map(|(index, digit)| index as i64 * digit));
    let third =
        spelt(digits.into_iter().take(count).rev()) + spelt(digits.into_iter().skip(count).rev());
    spelt(
        [
            first,
            second,
            third,
            spelt((0..i64::from(x)).rev().step_by(3)),
            spelt((0..=x).step_by(4).rev().map(i64::from)),
        ]
        .into_iter(),
    )
}

#[model]
fn over_ranges(x: u8) -> i64 {
    let multiples = (0..100).filter(|value| value % (i64::from(x) + 1) == 0).count() as i64;
    multiples
        + 1000 * (250..=255u8).skip(x as usize).map(i64::from).sum::<i64>()
        + (5..x).len() as i64
}

#[model]
fn ties(x: u8) -> i64 {
    let digits = digits(x);
    let last = (0..5).max_by_key(|&index| digits[index]).unwrap();
    let first = digits.iter().enumerate().min_by_key(|(_, digit)| **digit).unwrap().0;
    let by = (0..5).max_by(|&left, &right| digits[right].cmp(&digits[left])).unwrap();
    (100 * last + 10 * first + by) as i64
}

#[model]
fn ties_of_two(x: u8) -> i64 {
    use std::cmp::{self, min_by_key};
    let (a, b, mut shown) = (i64::from(x), 13, 0);
    let mut key = |value: &i64| {
        shown = shown * 17 + value;
        value % 3
    };
    let keyed = [min_by_key(a, b, &mut key), cmp::max_by_key(a, b, &mut key)];
    // This is no order, so it tells which value comes first.
    let lopsided = |left: &i64, right: &i64| (left % 4).cmp(&(right % 3));
    let compared = [cmp::min_by(a, b, lopsided), cmp::max_by(a, b, lopsided)];
    spelt(keyed.into_iter().chain(compared)) + shown
}

#[model]
fn by_hand(x: u8) -> i64 {
    let mut items = digits(x).into_iter().filter(|&digit| digit != 1);
    let (first, last) = (items.next().unwrap_or(-1), items.next_back().unwrap_or(-1));
    let mut rest = 0..i64::from(x);
    spelt(
        [
            first,
            last,
            items.nth(1).unwrap_or(-1),
            rest.nth(4).unwrap_or(-1),
            rest.next().unwrap_or(-1),
        ]
        .into_iter(),
    )
}

#[model]
fn built(x: u8) -> i64 {
    let mut next = i64::from(x);
    let squares: [i64; 4] = std::array::from_fn(|index| index as i64 * next);
    let repeated = std::iter::repeat_with(|| {
        next += 2;
        next
    });
    let even: Vec<i64> = repeated.take(3).chain(squares).filter(|value| value % 2 == 0).collect();
    spelt(even.iter().copied()) + next + even.len() as i64
}
