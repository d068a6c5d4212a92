//! The row "Control".

use prob_loop::model;

use crate::harness::{assert_has, exact, panic_of};

agree!(
    patterns,
    slice_patterns,
    guard_for_each_alternative,
    let_forms,
    loop_values,
    labels,
    while_let,
    mutable_iteration,
    early_returns,
    question_marks,
    shadowing,
    destructuring,
    short_circuits,
    chosen_reference,
    order_of_evaluation,
);

const LIMIT: u8 = 9;

#[model]
fn patterns(x: u8) -> i64 {
    match (x, x as i8 - 4) {
        (0 | 1, _) => 1,
        (_, ..=-1) => 2,
        (LIMIT, _) => 3,
        (small @ 4..6, offset) if offset != 0 => small.into(),
        (LIMIT.., ..) => 4,
        (ref other, _) => i64::from(*other) * 10,
    }
}

#[model]
fn slice_patterns(x: u8) -> i64 {
    let mut digits = [x, 2, 3, x / 2];
    let [first, .., last] = &mut digits;
    (*first, *last) = (*last, *first);
    match &digits[..x as usize % 5] {
        [] => 0,
        [only] => i64::from(*only),
        [0 | 1, rest @ ..] => 100 + rest.len() as i64,
        [.., second_last, _] => 1000 + i64::from(*second_last),
    }
}

#[model]
fn guard_for_each_alternative(x: u8) -> i64 {
    let mut tries = 0;
    match (x, 11 - x) {
        (found, _) | (_, found)
            if {
                tries += 1;
                found % 4 == 1
            } =>
        {
            i64::from(found) + 100 * tries
        }
        _ => -tries,
    }
}

#[model]
fn let_forms(x: u8) -> i64 {
    let later;
    let Some(rest) = x.checked_sub(2) else { return x.into() };
    if let Some(half) = rest.checked_div(2)
        && half > 1
        && let 0 | 1 = half % 3
    {
        later = half;
    } else {
        later = 50 + matches!(rest, 1 | 2 if x != 3) as u8;
    }
    later.into()
}

#[model]
fn loop_values(x: u8) -> i64 {
    let (mut value, mut steps) = (u32::from(x) + 1, 0);
    loop {
        if value == 1 {
            break steps;
        }
        value = if value % 2 == 0 { value / 2 } else { 3 * value + 1 };
        steps += 1;
    }
}

#[model]
fn labels(x: u8) -> i64 {
    let mut total = 0;
    let found = 'search: {
        'rows: for row in 1..5 {
            for column in (1..=4).rev() {
                if column == row {
                    continue 'rows;
                } else if row * column == x {
                    break 'search true;
                } else if column == 3 {
                    continue;
                } else if row + column == x {
                    break 'rows;
                }
                total += 1;
            }
        }
        false
    };
    2 * total + i64::from(found)
}

#[model]
fn while_let(x: u8) -> i64 {
    let (mut left, mut total) = (Some(x), 0);
    while let Some(value) = left {
        total = total * 2 + i64::from(value);
        left = value.checked_sub(3);
    }
    total
}

#[model]
fn mutable_iteration(x: u8) -> i64 {
    let (mut short, mut long) = ([1, 2, 3], [1i64; 20]);
    for entry in &mut short {
        *entry *= i64::from(x);
    }
    for (index, entry) in long.iter_mut().enumerate().skip(x as usize) {
        *entry += index as i64;
    }
    let mut total = long[4] + long[19];
    for entry in short {
        total = total * 7 + entry;
    }
    total
}

#[model]
fn early_returns(x: u8) -> i64 {
    for divisor in 2..x {
        if x % divisor == 0 {
            return divisor.into();
        }
    }
    -1
}

#[model]
enum Problem {
    Odd,
    Large(u8),
}

#[model]
impl From<u8> for Problem {
    fn from(value: u8) -> Self {
        Self::Large(value)
    }
}

#[model]
fn halved(x: u8) -> Result<u8, Problem> {
    let small = if x < 9 { Ok(x) } else { Err(x) }?;
    let half = (small % 2 == 0).then_some(small / 2).ok_or(Problem::Odd)?;
    Ok(half)
}

#[model]
fn question_marks(x: u8) -> i64 {
    let twice = || Some(x.checked_sub(3)?.checked_mul(40)? / 2);
    let first = match halved(x) {
        Ok(half) => half.into(),
        Err(Problem::Odd) => -1,
        Err(Problem::Large(value)) => -i64::from(value),
    };
    first * 1000 + twice().map_or(999, i64::from)
}

#[model]
fn shadowing(x: u8) -> i64 {
    let x = i64::from(x) + 1;
    let result = {
        let x = x * 2;
        x + 1
    };
    let steps =
        if let Some(x) = x.checked_sub(i64::MAX - 3).filter(|_| x > 5) { x % 10 } else { x };
    result * 100 + steps + x
}

#[model]
fn destructuring(x: u8) -> i64 {
    let (mut previous, mut current, mut kept) = (0, 1, [0; 2]);
    for _ in 0..x {
        (previous, current) = (current, previous + current);
        [kept[1], _, kept[0]] = [kept[0], 5, previous];
    }
    current * 10_000 + kept[0] * 100 + kept[1]
}

#[model]
fn bump(counter: &mut i64, outcome: bool) -> bool {
    *counter = *counter * 2 + 1;
    outcome
}

#[model]
fn short_circuits(x: u8) -> i64 {
    let mut calls = 0;
    let lazy = bump(&mut calls, x > 3) && bump(&mut calls, x > 7) || !bump(&mut calls, x % 2 == 0);
    let eager = bump(&mut calls, x > 3) & bump(&mut calls, x > 7) ^ (x == 5) | (x == 0);
    calls * 4 + 2 * i64::from(lazy) + i64::from(eager)
}

#[model]
fn chosen_reference(x: u8) -> i64 {
    let (mut first, mut second) = ((0, 0), (0, 0));
    let (mut active, mut waiting) =
        if x % 2 == 0 { (&mut first, &mut second) } else { (&mut second, &mut first) };
    for turn in 0..x {
        active.0 += i64::from(turn);
        waiting.1 += 1;
        std::mem::swap(&mut active, &mut waiting);
    }
    first.0 * 1_000_000 + first.1 * 10_000 + second.0 * 100 + second.1
}

#[model]
fn order_of_evaluation(x: u8) -> i64 {
    let (mut index, mut entries) = (x as usize % 2, [10, 20, 30]);
    entries[index] += {
        index += 1;
        1
    };
    let mut value = i64::from(x);
    let sum = value
        + {
            value *= 2;
            value
        }
        + value.min({
            value += 100;
            7
        });
    (sum + value) * 1_000_000 + entries[0] * 10_000 + entries[1] * 100 + entries[2]
}

#[test]
fn steps_count_the_bodies_of_loops_in_callees_too() {
    #[model]
    fn inner(count: u32) -> u32 {
        let mut left = count;
        while left > 0 {
            left -= 1;
        }
        count
    }
    #[model]
    fn outer(hidden_rounds: u32) -> u32 {
        let mut total = (0..hidden_rounds).map(|round| round % 2).sum();
        for count in [1, 2, 3] {
            total += inner(count);
        }
        for _ in (0..10).filter(|round| round % 5 == 0) {}
        loop {
            break total;
        }
    }
    for hidden_rounds in [0, 4, 100] {
        assert_eq!(exact(&outer::program(hidden_rounds), "mean(steps)"), "12");
    }
}

#[test]
fn steps_are_over_all_runs_even_beside_the_loop_of_an_iterator() {
    #[model]
    fn may_hang(chance: f64) -> u32 {
        let total = (0..100).map(|round| round % 2).sum();
        for _ in 0..rand::random_range(1..=2) {}
        if rand::random_bool(chance) {
            #[allow(clippy::empty_loop)]
            loop {}
        }
        total
    }
    let (sure, unsure) = (may_hang::program(0.0), may_hang::program(0.25));
    assert_eq!(exact(&sure, "mean(steps)"), "3/2");
    assert_eq!(exact(&sure, "probability(steps > 1)"), "1/2");
    assert_eq!(unsure.analysis().ask("mean(steps)").unwrap().to_string(), "inf");
    assert_eq!(exact(&unsure, "probability(steps > 1)"), "5/8");
    assert_eq!(exact(&unsure, "probability(5 <= steps)"), "1/4");
    assert_eq!(exact(&unsure, "mean(steps given true)"), "3/2");
    assert_has(
        &panic_of(|| prob_loop::assert_proved!(may_hang::program(0.25), mean(steps) <= 2)),
        &["refuted"],
    );

    let simulator = may_hang::program(0.25).simulator().unwrap().seed(1).runs(100).max_steps(500);
    assert_eq!(simulator.estimate("mean(steps)").unwrap().upper(), f64::INFINITY);
}
