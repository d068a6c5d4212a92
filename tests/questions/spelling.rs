//! The spellings of files and of Rust mean the same in every question.

use prob_loop::{assert_proved, prob_program};

prob_program! {
    #[prove(
        mean(x if won else 0) == 1.75,
        mean(x**2 given won and not x > 2 or false) == 2.5,
        budget = 3_000_000,
        variance(x.min(2) given won) == 5/36,
    )]
    struct Die;
    let x = discrete_uniform(1, 6);
    let won = bernoulli(1/2);
    let pair = [x, 1];
}

macro_rules! in_text_and_in_claims {
    ($($question:ident($($argument:tt)*) == $answer:literal;)*) => {$(
        let question = concat!(stringify!($question), "(", stringify!($($argument)*), ")");
        let answer = Die::analysis().ask(question).unwrap_or_else(|error| panic!("{question}: {error}"));
        assert_eq!(answer.exact(), stringify!($answer).parse().ok(), "{question}");
        assert_proved!(Die, $question($($argument)*) == $answer);
    )*};
}

#[test]
fn both_spellings_work_in_text_and_in_claims() {
    in_text_and_in_claims! {
        mean(if won { x } else { 0 }) == 1.75;
        mean(x if won else 0) == 1.75;
        mean(1 + if x > 3 { 2 } else if won { 4 } else { 0 }) == 3;
        mean(x.min(3)) == 2.5;
        mean(min(x, 3)) == 2.5;
        mean((x - 3).abs().max(1).pow(0) + 2.5.floor() + 3u32.min(1) + 1.0f64) == 5;
        mean(pair.iter().sum::<u32>() + pair.len() + pair[1].powi(2)) == 7.5;
        probability(won && !(x > 3) || false) == 0.25;
        probability(won and not x > 3 or false) == 0.25;
        mean(x**2 - x^2) == 0;
        mean(x if won else 0 given x > 3) == 2.5;
        quantile(x given x.min(3) == 3, 0.5) == 4;
    }
}

#[test]
fn a_slip_in_a_rust_spelling_is_named() {
    for (question, words) in [
        ("mean(x.clamp(1, 2))", "the only methods are"),
        ("mean(x.)", "the name of a method"),
        ("mean(x.min)", "expected `(`"),
        ("mean(if won { x })", "expected `else`"),
        ("mean(if won { x } else 0)", "expected `{`"),
        ("mean(pair.iter().count())", "`.sum()`"),
        ("mean(x if won)", "expected `else`"),
    ] {
        let error = Die::analysis().ask(question).unwrap_err().to_string();
        assert!(error.contains(words), "{question}: {error}");
    }
}

#[test]
fn a_budget_among_the_claims_holds_for_them() {
    let starved = std::panic::catch_unwind(|| assert_proved!(Die, budget = 1, mean(x) == 3.5));
    assert!(starved.unwrap_err().downcast_ref::<String>().unwrap().contains("budget"));
}
