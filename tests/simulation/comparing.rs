//! Real code against its model.

use prob_loop::{Comparison, SimulationError, prob_program};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::program;

prob_program! {
    struct Backoff;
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

fn observe(count: usize, mut one: impl FnMut(&mut StdRng) -> f64) -> Vec<f64> {
    let rng = &mut StdRng::seed_from_u64(1);
    (0..count).map(|_| one(rng)).collect()
}

/// The total wait and the last delay.
fn client(rng: &mut StdRng, success: f64, attempts: u32, cap: u32) -> [f64; 2] {
    let (mut delay, mut waited) = (100, 0);
    for _ in 0..attempts {
        if rng.random_bool(success) {
            break;
        }
        waited += rng.random_range(0..=delay);
        delay = cap.min(2 * delay);
    }
    [waited, delay].map(f64::from)
}

fn waits(success: f64, attempts: u32) -> Comparison {
    let observed = observe(20_000, |rng| client(rng, success, attempts, 5000)[0]);
    Backoff::simulator().compare("waited", observed).unwrap()
}

#[test]
fn a_right_implementation_agrees_and_is_told_what_could_have_been_seen() {
    let comparison = waits(0.3, 8);
    assert!(comparison.agrees() && (0.02..0.03).contains(&comparison.resolution()), "{comparison}");
    assert!(comparison.to_string().contains("percentage points"), "{comparison}");
}

#[test]
fn a_probability_that_is_off_by_a_twentieth_is_caught() {
    let comparison = waits(0.315, 8);
    assert!(!comparison.agrees(), "{comparison}");
}

#[test]
fn a_cap_that_is_off_by_one_is_caught() {
    let attempts = waits(0.3, 9);
    assert!(!attempts.agrees() && attempts.to_string().contains("it is >"), "{attempts}");
    for (cap, place) in [(4999, "it is"), (5001, "it is > 5000: in")] {
        let observed = observe(1000, |rng| client(rng, 0.3, 8, cap)[1]);
        let delays = Backoff::simulator().compare("delay", observed).unwrap();
        let text = delays.to_string();
        assert!(!delays.agrees() && text.contains(place) && text.contains("5000"), "{text}");
    }
}

#[test]
fn false_alarms_keep_to_their_rate_with_ties() {
    let die = program("x = discrete_uniform(1, 4)").false_alarm_rate(0.3).threads(1);
    let rng = &mut StdRng::seed_from_u64(2);
    let alarms = (0..40).filter(|&seed| {
        let observed = (0..50).map(|_| rng.random_range(1..=4));
        !die.seed(seed).compare("x", observed).unwrap().agrees()
    });
    assert!(alarms.count() <= 12);
    // The rate is what decides.
    let observed = [[1; 25], [2; 25], [3; 25], [1; 25], [4; 25]].concat();
    assert!(!die.compare("x", observed.clone()).unwrap().agrees());
    assert!(die.false_alarm_rate(1e-9).compare("x", observed).unwrap().agrees());
}

#[test]
fn rounding_is_no_difference_but_a_unit_of_a_large_count_is() {
    let model = program("x = 0.1 @ 1/2; -0.2|x = x + 0.2");
    let observed = observe(500, |rng| if rng.random() { 0.1 + 0.2 } else { 0.1 + 0.2 - 0.3 });
    assert!(model.compare("x", observed).unwrap().agrees());
    assert!(!program("x = 1e12").compare("x", [1e12 + 1.0; 50]).unwrap().agrees());
}

#[test]
fn cut_off_runs_blunt_the_test_and_do_not_bias_it() {
    let model = program("n = 0|while bernoulli(0.8):| n = n + 1").max_steps(6);
    let tries = |p| observe(3000, |rng| (0..).take_while(|_| rng.random_bool(p)).count() as f64);
    let right = model.compare("n", tries(0.8)).unwrap();
    assert!(right.agrees() && right.resolution() > 0.2, "{right}");
    assert!(right.to_string().contains("runs that were cut off"), "{right}");
    assert!(!model.compare("n", tries(0.9)).unwrap().agrees());
}

#[test]
fn observations_that_cannot_be_tested_are_errors() {
    let coin = program("x = bernoulli(0.5)");
    assert_eq!(coin.compare("x", [0.0; 0]), Err(SimulationError::NoObservations));
    assert_eq!(coin.compare("x", [0.0, f64::NAN]), Err(SimulationError::NotANumber(1)));
    assert!(matches!(coin.compare("y", [0.0]), Err(SimulationError::InvalidExpression(_))));
    assert!(coin.compare("x", [7.0]).unwrap_err().to_string().contains("too few"));
    let endless = program("x = 0|while true:| x = bernoulli(0.5)").max_steps(9);
    assert!(endless.compare("x", [0.0; 99]).unwrap_err().to_string().contains("100 cut off"));
}

#[test]
fn an_infinite_observation_lies_beyond_all_others() {
    for (sign, words) in [(1.0, "> 1:"), (-1.0, "< 0:")] {
        let observed = [0.0, 1.0, sign * f64::INFINITY].repeat(20);
        let comparison = program("x = bernoulli(0.5)").compare("x", observed).unwrap();
        assert!(!comparison.agrees() && comparison.to_string().contains(words), "{comparison}");
    }
    let observed = [f64::INFINITY, f64::NEG_INFINITY].repeat(50);
    assert!(program("x = 1e400 @ 1/2; -1e400").compare("x", observed).unwrap().agrees());
}

/// The simulator's `f64` for the first branch is 0.33333333209, which is within its tolerance of 1/3.
const CANCELLING: &str = "x = 10^8|if bernoulli(1/2):| x = x/3| x = x - 33333333|else:| x = 1";

#[test]
fn the_rounding_of_the_model_is_no_difference() {
    let agrees =
        |third: f64| program(CANCELLING).compare("x", [third, 1.0].repeat(500)).unwrap().agrees();
    assert!(agrees(1.0 / 3.0));
    assert!(agrees(1e8 / 3.0 - 33_333_333.0));
    assert!(!agrees(0.333_334));
}

#[test]
fn the_rounding_of_a_continuous_model_is_no_difference() {
    let model =
        program("x = 10^12|if uniform(0, 1) < 1/2:| x = x/3| x = x - 333333333332|else:| x = 1");
    let comparison = model.compare("x", [4.0 / 3.0, 1.0].repeat(500)).unwrap();
    assert!(comparison.agrees(), "{comparison}");
}

#[test]
fn large_values_do_not_hide_a_difference_between_small_ones() {
    for (small, wrong) in [(0.5, 2.5), (0.5, 0.501), (0.0, 0.001)] {
        for chance in [0.02, 0.6] {
            let model =
                program(&format!("x = {small}|if bernoulli({chance}):| x = uniform(0, 10^10)"));
            let agrees = |usual: f64| {
                let draw = |rng: &mut StdRng| {
                    if rng.random_bool(chance) { rng.random_range(0.0..1e10) } else { usual }
                };
                model.compare("x", observe(1000, draw)).unwrap().agrees()
            };
            assert!(agrees(small) && !agrees(wrong), "{wrong} for {small}, at {chance}");
        }
    }
}
