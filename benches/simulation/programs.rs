//! The programs under test: each with the macro, and as one would write it by hand.

use prob_loop::prob_program;
use rand::RngExt;
use rand::rngs::SmallRng;

use crate::loops::{MAX_STEPS, by_hand};

prob_program! {
    pub struct Queue;
    let length = 0;
    let dropped = 0;
    while dropped < 5 {
        if bernoulli(0.48) {
            if length < 12 { length += 1; } else { dropped += 1; }
        }
        if bernoulli(0.5) { length = max(length - 1, 0); }
    }
}

pub const QUEUE_FILE: &str = "
length = 0
dropped = 0
while dropped < 5:
    if bernoulli(0.48):
        if length < 12:
            length = length + 1
        else:
            dropped = dropped + 1
    if bernoulli(0.5):
        length = max(length - 1, 0)
";

by_hand!(queue(rng) { length = 0.0, dropped = 0.0 } while dropped < 5.0 => {
    if rng.random_bool(0.48) {
        if length < 12.0 { length += 1.0 } else { dropped += 1.0 }
    }
    if rng.random_bool(0.5) {
        length = (length - 1.0).max(0.0);
    }
});

prob_program! {
    pub struct Backoff;
    let attempt = 0;
    let delay = 100;
    let waited = 0;
    while attempt < 8 {
        if bernoulli(0.3) { break; }
        waited += discrete_uniform(0, delay);
        delay = min(2*delay, 5000);
        attempt += 1;
    }
}

#[inline(always)]
pub fn backoff(rng: &mut SmallRng) -> (u64, f64) {
    let (mut attempt, mut delay, mut waited, mut steps) = (0_u32, 100, 0, 0);
    while attempt < 8 {
        steps += 1;
        if rng.random_bool(0.3) {
            break;
        }
        waited += rng.random_range(0..=delay);
        delay = u32::min(2 * delay, 5000);
        attempt += 1;
    }
    (steps, f64::from(attempt + delay + waited))
}

prob_program! {
    /// Twenty packets, each sent until it gets through.
    pub struct Resend;
    let lost = 0;
    for packet in 0..20 {
        while bernoulli(0.6) { lost += 1; }
    }
}

#[inline(always)]
pub fn resend(rng: &mut SmallRng) -> (u64, f64) {
    let (mut lost, mut steps) = (0.0, 0);
    for _ in 0..20 {
        steps += 1;
        while rng.random_bool(0.6) && steps < MAX_STEPS {
            lost += 1.0;
            steps += 1;
        }
    }
    (steps, lost)
}

prob_program! {
    pub struct Rumour;
    let heard = 1;
    while heard < 60 {
        if bernoulli(heard * (60 - heard) / 1800) { heard += 1; }
    }
}

by_hand!(rumour(rng) { heard = 1.0 } while heard < 60.0 => {
    if rng.random_bool(heard * (60.0 - heard) / 1800.0) {
        heard += 1.0;
    }
});

prob_program! {
    /// The waiting times of a queue, until one is long.
    pub struct Waiting;
    let wait = 0;
    while wait < 12 {
        wait = max(wait + exponential(1) - exponential(0.9), 0);
    }
}

by_hand!(waiting(rng) { wait = 0.0 } while wait < 12.0 => {
    let [service, gap]: [f64; 2] = [(); 2].map(|()| rng.sample(rand_distr::Exp1));
    wait = (wait + service - gap / 0.9).max(0.0);
});
