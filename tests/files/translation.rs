//! What `to_rust` prints compiles, and is the same loop or program.
//!
//! Each `.rs` file in `translated/` is compiled here, and must be the output for its file.

use prob_loop::{Answer, Loop, Program, Verdict};

include!("translated/unknown-start.rs");
include!("translated/2 keywords.rs");
include!("translated/self.rs");
include!("translated/polar.rs");
include!("translated/shop.rs");

#[track_caller]
fn assert_translated(stem: &str, compiled: &Verdict, expected: (Answer, Answer)) -> Loop {
    let path = format!("{}/tests/files/translated/{stem}", env!("CARGO_MANIFEST_DIR"));
    let program = Loop::from_path(format!("{path}.prob")).unwrap();
    let code = std::fs::read_to_string(format!("{path}.rs")).unwrap();
    assert_eq!(program.to_rust(), code.replace("\r\n", "\n"));
    for verdict in [&program.analysis().termination(), compiled] {
        assert_eq!((verdict.ast(), verdict.past()), expected, "{verdict}");
    }
    program
}

#[test]
fn an_unknown_start_becomes_a_difference_of_parameters() {
    assert_translated(
        "unknown-start",
        &UnknownStart::analysis().termination(),
        (Answer::Yes, Answer::Yes),
    );
}

#[test]
fn keywords_stay_names() {
    let verdict = Loop2Keywords::analysis().termination();
    let program = assert_translated("2 keywords", &verdict, (Answer::Yes, Answer::No));

    let from_text = program.with([("self", 1), ("crate", 2)]).unwrap().simulator().unwrap();
    let compiled = Loop2Keywords::with(1, 2).unwrap().simulator();
    let total = from_text.max_steps(99).sample(50).total_steps();
    assert_eq!(compiled.max_steps(99).sample(50).total_steps(), total);
}

#[test]
fn pasted_signs_become_plain() {
    assert_translated("self", &LoopSelf::analysis().termination(), (Answer::Yes, Answer::Yes));
}

#[test]
fn a_program_keeps_its_answers_and_its_runs() -> Result<(), Box<dyn std::error::Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/translated/shop.prob");
    let program = Program::from_path(path)?;
    assert_eq!(program.to_rust(), include_str!("translated/shop.rs").replace("\r\n", "\n"));

    let (text, compiled) = (program.with([("days", 4), ("start", -1)])?, Shop::with(4, -1)?);
    for question in ["mean(sold)", "mean(steps)", "probability(match && stock > 1)"] {
        let answer = text.analysis().ask(question)?;
        assert!(answer.exact().is_some_and(|value| !value.is_integer()), "{question}: {answer}");
        assert_eq!(compiled.analysis().ask(question)?, answer);
    }
    let (text, compiled) = (text.simulator()?, compiled.simulator());
    for number in 0..50 {
        let (read, run) = (text.run_nth(number), compiled.run_nth(number));
        let ShopState { stock, sold, day, r#match } = *run.state();
        let state = ["stock", "sold", "day", "match"].map(|name| read.state()[name]);
        assert_eq!((state, read.steps()), ([stock, sold, day, r#match], run.steps()));
    }
    Ok(())
}

#[test]
fn bound_values_are_written_out() {
    let program = crate::accepted("while x < 0:|x = x + 1/c").with([("c", 3), ("x", -2)]).unwrap();
    let code = program.to_rust();
    assert!(code.contains("pub struct Loop;") && code.contains("let x = -2;"), "{code}");
    assert!(code.contains("x = x + 1/3;"), "{code}");
}

#[test]
fn a_file_of_polar_keeps_its_moments() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/translated/polar");
    let program = prob_loop::Program::from_path(format!("{path}.prob")).unwrap();
    let code = std::fs::read_to_string(format!("{path}.rs")).unwrap();
    assert_eq!(program.to_rust(), code.replace("\r\n", "\n"));

    let from_text = program.with([("p", "1/4"), ("q", "3/4")]).unwrap().analysis();
    let from_text = from_text.variance_with_guard(|()| "x".parse::<prob_loop::Expr>().unwrap());
    let compiled =
        Polar::with("1/4", "3/4").unwrap().analysis().variance_with_guard(|v| v.x).unwrap();
    assert_eq!(compiled.to_string(), from_text.unwrap().to_string());
    // The means of x and its square are 1/4*2 + 3/4*5/4 and 1/4*17/4 + 3/4*(25/16 + 13/16).
    assert_eq!(compiled.at(1).unwrap().to_string(), "199/256");
}
