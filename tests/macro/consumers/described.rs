//! Knows `prob-loop` only as `loops`, denies all that it can, and has `rand` 0.8 or 0.9.

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, unused, warnings, nonstandard_style, rust_2018_idioms)]
#![deny(missing_debug_implementations, missing_copy_implementations, unreachable_pub)]
#![deny(unused_qualifications, unused_results, trivial_casts, trivial_numeric_casts)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]
#![allow(deprecated)]

use core::time::Duration;

use loops::model;
use rand::{Rng, thread_rng};
use rand::prelude::*;

/// Words about the enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[model]
pub enum Side {
    /// One.
    Heads,
    /// The other.
    Tails(u8),
}

/// Words about the struct.
#[model]
#[derive(Debug)]
pub struct Tosses<R> {
    rng: R,
    left: u8,
}

#[model]
impl<R: Rng> Tosses<R> {
    /// Words about the method.
    pub const fn new(rng: R) -> Self {
        Self { rng, left: 3 }
    }
}

#[model]
impl<R: Rng> Iterator for Tosses<R> {
    type Item = Side;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(if self.rng.gen() { Side::Heads } else { Side::Tails(self.rng.gen_range(1..=2)) })
    }
}

const fn doubled(value: u8) -> u8 {
    2 * value
}

#[model]
fn weighted<T: Into<u32> + Copy>(values: &[T]) -> u32 {
    // Only before the edition of 2024 may this pattern have its `&`.
    let odd = values.iter().enumerate().filter(|(index, &value)| index % 2 == 1 && value.into() > 0);
    odd.map(|(_, &value)| value.into()).sum()
}

trait Score {
    fn score(&self, bonus: u32) -> u32;
}

#[model]
impl Score for Side {
    fn score(&self, bonus: u32) -> u32 {
        assert!(bonus < 9, "the bonus is small");
        match self {
            Self::Heads => bonus,
            Self::Tails(_) => panic!("only heads count"),
        }
    }
}

#[model]
struct Twice<S>(S);

#[model]
impl<S: Score> Score for Twice<S> {
    fn score(&self, bonus: u32) -> u32 {
        core::debug_assert_ne!(bonus, 1);
        2 * Score::score(&self.0, bonus)
    }
}

/// Words about the function.
#[model]
#[expect(clippy::cast_possible_truncation, reason = "there are three tosses")]
pub fn game(rng: &mut impl Rng) -> (u8, bool, u32, Duration) {
    let heads = Tosses::new(thread_rng()).filter(|side| *side == Side::Heads).count() as u8;
    let mut cards = [1_u8, 2, 6];
    cards.shuffle(rng);
    let mut waited = Duration::ZERO;
    while rng.gen_ratio(1, 2) && !matches!(cards.choose(rng), None | Some(0)) {
        waited += Duration::from_secs(doubled(1).into());
    }
    (heads, rng.gen_bool(0.25), weighted(&cards) + Twice(Side::Heads).score(0), waited)
}

#[test]
fn the_older_names_are_the_same_draws() {
    let game = game::program();
    loops::assert_proved!(game, mean(result.0) == 1.5, probability(result.1) == 0.25);
    loops::assert_proved!(game, mean(result.2) == 3, mean(result.3) == 2);
}
