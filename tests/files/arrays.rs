//! A file with arrays and counted loops, and its translation, have the same answers and runs.

use prob_loop::Program;

include!("translated/cards.rs");

fn cards() -> Program {
    Program::from_path(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/translated/cards.prob"))
        .unwrap()
}

#[test]
fn the_translation_is_the_compiled_one() {
    assert_eq!(cards().to_rust(), include_str!("translated/cards.rs").replace("\r\n", "\n"));
}

#[test]
fn questions_read_entries() {
    for (question, expected) in
        [("probability(deck[0] == 2)", "1/3"), ("mean(deck[top])", "1/2"), ("mean(sum(deck))", "3")]
    {
        for answer in [cards().analysis().ask(question), Cards::analysis().ask(question)] {
            assert_eq!(answer.unwrap().to_string(), expected, "{question}");
        }
    }
}

#[test]
fn both_have_the_same_runs() {
    let (read, compiled) = (cards().simulator().unwrap(), Cards::simulator());
    for number in 0..50 {
        let (read, run) = (read.run_nth(number), compiled.run_nth(number));
        assert_eq!((read.state()["top"], read.steps()), (run.state().top, 2));
    }
}

#[test]
fn a_failure_shows_only_values_that_were_written() {
    let text = "v = [0, 1]\nx = v[0]\ni = 1/2";
    let analysis = text.parse::<Program>().unwrap().analysis();
    for (question, words) in [
        ("mean(1/v[0])", " with v[0] = 0: "),
        ("mean(1/(v[0] + v[1]*v[0]))", " with v[0] = 0, v[1] = 1: "),
        ("mean(v[i])", " with i = 1/2: "),
        ("mean(v[x % 2 + 2])", " with x = 0: "),
    ] {
        let answer = analysis.ask(question).unwrap();
        let advice = answer.advice().unwrap();
        assert!(advice.contains(words), "{question}: {advice}");
    }
}
