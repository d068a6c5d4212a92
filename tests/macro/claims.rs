//! Claims about numbers, in `assert_proved!` and `#[prove]`.

use prob_loop::{Analysis, Loop, Program, assert_past, assert_proved, prob_loop, prob_program};

use crate::assertions::failure;

prob_loop! {
    #[prove(past, mean(steps) == 20, mean(steps) > 19.5, probability(true) >= 1)]
    struct Wait;
    let left = 10;
    while left > 0 { left -= bernoulli(1/2); }
}

prob_program! {
    struct Walk<p, n: whole>;
    let x = n;
    loop { x += 1 [p] -1; }
}

prob_program! {
    struct Countdown<p, n: whole>;
    let x = n;
    while x > 0 { x -= bernoulli(p); }
}

const TEXT: &str = "left = 10\nwhile left > 0:\n    left = left - 1 @ 1/2; left";

#[test]
fn true_claims_pass_on_every_kind_of_subject() -> Result<(), Box<dyn std::error::Error>> {
    assert_proved!(Wait, mean(steps) == 20);
    assert_proved!(&Wait::analysis(), past, mean(steps()) < 21, mean(steps) >= min(20, 30),);
    assert_proved!(Countdown::with("1/4", 3)?, mean(steps) == n / p);
    assert_proved!(Walk, not_ast);
    assert_proved!(TEXT.parse::<Loop>()?, mean(steps) <= 20);
    assert_proved!(TEXT.parse::<Program>()?, mean(steps) <= 20, ast);
    assert_past!(TEXT.parse::<Program>()?);

    fn on_any<V: Copy>(analysis: &Analysis<V>) {
        assert_proved!(analysis, mean(steps) == n / p);
    }
    on_any(&Countdown::with("1/2", 5)?.analysis());
    Ok(())
}

#[test]
fn the_subject_is_evaluated_once_and_the_message_only_on_failure() {
    let mut calls = 0;
    let mut subject = || {
        calls += 1;
        Wait
    };
    let message = || -> &str { panic!("the claims hold") };
    assert_proved!(subject(), past, mean(steps) <= 20, "{}", message());
    assert_proved!(Wait, past, std::concat!("{}", "!"), message());
    assert_eq!(calls, 1);
}

#[test]
fn a_refuted_claim_prints_what_was_found_and_needed() {
    let round = 3;
    assert_eq!(
        failure(|| assert_proved!(Wait, past, mean(steps) < 2 * 10, "round {round} of {}", 4)),
        "assertion `mean(steps) < 2*10` about `Wait` is refuted: round 3 of 4\n\
         question  mean(steps)\nfound     20\nneeded    < 2*10\n\
         quantiles 10%: 15, 50%: 19, 90%: 26, 99%: 33"
    );
    let message = failure(|| assert_proved!(Wait, mean(steps) <= 20, not_past));
    assert!(message.starts_with("assertion that `Wait` is not PAST is refuted\n"), "{message}");
}

#[test]
fn a_claim_that_depends_on_the_parameters_is_not_proved() {
    let message = failure(|| assert_proved!(Countdown, mean(steps) <= 20));
    assert!(message.starts_with("assertion `mean(steps) <= 20` about `Countdown` is not proved\n"));
    assert!(message.contains("\nneeded    <= 20"), "{message}");
}

#[test]
fn a_misspelt_name_of_a_text_panics() {
    assert_eq!(
        failure(|| {
            let text: Program = TEXT.parse().unwrap();
            assert_proved!(text, mean(lefft) <= 0);
        }),
        "assertion `mean(lefft) <= 0` about `text` is invalid\n\
         `lefft` is not a variable or a parameter of this program\nhelp: did you mean `left`?"
    );
}

#[test]
fn claims_can_be_fragments() {
    macro_rules! check {
        ($claim:expr, $question:expr, $bound:expr, $message:expr) => {
            prob_loop! {
                #[prove($claim, $question == 2 * $bound)]
                struct Six;
                let x = 6;
                while x > 0 { x -= 1; }
            }
            assert_proved!(Six, $claim, $question == 2 * $bound, $message);
        };
    }
    check!(mean(steps) < 7, mean(steps), 1 + 2, concat!("a ", "message"));
}
