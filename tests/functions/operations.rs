//! The row "Operations", but for iterators.

use std::cmp::Ordering;
use std::time::Duration;

use prob_loop::model;

use crate::harness::{assert_near, exact};

agree!(
    division,
    bits_of_signed,
    shifts,
    casts,
    checked_forms,
    saturating_and_wrapping,
    counting_bits,
    integer_methods,
    float_methods,
    duration_methods,
    option_methods,
    result_methods,
    memory,
    slice_methods,
    conversions,
    assertions_and_logs,
);

/// Mixes `value` into `hash`, so that one result depends on many.
#[model]
fn mix(hash: &mut i64, value: i64) {
    *hash = (*hash * 31 + value % 1_000_003) % 1_000_000_007;
}

#[model]
fn mixed<const N: usize>(values: [i64; N]) -> i64 {
    let mut hash = 0;
    for value in values {
        mix(&mut hash, value);
    }
    hash
}

#[model]
fn division(x: u8) -> i64 {
    let (above, below) = (i64::from(x) * 5 - 27, 2 * (i64::from(x) % 4) - 3);
    mixed([
        above / below,
        above % below,
        above.div_euclid(below),
        above.rem_euclid(below),
        above / 4,
        above % -4,
    ])
}

#[model]
fn bits_of_signed(x: u8) -> i64 {
    let (left, right) = ((x * 21) as i8, 5 - x as i8);
    mixed(
        [left & right, left | right, left ^ right, !left, left & -6, left | 0x15, left ^ i8::MIN]
            .map(i64::from),
    )
}

#[model]
fn shifts(x: u8) -> i64 {
    let (byte, signed, count) = (x * 23, 3 - x as i8, x % 8);
    mixed([
        (byte << count).into(),
        (byte >> count).into(),
        (signed << count).into(),
        (signed >> 1).into(),
        byte.wrapping_shl(x.into()).into(),
        byte.checked_shr(x.into()).map_or(-1, i64::from),
        (byte & (1 << count)).into(),
        byte.rotate_right(x.into()).into(),
    ])
}

#[model]
fn casts(x: u8) -> i64 {
    let (whole, real) = (i32::from(x) * 70 - 400, f64::from(x) * 33.5 - 150.25);
    mixed([
        whole as u8 as i64,
        whole as i8 as i64,
        whole as u32 as i64,
        whole as u64 as i16 as i64,
        real as u8 as i64,
        real as i8 as i64,
        (x > 4) as i64,
    ])
}

#[model]
fn or_marker(value: Option<i8>) -> i64 {
    value.map_or(999, i64::from)
}

#[model]
fn checked_forms(x: u8) -> i64 {
    let (left, right) = (i8::MIN + x as i8 / 4 * 60, x as i8 % 4 - 2);
    mixed(
        [
            left.checked_add(right),
            left.checked_sub(right),
            left.checked_mul(right),
            left.checked_div(right),
            left.checked_rem(right),
            left.checked_neg(),
            left.checked_abs(),
            right.checked_pow(x.into()),
            left.checked_rem_euclid(right),
        ]
        .map(or_marker),
    )
}

#[model]
fn saturating_and_wrapping(x: u8) -> i64 {
    let (byte, signed) = (x * 23, i8::MIN + x as i8 * 11);
    let (sum, has_carry) = byte.overflowing_add(100);
    mixed([
        byte.saturating_add(99).into(),
        byte.saturating_sub(99).into(),
        byte.wrapping_mul(7).into(),
        byte.wrapping_neg().into(),
        3u8.saturating_pow(x.into()).into(),
        3u8.wrapping_pow(x.into()).into(),
        signed.saturating_mul(2).into(),
        signed.wrapping_abs().into(),
        signed.saturating_neg().into(),
        byte.saturating_add_signed(signed).into(),
        sum.into(),
        has_carry.into(),
    ])
}

#[model]
fn counting_bits(x: u8) -> i64 {
    let (word, signed) = (u16::from(x) * 52, 4 - x as i8);
    mixed(
        [
            word.count_ones(),
            word.count_zeros(),
            word.trailing_zeros(),
            word.leading_zeros(),
            signed.leading_ones(),
            signed.trailing_ones(),
            (word + 1).ilog2(),
            (word + 1).ilog10(),
            word.swap_bytes().into(),
            x.reverse_bits().into(),
        ]
        .map(i64::from),
    )
}

#[model]
fn integer_methods(x: u8) -> i64 {
    let signed = i64::from(x) - 5;
    mixed([
        signed.abs(),
        signed.signum(),
        signed.pow(3),
        signed.clamp(-2, 3),
        signed.unsigned_abs() as i64,
        x.abs_diff(7).into(),
        x.div_ceil(5).into(),
        x.next_power_of_two().into(),
        x.is_power_of_two().into(),
        x.next_multiple_of(4).into(),
        x.isqrt().into(),
        x.is_multiple_of(3).into(),
        signed.is_negative().into(),
        signed.midpoint(2),
        (x.cmp(&4).reverse() == Ordering::Less).into(),
    ])
}

#[model]
fn float_methods(x: u8) -> i64 {
    let real = f64::from(x) * 0.75 - 3.5;
    let results = [
        real.floor(),
        real.ceil(),
        real.round(),
        real.trunc(),
        real.fract(),
        real.abs(),
        real.signum(),
        real % 1.5,
        real.rem_euclid(1.5),
        real.powi(2),
        real.clamp(-1.0, 2.0),
        real.mul_add(2.0, 1.0),
        (real * real).sqrt(),
        2f64.powf(x.into()),
        0.5f64.powi(i32::from(x) - 8),
    ];
    mixed(results.map(|result| (result * 16.0) as i64))
}

#[model]
fn duration_methods(x: u8) -> i64 {
    let (delay, second) = (Duration::from_millis(250) * u32::from(x), Duration::from_secs(1));
    let results = [
        delay + second,
        delay.saturating_sub(second),
        delay.checked_sub(second).unwrap_or(Duration::new(9, 5_000_000)),
        delay / 2,
        3 * delay,
        delay.mul_f64(1.5),
        delay.min(second),
        delay.abs_diff(second),
        Duration::from_secs_f64(delay.as_secs_f64() / 2.0),
    ];
    mixed(results.map(|result| result.as_millis() as i64))
        + delay.as_secs() as i64
        + i64::from(delay.subsec_millis())
        + (delay > second) as i64
        + delay.is_zero() as i64
}

#[model]
fn option_methods(x: u8) -> i64 {
    let (mut first, second) = ((x % 2 == 0).then(|| i64::from(x) + 1), (x % 3 == 0).then_some(7));
    let before = mixed([
        first.or(second).unwrap_or(-1),
        first.and(second).unwrap_or_default(),
        first.xor(second).unwrap_or_else(|| -i64::from(x)),
        first.zip(second).map_or(0, |(a, b)| a * b),
        first.is_some_and(|value| value > 4).into(),
        first.is_none_or(|value| value > 4).into(),
        first.and_then(|value| value.checked_sub(3)).map_or_else(|| 50, |value| value * 2),
    ]);
    *first.get_or_insert(40) += 1;
    before + first.replace(3).expect("it was set") + first.take().unwrap() + first.is_none() as i64
}

#[model]
fn result_methods(x: u8) -> i64 {
    let result = if x % 3 == 0 { Err(x) } else { Ok(i64::from(x)) };
    mixed([
        result.is_ok().into(),
        result.unwrap_or(-1),
        result.map(|value| value + 1).unwrap_or_else(i64::from),
        result.map_err(|error| error + 1).err().map_or(0, i64::from),
        result.and_then(|value| if value > 4 { Err(0) } else { Ok(value) }).ok().unwrap_or(77),
    ])
}

#[model]
fn memory(x: u8) -> i64 {
    let (mut first, mut second) = ([i64::from(x), 1], [2, 3]);
    std::mem::swap(&mut first, &mut second);
    let old = std::mem::replace(&mut second[x as usize % 2], 9);
    mixed([old, std::mem::take(&mut first[0]), first[0], second[0], second[1]])
}

#[model]
fn slice_methods(x: u8) -> i64 {
    let (mut entries, at) = ([5, i64::from(x), 3, 8, 11 - i64::from(x)], x as usize % 5);
    let found = entries.contains(&7) as i64 + entries.get(x as usize).copied().unwrap_or(-1);
    entries.swap(0, at);
    entries[at..].reverse();
    entries.rotate_left(at);
    let mut sorted = entries;
    sorted.sort_unstable();
    entries[..at / 2].fill(0);
    mixed([
        found,
        mixed(entries),
        mixed(sorted),
        *entries.last().unwrap(),
        entries[..at].is_empty().into(),
    ])
}

#[model]
fn conversions(x: u8) -> i64 {
    let wide: i32 = (x * 20).into();
    let narrow: Result<u8, _> = (wide - 50).try_into();
    i8::try_from(wide).map_or(-1, i64::from) * 1000
        + i64::from(narrow.unwrap_or(255))
        + i64::from(x > 3)
}

#[model]
fn assertions_and_logs(x: u8) -> i64 {
    assert!(x < 12, "{x} is too large");
    assert_eq!(x / 12, 0);
    debug_assert_ne!((x, 1), (12, 1));
    if x > 200 {
        println!("{} {value}", x + 1, value = x / 2);
    }
    #[cfg(unix)]
    log::warn!(target: "tests", "{}", x.to_string());
    x.into()
}

#[test]
fn irrational_results_are_enclosed() {
    #[model]
    fn irrational(x: f64) -> (f64, f64, f64, f64) {
        (x.ln(), x.exp(), x.powf(0.3), x.log2().hypot(1.0))
    }
    let (program, real) = (irrational::program(3.0), irrational(3.0));
    for (index, truth) in [real.0, real.1, real.2, real.3].into_iter().enumerate() {
        assert_near(&program, &format!("mean(result.{index})"), truth);
    }
    assert_eq!(exact(&irrational::program(1.0), "mean(result.0)"), "0");
}

#[test]
fn a_power_may_saturate_far_beyond_its_type() {
    #[model]
    fn power(base: i64, exponent: u32) -> (i64, bool) {
        (base.saturating_pow(exponent), base.checked_pow(exponent).is_some())
    }
    for (base, exponent) in
        [(i64::MAX, 126), (i64::MIN, 127), (-3, u32::MAX - 1), (-2, 63), (-1, u32::MAX)]
    {
        let (program, (value, fits)) = (power::program(base, exponent), power(base, exponent));
        assert_eq!(exact(&program, "mean(result.0)"), value.to_string());
        assert_eq!(exact(&program, "mean(result.1)"), u8::from(fits).to_string());
    }
}
