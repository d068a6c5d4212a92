//! Holds a model against the function that it describes.

use std::collections::BTreeMap;
use std::panic::{UnwindSafe, catch_unwind};

use prob_loop::{Outcome, Program, Rational};

/// Each function is tried for the inputs below this.
pub const INPUTS: u8 = 12;

/// Makes a test for each function from `u8` to `i64`. Its program must give what it does, for each
/// input as a constant, and for an input that is drawn.
macro_rules! agree {
    ($($function:ident),* $(,)?) => {
        mod agree {$(
            #[test]
            fn $function() {
                use rand::{Rng, RngExt};

                #[prob_loop::model]
                fn drawn(rng: &mut impl Rng) -> (u8, i64) {
                    let input = rng.random_range(0..crate::harness::INPUTS);
                    (input, super::$function(input))
                }
                crate::harness::compare(super::$function, super::$function::program, &drawn::program());
            }
        )*}
    };
}

pub fn compare(function: fn(u8) -> i64, fixed: fn(u8) -> Program, drawn: &Program) {
    let mut expected = BTreeMap::new();
    for input in 0..INPUTS {
        assert_eq!(
            exact(&fixed(input), "mean(result)"),
            function(input).to_string(),
            "for {input}"
        );
        let key = Rational::from(function(input)) * Rational::from(INPUTS) + Rational::from(input);
        expected.insert(key, Rational::new(1, INPUTS.into()));
    }
    assert_eq!(law(drawn, &format!("{INPUTS}*result.1 + result.0")), expected);

    let simulator = drawn.simulator().unwrap().seed(1);
    for index in 0..2 * u64::from(INPUTS) {
        let run = simulator.run_nth(index);
        assert_eq!(run.outcome(), Outcome::Terminated);
        assert_eq!(
            run.state().get("result.1").unwrap(),
            function(run.state().get("result.0").unwrap() as u8) as f64
        );
    }
}

/// The exact answer to a question.
#[track_caller]
pub fn exact(program: &Program, question: &str) -> String {
    let answer = program.analysis().within(0).unwrap().ask(question).unwrap();
    let value =
        answer.exact().unwrap_or_else(|| panic!("{question} is {answer}: {:?}", answer.advice()));
    value.to_string()
}

/// Checks that the enclosure of an answer is narrow and holds `truth`, up to rounding.
#[track_caller]
pub fn assert_near(program: &Program, question: &str, truth: f64) {
    let answer = program.analysis().within(1e-3).unwrap().ask(question).unwrap();
    let (slack, width) = (1e-9, 1e-2 * truth.abs().max(1.0));
    let holds = !answer.is_at_most(truth - slack) && !answer.is_at_least(truth + slack);
    let is_narrow = answer.is_at_least(truth - width) && answer.is_at_most(truth + width);
    assert!(holds && is_narrow, "{question} is {answer}, not {truth}: {:?}", answer.advice());
}

/// The exact probability of each value of `expression`.
#[track_caller]
pub fn law(program: &Program, expression: &str) -> BTreeMap<Rational, Rational> {
    let table = program.analysis().within(0).unwrap().distribution(expression).unwrap();
    let rows = table.values().iter();
    rows.map(|row| (row.value.clone(), row.probability().exact().unwrap())).collect()
}

/// What the verdict says of a run that fails.
#[track_caller]
pub fn failure(program: &Program) -> String {
    let verdict = program.analysis().termination().to_string();
    verdict
        .lines()
        .find(|line| line.contains("fails at"))
        .unwrap_or_else(|| panic!("{verdict}"))
        .to_owned()
}

/// The message with which `work` panics.
#[track_caller]
pub fn panic_of<T>(work: impl FnOnce() -> T + UnwindSafe) -> String {
    let Err(payload) = catch_unwind(work) else { panic!("it did not panic") };
    *payload.downcast::<String>().unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}
