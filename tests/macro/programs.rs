//! Each form of a program means what the reference says.

use prob_loop::{Outcome, ParameterError, assert_proved, prob_loop, prob_program};

prob_program! {
    /// Up to eight attempts, with capped exponential backoff and full jitter.
    #[prove(past, mean(waited) <= 1000, probability(attempt == 8) < 0.06)]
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

/// What `Backoff` is a model of, where each attempt succeeds with probability `success`.
fn total_wait_ms(seed: u64, success: f64) -> u32 {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand::rngs::SmallRng::seed_from_u64(seed);
    let waits = (0..8).map_while(|attempt| {
        (!rng.random_bool(success)).then(|| rng.random_range(0..=(100 << attempt).min(5000)))
    });
    waits.sum()
}

#[test]
fn backoff_is_bearable() -> Result<(), Box<dyn std::error::Error>> {
    let analysis = Backoff::analysis();
    let wait = analysis.ask("mean(waited)")?;
    assert!(wait.is_at_least(921) && wait.is_at_most(921.5), "{wait:.2}");
    assert_proved!(Backoff, quantile(waited, 0.99) <= 11_000);

    let observed = |success| (0..20_000).map(move |seed| f64::from(total_wait_ms(seed, success)));
    let comparison = Backoff::simulator().compare("waited", observed(0.3))?;
    assert!(comparison.agrees(), "{comparison}");
    assert!(!Backoff::simulator().compare("waited", observed(0.4))?.agrees());
    Ok(())
}

/// Runs the same tokens as Rust and as a program, and compares the variables at the end.
macro_rules! assert_like_rust {
    ([$($name:ident),+] $($statements:tt)+) => {{
        prob_program! { struct Same; $($statements)+ }
        $($statements)+
        let run = Same::simulator().run();
        assert_eq!(run.outcome(), Outcome::Terminated);
        $(assert_eq!(run.state().$name, f64::from(i32::from($name)), stringify!($name));)+
    }};
}

#[test]
fn branches_and_jumps_work_as_in_rust() {
    assert_like_rust! {
        [n, sum]
        let mut n = 0;
        let mut sum = 0;
        loop {
            n += 1;
            if n % 3 == 0 { continue; } else if n > 10 { break; } else if n == 4 { sum += 100 } else { sum += n; }
            let mut inner = 0;
            while inner < n {
                inner += 1;
                if inner == 3 { break }
                sum += 1000;
            }
        }
        while n >= 5 { n -= 4; }
    }
}

#[test]
fn ranges_work_as_in_rust() {
    assert_like_rust! {
        [end, sum]
        let mut end = 4;
        let mut sum = 0;
        for i in -1..end + 1 {
            for j in i..=2 * i {
                if j == 3 { continue; }
                sum += i * j;
            }
        }
        for _ in end..0 { sum = 0; }
        end += 1;
    }
}

#[test]
fn tuples_and_blocks_work_as_in_rust() {
    assert_like_rust! {
        [a, b, c]
        let (mut a, mut b) = (0, 1);
        let c = 5;
        for _ in 0..9 {
            (a, b) = (b, a + b);
            let (c, d) = (a, c);
            let c = c + d;
            b += c;
            b %= 1000;
        }
        let c = c * a;
    }
}

#[test]
#[allow(clippy::nonminimal_bool)]
fn operators_bind_as_in_rust() {
    assert_like_rust! {
        [either, negated, rest, least, chosen]
        let x = 7_i32;
        let either = x > 5 || x < 9 && x == 0;
        let negated = !either == (x + 1 != 8) && !(x <= 6);
        let rest = 2 + 3 * x % 4 * 5 + x * x % 10 % 4;
        let least = -x.min(3).pow(2) + (1 - x).abs().max(2);
        let chosen = 1 + if x < 3 { 10 } else if x < if either { 8 } else { 0 } { 20 } else { 30 };
    }
}

#[test]
fn numbers_are_exact_where_rust_differs() {
    prob_program! {
        struct Exact;
        let (rest, half, low) = (-1 % 3, 7/2, (-7/2).floor());
        let flags = true + (half > 3) + false;
        let most = max(rest, half, low);
        let passes = 0;
        let end = 3;
        for _ in 0..end { end += 1; passes += 1; }
    }
    let expected = ExactState {
        rest: 2.0,
        half: 3.5,
        low: -4.0,
        flags: 2.0,
        most: 3.5,
        passes: 3.0,
        end: 6.0,
    };
    assert_eq!(*Exact::simulator().run().state(), expected);
}

#[test]
fn steps_count_all_loops_unless_a_variable_hides_them() {
    prob_program! {
        #[prove(mean(steps) == 8)]
        struct Nested;
        for _ in 0..2 { for _ in 0..3 {} }
    }
    prob_program! {
        #[prove(mean(steps) == 30, mean(steps()) == 3)]
        struct Hidden;
        let steps = 0;
        for _ in 0..3 { steps += 10; }
    }
    assert_eq!(Nested::simulator().run().steps(), 8);
    assert_proved!(Nested, mean(steps) == 8, mean(steps()) == 8);
    assert_proved!(Hidden, mean(steps) == 30, mean(steps()) == 3);
}

#[test]
fn coins_are_tossed_where_they_stand() {
    prob_program! {
        struct Coins;
        let both = bernoulli(1/2) && bernoulli(1/2);
        let k = 1 [1/3] 3;
        let (hit, other) = (1 [k/(k + 1)] 0, discrete_uniform(0, k));
    }
    assert_proved!(Coins, probability(both) == 1 / 4, mean(hit) == 2 / 3, mean(other) == 7 / 6);
}

#[test]
fn each_kind_of_parameter_admits_its_values() {
    prob_loop! {
        struct Kinds<n: whole, d: real, j: non_negative, p>;
        let x = n + d + j + p;
        while x > 100 {}
    }
    assert_eq!(Kinds::with(1, -3, 0, 0.5).unwrap().simulator().run().state().x, -1.5);
    for [n, j, p] in [[1.5, 0.0, 1.0], [0.0, 0.0, 1.0], [1.0, -0.5, 1.0], [1.0, 0.0, 0.0]] {
        let error = Kinds::with(n, 0, j, p).unwrap_err();
        assert!(matches!(error, ParameterError::Inadmissible { .. }), "{error:?}");
    }
}

#[test]
fn a_loop_has_the_same_runs_as_a_program() {
    macro_rules! states {
        ($define:ident) => {{
            $define! {
                struct Walk;
                let x = 10;
                let y = 0;
                while x > 0 { y += uniform(0, 1); x = x + 4*y [1/2] x - y^2; }
            }
            let runs = (0..20).map(|number| Walk::simulator().run_nth(number));
            let states: Vec<_> = runs.map(|run| run.state().to_string()).collect();
            (states, Walk::analysis().termination())
        }};
    }
    assert_eq!(states!(prob_loop), states!(prob_program));
}

macro_rules! with_negation {
    ($x:ident, $negation:expr) => {
        prob_program! {
            #[prove(probability((!direct) > 0) == 1)]
            struct Negated;
            let $x = 1;
            let direct = (!($x == 1)) > 0;
            let passed = $negation < 1;
        }
    };
}
with_negation!(x, !x);

#[test]
fn a_negation_in_parentheses_can_be_compared() {
    assert_proved!(Negated, mean(direct) == 0, mean(passed) == 1, probability((!x) <= 0) == 1);
    let run = Negated::simulator().run();
    assert_eq!((run.state().direct, run.state().passed), (0.0, 1.0));
}
