//! How questions read the result.

use std::time::Duration;

use prob_loop::{assert_proved, model};
use rand::{Rng, RngExt};

use crate::harness::{assert_has, exact};

#[model]
enum Ending {
    Served,
    Dropped { after: u8 },
}

#[model]
struct Report {
    waited: Duration,
    endings: [Ending; 2],
    loads: [[u8; 2]; 2],
    best: Option<(u8, bool)>,
    tries: Result<u8, ()>,
    histogram: [u8; 100],
    r#type: u8,
}

#[model]
fn report(rng: &mut impl Rng) -> (Report, Option<u8>) {
    let roll = rng.random_range(0..4u8);
    let mut histogram = [0; 100];
    histogram[roll as usize * 30] = 8;
    let report = Report {
        waited: Duration::from_millis(roll.into()),
        endings: [
            Ending::Served,
            if roll > 0 { Ending::Dropped { after: roll } } else { Ending::Served },
        ],
        loads: [[1, 2], [roll, 4]],
        best: (roll > 2).then_some((5, true)),
        tries: if roll > 1 { Ok(roll) } else { Err(()) },
        histogram,
        r#type: 1,
    };
    (report, roll.checked_sub(1))
}

#[test]
fn each_part_has_a_path() {
    let program = report::program();
    for (path, mean) in [
        ("result.0.waited", "3/2000"),
        ("result.0.endings[1]", "3/4"),
        ("result.0.endings[1].Dropped.after", "3/2"),
        ("result.0.loads[1][0]", "3/2"),
        ("sum(result.0.loads[1])", "11/2"),
        ("result.0.loads.len()", "2"),
        ("result.0.best.Some.0.0", "5/4"),
        ("result.0.tries.is_ok()", "1/2"),
        ("result.0.tries.unwrap_or(1).min(2)", "3/2"),
        ("result.0.histogram[60] + max(result.0.histogram)", "10"),
        ("result.0.type", "1"),
        ("result.1", "3/4"),
        ("result.1.is_none()", "1/4"),
        ("result.1.unwrap_or(0)", "3/4"),
        ("result.1.unwrap_or(-3) given result.1.is_none()", "-3"),
    ] {
        assert_eq!(exact(&program, &format!("mean({path})")), mean, "{path}");
    }
}

#[test]
fn claims_take_the_same_paths() {
    assert_proved!(
        report::program(),
        past,
        mean(result.0.loads[1][0]) == 1.5,
        mean(result.0.best.Some.0.0) == 1.25,
        mean(result.0.r#type) == 1,
        probability(result.1.is_some()) == 0.75,
        mean(result.1.unwrap_or(5) given result.0.endings[1] == 0) == 5,
    );
}

#[test]
fn a_question_about_one_entry_leaves_the_others_out() {
    #[model]
    fn histogram(rng: &mut impl Rng) -> [u32; 6] {
        let mut counts = [0; 6];
        for _ in 0..120 {
            counts[rng.random_range(0..6)] += 1;
        }
        counts
    }
    let analysis = histogram::program().analysis();
    assert!(analysis.assumptions().is_empty());
    assert_proved!(
        analysis,
        probability(result[2] > 30) < 0.008,
        probability(result[2] > 30) > 0.007
    );
}

#[test]
fn a_question_reads_nothing_else() {
    let analysis = report::program().analysis();
    assert_has(&analysis.ask("mean(roll)").unwrap_err().to_string(), &["`roll` is not"]);
    assert_has(&analysis.ask("mean(result.2)").unwrap_err().to_string(), &["`result.0.waited`"]);
}

#[test]
fn a_function_that_never_returns_has_a_verdict() {
    #[model]
    fn forever(rng: &mut impl Rng) -> u32 {
        loop {
            rng.random_bool(0.5);
        }
    }
    assert_proved!(forever::program(), not_ast, probability(result == 0) == 0);
}
