//! The simulator, through the public API.

mod arrays;
mod comparing;
mod draws;
mod estimates;
mod exact;
mod functions;
mod kernels;
#[cfg(feature = "plot")]
mod plots;
mod printing;
mod programs;
mod reproducible;
mod rounding;
mod statistics;
#[cfg(feature = "serde")]
mod stored;
mod values;

use prob_loop::{Loop, Program, Simulator};

const WALK: &str = "x = 3\nwhile x > 0:\n x = x + 1 @ 0.45; x - 1";

fn read(text: &str) -> Loop {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn simulator(text: &str) -> Simulator {
    read(text).simulator().unwrap()
}

/// The simulator of a program in which `|` ends a line.
fn program(text: &str) -> Simulator {
    let read = text.replace('|', "\n").parse::<Program>();
    read.unwrap_or_else(|error| panic!("{error}")).simulator().unwrap()
}

/// Asserts that `count` in `runs` lies within four standard errors of `probability`.
#[track_caller]
fn assert_frequency(count: u64, runs: u64, probability: f64) {
    let error = (probability * (1.0 - probability) / runs as f64).sqrt();
    let frequency = count as f64 / runs as f64;
    assert!((frequency - probability).abs() <= 4.0 * error, "{frequency} is not {probability}");
}
