//! The first example of the README, word for word.

use rand::{Rng, RngExt};

/// Retries a call that succeeds 30% of the time, with capped backoff and full jitter.
#[cfg_attr(test, prob_loop::model)]
pub fn total_wait_ms(attempts: u32, rng: &mut impl Rng) -> u64 {
    let (mut waited, mut delay) = (0, 100);
    for _ in 0..attempts {
        if rng.random_bool(0.3) {
            break;
        }
        waited += rng.random_range(0..=delay);
        delay = (2 * delay).min(5_000);
    }
    waited
}

#[test]
fn clients_do_not_wait_long() {
    let client = total_wait_ms::program(8); // The arguments, without the generator.
    prob_loop::assert_proved!(client, mean(result) <= 1000, quantile(result, 0.99) <= 11_000);
}
