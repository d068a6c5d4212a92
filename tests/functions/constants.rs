//! The row "Constants".

use std::ops::RangeInclusive;
use std::time::Duration;

use prob_loop::model;

use crate::harness::exact;

agree!(items, constant_functions, literals);

#[model]
#[derive(Clone, Copy)]
enum Mode {
    Off,
    Scaled { by: u8 },
}

#[model]
struct Config {
    name: &'static str,
    modes: [Mode; 2],
    window: RangeInclusive<u8>,
    timeout: Option<Duration>,
}

const CONFIG: Config = Config {
    name: "a",
    modes: [Mode::Off, Mode::Scaled { by: 3 }],
    window: 2..=5,
    timeout: Some(Duration::from_millis(1500)),
};
static SQUARES: [u16; 20] = {
    let (mut squares, mut index) = ([0; 20], 0);
    while index < 20 {
        squares[index] = (index * index) as u16;
        index += 1;
    }
    squares
};

#[model]
fn items(x: u8) -> i64 {
    log::debug!("{}", CONFIG.name);
    let factor = if let Mode::Scaled { by } = CONFIG.modes[x as usize % 2] { by } else { 1 };
    let timeout = CONFIG.timeout.unwrap().as_millis() as i64;
    i64::from(SQUARES[x as usize] * u16::from(factor))
        + timeout * CONFIG.window.contains(&x) as i64
        + i64::from(u8::BITS)
        + cfg!(test) as i64
        + b"abcdefghijkl"[x as usize] as i64
}

const fn factorial(count: u32) -> i64 {
    if count == 0 { 1 } else { count as i64 * factorial(count - 1) }
}

const DEPTH: u32 = 3;

#[model]
fn constant_functions(x: u8) -> i64 {
    i64::from(x) * factorial(DEPTH + 2)
        + const { factorial(4) }
        + size_of::<u16>() as i64
        + factorial(factorial(3) as u32)
}

#[model]
#[allow(clippy::unnecessary_cast)]
fn literals(x: u8) -> i64 {
    let inferred = 1;
    let wide: u64 = (inferred << 40) + u64::from(x);
    wide as i64
        + 3_000_000_000 as i64
        + !0 as u8 as i64
        + -128i8 as i64
        + 2.9 as i64
        + 0x_ff
        + (7 as f64 / 2.0) as i64
}

#[test]
fn arguments_of_program_are_constants_of_any_supported_type() {
    #[model]
    fn waited(config: &Config, weights: &[f32], extra: Vec<(u8, bool)>, count: &mut u8) -> f64 {
        *count += extra[1].0;
        config.timeout.unwrap().as_secs_f64() + f64::from(weights[0]) + f64::from(*count)
    }
    let program = waited::program(&CONFIG, &[0.1], vec![(1, true), (2, false)], &mut 3);
    assert_eq!(exact(&program, "mean(result)"), "33/5");
}

#[test]
fn a_call_without_arguments_is_not_frozen() {
    #[model]
    fn coin() -> bool {
        rand::random()
    }
    #[model]
    fn twice() -> bool {
        coin() != coin()
    }
    assert_eq!(exact(&twice::program(), "probability(result)"), "1/2");
}
