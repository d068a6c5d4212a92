//! Draws that are replaced by their means, which are no values of the program.

use crate::assert_near;

#[test]
fn the_mean_of_a_whole_draw_is_not_rounded() {
    let weights = (0..10).map(|digit| (f64::from(digit), 0.999_f64.powi(digit)));
    let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
    let digit: f64 = weights.map(|(digit, weight)| digit * weight / total).sum();
    let prize = "won = bernoulli(1/10) * (1 + geometric(1/1000) % 10)";
    assert_near(prize, "mean(won)", (1.0 + digit) / 10.0);

    assert_near("won = bernoulli(1/2) * (geometric(1/100) > 3)", "mean(won)", 0.480298005);
}

#[test]
fn a_continuous_draw_keeps_its_mean_among_the_tries_of_another() {
    assert_near("won = normal(2, variance = 1) * (geometric(1/100) > 1)", "mean(won)", 1.9602);
}
