//! Quotients, powers, `sqrt`, `exp`, `ln` and `poisson`.

use prob_loop::{Outcome, prob_program};

use crate::kernels::assert_same;
use crate::{assert_frequency, program};

prob_program! {
    struct Cooling;
    let x = 0;
    let t = 1;
    while t < 20 && x < 9 {
        if bernoulli(exp(-1/ln(t + 1))) { x += sqrt(t)/(1 + t % (poisson(t/3) + 1)); }
        if bernoulli(0.9^t) { x -= 2^-t; }
        t += ceil(x*x/(t + 9)) + bernoulli(1/2);
    }
}

prob_program! {
    struct Whole;
    let x = 1;
    let n = 0;
    while x < 100000 {
        n = poisson(2.5) + x % (n + 1) % 3;
        x += 3^n;
    }
}

#[test]
fn the_macro_makes_the_runs_of_the_text() {
    let cooling = "x = 0|t = 1|while t < 20 and x < 9:\
        | if bernoulli(exp(-1/ln(t + 1))):|  x += sqrt(t)/(1 + t % (poisson(t/3) + 1))\
        | if bernoulli(0.9**t):|  x -= 2**-t| t += ceil(x*x/(t + 9)) + bernoulli(1/2)";
    assert_same(&Cooling::simulator(), &program(cooling), |state| state.x);
    let whole = "x = 1|n = 0|while x < 100000:| n = poisson(2.5) + x % (n + 1) % 3| x += 3**n";
    assert_same(&Whole::simulator(), &program(whole), |state| state.x);
}

/// Whether a condition holds where `n` is 2, if the simulator decides that.
fn holds(condition: &str) -> Option<bool> {
    let simulator = program(&format!("n = 1 @ 1e-30; 2|holds = 0|if {condition}:| holds = 1"));
    let run = simulator.run();
    assert_eq!(run.fault(), None);
    assert_eq!(
        simulator.sample(1).mean_final_state().is_some(),
        run.outcome() == Outcome::Terminated
    );
    (run.outcome() == Outcome::Terminated).then(|| run.state()["holds"] == 1.0)
}

#[test]
fn rational_values_are_exact() {
    for condition in [
        "sqrt(n*n) == 2",
        "sqrt(n*n/9) == 2/3",
        "exp(n - 2) == 1",
        "ln(n/2) == 0",
        "exp((n - 2)/ln(n)) == 1",
        "0.1**n == 0.01",
        "(n + 1)**-n == 1/9",
        "(n - 2)**(n - 2) == 1",
        "(1 - n)**(10**40*n + 1) == -1",
        "3**(100*n) % 5 == 1",
        "0.7 % (n/20) == 0",
    ] {
        assert_eq!(holds(condition), Some(true), "{condition}");
    }
}

#[test]
fn close_calls_get_more_bits() {
    for condition in [
        "sqrt(n) > 1.41421356237309504880168872420969807",
        "sqrt(n) < 1.41421356237309504880168872420969808",
        "ln(n) > 0.693147180559945309417232121458176568",
        "ln(n) < 0.693147180559945309417232121458176569",
        "exp(n*1e-200) > 1 + n*1e-200",
        "exp(-n*1e6) > 0",
        "exp(-n*1e15) < exp(1 - n*1e15)",
        "0.99**(n*10**9) > 0",
    ] {
        assert_eq!(holds(condition), Some(true), "{condition}");
    }
}

#[test]
fn an_irrational_tie_is_never_guessed() {
    for condition in ["sqrt(n)*sqrt(n) == 2", "exp(ln(n)) >= 2", "floor(ln(4*n)/ln(n)) == 3"] {
        assert_eq!(holds(condition), None, "{condition}");
    }
}

#[test]
fn an_irrational_tie_is_harmless_where_both_arms_agree() {
    for condition in [
        "max(sqrt(n)*sqrt(n), 2) < 2 + 1e-60",
        "min(exp(ln(n)), 2) > 2 - 1e-60",
        "abs(ln(4*n) - 3*ln(n)) < 1e-60",
    ] {
        assert_eq!(holds(condition), Some(true), "{condition}");
    }
    assert_eq!(holds("max(sqrt(n)*sqrt(n), 2) > 2"), None);

    // The same draws give the same maximum without any tie, in the second program.
    let rounds = "y = 0|x = 0|for i in range(600):| u = uniform(0, 1)";
    let plain = program("least = 1|for i in range(600):| least = min(least, uniform(0, 1))");
    for update in ["y = max(y, x)", "if x > y:|  y = x", "if y >= x:|  x = y| else:|  y = x"] {
        let tied = program(&format!("{rounds}| x = max(x, -ln(u))| {update}"));
        for seed in 0..3 {
            let (run, expected) = (tied.clone().seed(seed).run(), plain.clone().seed(seed).run());
            assert_eq!(run.outcome(), Outcome::Terminated, "{update}");
            let error = run.state()["y"] + expected.state()["least"].ln();
            assert!(error.abs() < 1e-12, "{update} is off by {error}");
        }
    }
}

#[test]
fn an_argument_outside_the_domain_fails_the_run() {
    for value in ["1/n", "5 % n", "ln(n)", "sqrt(n - 1)", "n**(n - 1)", "poisson(n - 1)"] {
        let sample = program(&format!("n = discrete_uniform(0, 3)|x = {value}")).sample(400);
        assert_eq!(sample.failed(), sample.undecided(), "{value}");
        assert_frequency(sample.failed(), 400, 0.25);
    }
}

#[test]
fn a_poisson_mean_may_be_zero_irrational_or_huge() {
    let draws = |mean: &str, question: &str| {
        program(&format!("n = 2|x = poisson({mean})")).sample_of(question, 1000).unwrap()
    };
    let count =
        |mean, question| (draws(mean, question).frequency().unwrap() * 1000.0).round() as u64;
    assert_eq!([count("n - 2", "x"), count("n*1e-400", "x")], [0, 0]);
    assert_frequency(count("ln(n)", "x == 0"), 1000, 0.5);
    assert_frequency(count("n*2e14", "x > 4e14 + 2e7"), 1000, 0.158_655);
    assert_eq!(draws("n*1e15", "x").undecided(), 1000);
}
