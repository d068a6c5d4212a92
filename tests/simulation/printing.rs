//! A precision rounds numbers, and cuts nothing.

use prob_loop::{Outcome, prob_loop};

use crate::simulator;

prob_loop! {
    struct Thirds;
    let x = 100;
    while x < 100.5 {
        x += 1/3;
    }
}

#[test]
fn states_round() {
    let run = simulator("x = 100\nwhile x < 100.5:\n x = x + 1/3").run();
    assert_eq!(format!("{:.2}", run.state()), "x = 100.67");
    assert_eq!(format!("{:.2?}", run.state()), r#"{"x": 100.67}"#);
    assert_eq!(format!("{:.2}", Thirds::simulator().run().state()), "x = 100.67");
    assert_eq!(format!("{:.2?}", Thirds::simulator().run().state()), "ThirdsState { x: 100.67 }");
}

#[test]
fn words_are_not_cut() {
    assert_eq!(format!("{:.3}", Outcome::Terminated), "terminated");
    assert_eq!(format!("{:*>9.3}|{0:8}|", Outcome::CutOff), "**cut off|cut off |");
    assert_eq!(format!("{:.1}", Thirds::simulator().run()), "terminated after 2 steps");
}

#[test]
fn a_sample_rounds_its_mean_and_a_lower_bound_down() {
    let sample = Thirds::simulator().sample(3);
    assert_eq!(format!("{sample:.4}"), "3 of 3 runs terminated; mean steps 2.0000, median 2");

    let coin = simulator("x = 0 @ 1/3; 1\nwhile x > 0:\n x = x").max_steps(1).sample(1000);
    assert!(coin.mean_steps_taken() > 0.5);
    assert!(format!("{coin:.0}").ends_with("at least 0"), "{coin:.0}");
}

prob_loop::prob_loop! {
    struct Reversed;
    let r#type = 1;
    let y = 2;
    while y < 0 {
        y += 1;
        r#type += y;
    }
}

#[test]
fn a_generated_state_prints_its_variables_as_they_were_declared() {
    let run = Reversed::simulator().run();
    assert_eq!(run.state().to_string(), "type = 1.0, y = 2.0");
    assert_eq!(format!("{:?}", run.state()), "ReversedState { type: 1.0, y: 2.0 }");
}
