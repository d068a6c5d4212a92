//! A crate that ships its code, and has `prob-loop` only for its tests.

use rand::{Rng, RngExt};
use std::time::Duration;

const MAX_ATTEMPTS: u32 = 8;

#[cfg_attr(test, prob_loop::model)]
pub struct Backoff {
    attempt: u32,
    base_ms: u64,
}

#[cfg_attr(test, prob_loop::model)]
impl Backoff {
    pub fn new(base_ms: u64) -> Self {
        Self { attempt: 0, base_ms }
    }

    pub fn next_delay(&mut self, rng: &mut impl Rng) -> Option<Duration> {
        if self.attempt == MAX_ATTEMPTS {
            return None;
        }
        let ceiling = (self.base_ms << self.attempt).min(5_000);
        self.attempt += 1;
        Some(Duration::from_millis(rng.random_range(0..=ceiling)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A client whose server answers 30% of its calls.
    #[prob_loop::model]
    fn total_wait_ms(base_ms: u64, rng: &mut impl Rng) -> u128 {
        let mut backoff = Backoff::new(base_ms);
        let mut waited = Duration::ZERO;
        while !rng.random_bool(0.3) {
            let Some(delay) = backoff.next_delay(rng) else { break };
            waited += delay;
        }
        waited.as_millis()
    }

    #[test]
    fn waiting_is_bearable() {
        let client = total_wait_ms::program(100); // a `Program`
        prob_loop::assert_proved!(client, mean(result) <= 1000, quantile(result, 0.99) <= 11_000);
    }
}
