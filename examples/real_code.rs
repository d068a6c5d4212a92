//! Finds the bias of a naive shuffle, and then proves Fisher–Yates fair. Both are plain Rust: the
//! functions that are proved are the ones that run.

use prob_loop::{AnalysisError, assert_proved, model};
use rand::{Rng, RngExt};

const CARDS: usize = 4;

/// Swaps each card with any card, also with those that are settled.
#[model]
fn naive(cards: &mut [usize], rng: &mut impl Rng) {
    for index in 0..cards.len() {
        cards.swap(index, rng.random_range(0..cards.len()));
    }
}

#[model]
fn fisher_yates(cards: &mut [usize], rng: &mut impl Rng) {
    for index in 1..cards.len() {
        cards.swap(index, rng.random_range(0..=index));
    }
}

/// The order of the cards 1 to 4 after a shuffle, as a number such as 2143.
#[model]
fn order(is_naive: bool, rng: &mut impl Rng) -> usize {
    let mut cards: [usize; CARDS] = std::array::from_fn(|index| index + 1);
    if is_naive {
        naive(&mut cards, rng);
    } else {
        fisher_yates(&mut cards, rng);
    }
    cards.iter().fold(0, |digits, card| 10 * digits + card)
}

fn main() -> Result<(), AnalysisError> {
    println!("One real shuffle: {}", order(false, &mut rand::rng()));

    let biased = order::program(true).analysis().distribution("result")?;
    let mut orders = Vec::from_iter(biased.values());
    orders.sort_by_key(|order| order.probability().exact());
    println!("Each of the 24 orders should have the probability 1/24. After the naive shuffle:");
    for order in [orders[0], orders[orders.len() - 1]] {
        println!("  {} has {}", order.value, order.probability());
    }

    let fair = order::program(false);
    for order in orders {
        let chance = fair.analysis().ask(&format!("probability(result == {})", order.value))?;
        assert_eq!(chance.to_string(), "1/24");
    }
    assert_proved!(fair, past, mean(steps) == 3);
    println!("After Fisher–Yates, each is proved to have exactly 1/24.");
    Ok(())
}
