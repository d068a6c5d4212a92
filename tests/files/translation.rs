//! What `to_rust` prints compiles, and is the same loop.
//!
//! Each `.rs` file in `translated/` is compiled here, and must be the output for its loop file.

use prob_loop::{Answer, Loop, Verdict};

include!("translated/unknown-start.rs");
include!("translated/2 keywords.rs");
include!("translated/self.rs");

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
fn bound_values_are_written_out() {
    let program = crate::accepted("while x < 0:|x = x + 1/c").with([("c", 3), ("x", -2)]).unwrap();
    let code = program.to_rust();
    assert!(code.contains("pub struct Loop;") && code.contains("let x = -2;"), "{code}");
    assert!(code.contains("x = x + 1/3;"), "{code}");
}
