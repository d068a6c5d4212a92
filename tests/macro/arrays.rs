//! Arrays and functions in the macro mean what they do in Rust, and claims can read them.

use prob_loop::{Outcome, assert_proved, prob_program};

/// Runs the same tokens as Rust and as a program, and compares one variable at the end.
macro_rules! assert_like_rust {
    ($result:ident; $($statements:tt)+) => {{
        prob_program! { struct Same; $($statements)+ }
        $($statements)+
        let run = Same::simulator().run();
        assert_eq!(run.outcome(), Outcome::Terminated);
        assert_eq!(run.state().$result, $result as f64);
    }};
}

#[test]
#[allow(clippy::needless_range_loop, clippy::manual_swap)]
fn entries_work_as_in_rust() {
    assert_like_rust! {
        digits;
        let mut deck = [3, 0, 2, 1];
        let mut load = [1; 4];
        for i in 0..deck.len() {
            let j = deck[i];
            (deck[i], deck[j]) = (deck[j], deck[i]);
            let pair = [load[j], i];
            load[deck[j]] += pair[0] * pair[1];
            load[i] *= 3;
            load[j] %= 7;
        }
        deck = [deck[1], deck[0], deck[3], load.iter().sum::<usize>()];
        let mut digits = 0;
        for i in 0..4 { digits = 1000 * digits + 10 * deck[i] + load[i]; }
    }
}

#[test]
fn methods_work_as_in_rust() {
    assert_like_rust! {
        result;
        let (x, y) = (-5.0_f64, 2.0_f64);
        let result = (x / y).round() + 10.0 * (x / y).ceil() + (y * 8.0).sqrt() + (y - 2.0).exp() + (y / 2.0).ln();
    }
}

#[test]
fn brackets_after_a_number_are_still_a_choice() {
    prob_program! {
        struct Mixed;
        let odds = [1/4, 3/4];
        let x = 4;
        x = x [odds[1]] -4;
        odds[0] = odds[0] [1/2] odds[1];
    }
    assert_proved!(Mixed, mean(x) == 2, mean(odds[0] - odds[1]) == -1 / 4);
}

#[test]
fn claims_read_arrays() {
    prob_program! {
        #[prove(mean(bins[0]) == 1, probability(sum(bins) == len(bins)) == 1)]
        struct Balls;
        let bins = [0; 3];
        for _ in 0..3 { bins[discrete_uniform(0..3)] += 1; }
        let last = discrete_uniform(0..=2);
    }
    assert_proved!(Balls, probability(max(bins) == 1) == 2 / 9, mean(bins[last]) == 1);
}

#[test]
fn a_bound_exponent_gives_a_number() {
    prob_program! {
        struct Window<bits: whole>;
        let slot = discrete_uniform(0..2^bits);
    }
    assert_proved!(Window::with(3).unwrap(), mean(slot) == 7 / 2);
}
