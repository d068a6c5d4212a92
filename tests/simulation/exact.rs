//! Loops that plain `f64` gets wrong.

use prob_loop::Outcome::{self, CutOff, Terminated, Undecided};

use crate::{assert_frequency, simulator};

/// How a loop without chance ends.
fn end(text: &str, max_steps: u64) -> (Outcome, u64) {
    let run = simulator(text).max_steps(max_steps).run();
    (run.outcome(), run.steps())
}

#[test]
fn tenths_and_thirds_add_up() {
    assert_eq!(end("x = 0\nwhile x < 1:\n x = x + 0.1", 100), (Terminated, 10));
    assert_eq!(end("x = 0\nwhile x <= 1:\n x = x + 0.1", 100), (Terminated, 11));
    assert_eq!(end("x = 0\nwhile x != 7:\n x = x + 1/3", 100), (Terminated, 21));
    assert_eq!(end("x = 0.3\nwhile x >= 0:\n x = x - 0.1", 100), (Terminated, 4));
    assert_eq!(simulator("x = 0\nwhile x < 0.3:\n x = x + 0.1").run().state()["x"], 0.3);
}

#[test]
fn ties_are_decided_where_no_scale_makes_the_numbers_whole() {
    assert_eq!(end("x = 1\nwhile x > 1e-50:\n x = x / 10", 100), (Terminated, 50));
    assert_eq!(end("x = 1\nwhile x >= 1e-50:\n x = x / 10", 100), (Terminated, 51));
    assert_eq!(end("x = 1\nwhile x != 1.1**40:\n x = 1.1 * x", 100), (Terminated, 40));
    assert_eq!(end("x = 0\nwhile x < 1:\n x = x/3 + 2/3", 500), (CutOff, 500));
}

#[test]
fn huge_and_tiny_values_keep_their_digits() {
    assert_eq!(end("x = 1e30\nwhile x < 1e30 + 5:\n x = x + 1", 100), (Terminated, 5));
    assert_eq!(end("x = 1\nwhile x < 1 + 7e-400:\n x = x + 1e-400", 100), (Terminated, 7));
    assert_eq!(end("x = 1\nwhile x < 1e400:\n x = 10 * x", 1000), (Terminated, 400));
    for bound in [1_u64 << 31, 1 << 53, 1 << 63] {
        let text = format!("x = {bound} - 3\nwhile x != {bound} + 3:\n x = x + 1");
        assert_eq!(end(&text, 100), (Terminated, 6));
    }
}

#[test]
fn halving_and_growth_never_end() {
    assert_eq!(end("x = 1\nwhile x > 0:\n x = x / 2", 200_000), (CutOff, 200_000));
    for body in ["x = x/2 @ 1/2; x/3", "x = 3*x + 1 @ 1/2; 2*x"] {
        let text = format!("x = 1\nwhile x > 0:\n {body}");
        assert_eq!(simulator(&text).max_steps(3000).sample(20).cut_off(), 20);
    }
}

#[test]
fn a_doubling_stake_is_never_lost() {
    // After any number of losses, the stake is one more than the debt.
    let text = "stake = 1\ndebt = 0\nloss = 0\nwhile stake > debt:\n \
                stake = 2 * stake\n debt = 2 * debt + 1\n loss = 1 @ 1/2; 0";
    assert_eq!(simulator(text).max_steps(2000).sample(10).cut_off(), 10);
}

#[test]
fn a_final_state_survives_cancellation() {
    let text = "n = 0\nx = 0.1\nwhile n < 2:\n n = n + 1\n x = x + 1e40 * (3 - 2*n)";
    assert_eq!(simulator(text).run().state()["x"], 0.1);
}

#[test]
fn a_contraction_is_decided_long_after_its_fractions_pass_the_limit() {
    let text = "x = 0\nwhile x > -1 - 9:\n x = 0.9*x + 1 @ 1/2; 0.9*x - 1";
    assert_eq!(simulator(text).max_steps(30_000).sample(8).cut_off(), 8);
}

#[test]
fn a_contraction_onto_the_bound_is_decided_at_any_step_limit() {
    for text in [
        "x = 0\nwhile x < 10:\n x = 0.9*x + 1 @ 0.99; 0.9*x - 1",
        "x = 0\nwhile x < 10:\n x = 0.9*x + RV(bernoulli, 0.999)",
        "x = 0\nwhile x < 1:\n x = x/3 + 2/3",
        "y = 0\nx = 0\nwhile x < 6:\n y = 2/3*y + 1\n x = x/2 + y",
        // No one centre serves both ends.
        "x = 1/2\nwhile x > 0 and x < 1:\n x = x/1e9 @ 1/2; (x - 1)/1e9 + 1",
    ] {
        assert_eq!(end(text, 45_000), (CutOff, 45_000), "{text}");
    }
}

#[test]
fn a_run_past_the_size_limit_is_undecided() {
    // The two tie for ever, and grow by 1,585 bits a step, so 65,536 bits last for 41 steps.
    let text = "x = 1\ny = 1\ncoin = 0\nwhile x >= y:\n x = x * 3**1000\n y = y * 3**1000\n \
                coin = 1 @ 1/2; 0";
    assert_eq!(end(text, 1000), (Undecided, 42));
    let sample = simulator(text).sample(3);
    assert_eq!((sample.undecided(), sample.terminated(), sample.cut_off()), (3, 0, 0));
    assert_eq!(sample.first_undecided(), Some(0));
    assert_eq!((sample.mean_steps(), sample.mean_final_state()), (None, None));
    assert_eq!(sample.termination_interval(0.95), 0.0..=1.0);
}

#[test]
fn a_variable_that_the_guard_ignores_may_pass_the_limit() {
    let text = "x = 1\ny = 1\nwhile x > 1e-90:\n x = x / 10\n y = y / 3**1000 + 1";
    assert_eq!(end(text, 1000), (Terminated, 90));
}

#[test]
fn a_continuous_run_that_leaves_f64_is_undecided() {
    for body in ["x = 10*x + RV(uniform, 0, 1)", "x = x / 10"] {
        let text = format!("x = RV(uniform, 1, 2)\nwhile x > 0:\n {body}");
        assert_eq!(simulator(&text).sample(50).undecided(), 50);
        assert_eq!(simulator(&text).run().outcome(), Undecided);
    }
}

#[test]
fn a_run_may_end_at_the_limit_or_before_it_begins() {
    let countdown = "x = 64\nc = 0\nwhile x > 0:\n x = x - 1\n c = 1 @ 1/2; 0";
    for (limit, terminated) in [(0, 0), (32, 0), (63, 0), (64, 2000), (u64::MAX, 2000)] {
        let sample = simulator(countdown).max_steps(limit).sample(2000);
        assert_eq!((sample.terminated(), sample.total_steps()), (terminated, 2000 * limit.min(64)));
    }
    assert_eq!(end("x = 0\nwhile x > 0:\n x = x + 1", 0), (Terminated, 0));
}

#[test]
fn a_branch_rarer_than_its_16_bit_field_has_its_probability() {
    let text = "x = 0\nwhile x < 1:\n x = 1 @ 1/200000; 0";
    let sample = simulator(text).max_steps(2000).sample(5000);
    assert_frequency(sample.terminated(), 5000, 1.0 - (1.0 - 5e-6_f64).powi(2000));
}
