//! Tests every way of running a program against an *oracle*, which runs the checked program directly
//! in exact fractions. They are compared run by run, on generated programs. This checks the promise
//! that the fast number types decide each condition as exact arithmetic does.

mod distributions;
mod exact;
mod texts;

use std::sync::Arc;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use self::exact::{ExactRun, MAX_STEPS};
use super::chance::Seed;
use super::executable::Executable;
use super::{Outcome, Sample, Simulator, State};
use prob_loop_code::KernelLayout;
use prob_loop_model::checked::{self, Action};
use prob_loop_model::syntax::{Language, read_expression};

const RUNS: u64 = 24;
const QUESTIONS: [&str; 4] = ["x - y", "x == y || steps > 9", "max(x, y/3)", "x >= 0.3"];
const ARRAY_QUESTIONS: [&str; 5] =
    ["sum(a) - x", "max(a) == a[1]", "b[k]", "y/x + 2**k", "sqrt(abs(min(a))) + sum(b)"];

/// Gives the number of runs that the exact ones could be compared with.
fn check(text: &str, model: &Arc<checked::Program>, question: &str) -> u64 {
    let simulator = Simulator::<State>::new(model.clone()).max_steps(MAX_STEPS);
    let (program, layout) = (Executable::new(model, true), KernelLayout::of(model));
    let fits = layout.blocks.is_empty() || layout.fill(&program.code.exact).is_some();
    assert!(fits || model.as_loop().is_some(), "a kernel would go unused in\n{text}");
    let tolerance = program.tolerance();
    let is_near = |near: f64, exact: f64| {
        near == exact || (near - exact).abs() <= 1.001 * tolerance * exact.abs() + 1e-323
    };
    let observation =
        model.observe(&read_expression(question, Language::Program).unwrap()).unwrap();
    let (mut merged, mut values): (Sample, _) = (simulator.sample(0), Vec::new());
    let has_irrationals = ["sqrt", "exp(", "ln("].iter().any(|function| text.contains(function));
    let mut compared = 0;
    for number in 0..RUNS {
        let (mut exact, run) = (ExactRun::run(model, number), simulator.run_nth(number));
        let place = format!("run {number} of\n{text}");
        if !exact.is_tied {
            assert_eq!((run.outcome, run.steps), (exact.outcome, exact.steps), "{place}");
            let (state, exact_state) = (run.state.values(), exact.state(model));
            assert_eq!(state.len(), exact_state.len(), "{place}");
            for (&near, exact) in state.iter().zip(exact_state) {
                // The exact run has only so many digits of irrational terms that cancel.
                let cancels = near == 0.0 && exact.abs() < 1e-30 && has_irrationals;
                assert!(is_near(near, exact) || cancels, "{near} {exact} {place}");
            }
            let fault = exact.location.map(|location| &model.nodes()[location]).and_then(|node| {
                let Action::Fail { reason } = node.action else { return None };
                Some((&*node.statement, reason, run.state()))
            });
            assert_eq!(
                run.fault().map(|f| (f.statement(), f.reason(), f.state())),
                fault,
                "{place}"
            );
        }
        if exact.outcome == Outcome::Terminated {
            values.extend(exact.observed(&observation));
        }
        compared += u64::from(!exact.is_tied);

        let mut trace = simulator.trace_nth(number);
        assert_eq!(trace.by_ref().last().as_ref(), Some(run.state()), "{place}");
        assert_eq!((trace.outcome(), trace.steps()), (Some(run.outcome), run.steps), "{place}");

        let alone = simulator.sample_range(number..number + 1);
        assert_eq!(alone.total_steps(), run.steps, "{place}");
        assert_eq!(alone.terminated() == 1, run.outcome == Outcome::Terminated, "{place}");
        let means = alone.mean_final_state();
        assert_eq!(means.is_none(), run.outcome == Outcome::Undecided, "{place}");
        for (&mean, &value) in means.iter().flat_map(State::values).zip(run.state.values()) {
            assert!(mean == value || mean.is_nan() && value.is_infinite(), "{place}");
        }
        merged = merged.merge(&alone).unwrap();
    }
    assert_eq!(simulator.threads(1).sample(RUNS), merged, "{text}");
    assert_eq!(simulator.vector_instructions(false).sample(RUNS), merged, "{text}");

    let observed = simulator.sample_of(question, RUNS).unwrap();
    let found = observed.counts().flat_map(|(value, count)| vec![value; count as usize]);
    let found: Vec<f64> = found.collect();
    values.sort_by(f64::total_cmp);
    let agree =
        found.len() == values.len() && found.iter().zip(&values).all(|(a, b)| is_near(*a, *b));
    assert!(agree || compared < RUNS, "{question} is {values:?}, not {found:?}, in\n{text}");
    compared
}

/// The first precision level that settles run 0, counted from the end: exact replay is 0, and balls are 1.
fn level_from_the_end(model: &Arc<checked::Program>) -> usize {
    let program = Executable::new(model, true);
    let levels = super::lanes::precision_levels(&program, None);
    let generator = Seed::new(0).generator(0);
    let first = levels.iter().position(|level| level.run(&program, generator, MAX_STEPS).is_some());
    first.map_or(0, |first| levels.len() - first)
}

/// Checks generated texts, and counts them by [`level_from_the_end`].
fn campaign(texts: &impl Strategy<Value = String>, cases: u32) -> [u32; 4] {
    campaign_asking(texts, cases, &QUESTIONS)
}

fn campaign_asking(
    texts: &impl Strategy<Value = String>,
    cases: u32,
    questions: &[&str],
) -> [u32; 4] {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let (mut runner, mut settled) = (TestRunner::deterministic(), [0; 4]);
    let mut compared = 0;
    for question in questions.iter().cycle().take(cases as usize) {
        let text = texts.new_tree(&mut runner).unwrap().current();
        let model = checked::read(&text, Language::Program);
        let model = Arc::new(model.unwrap_or_else(|errors| panic!("{text}\n{errors:?}")));
        settled[level_from_the_end(&model)] += 1;
        compared += check(&text, &model, question);
    }
    assert!(4 * compared >= 3 * RUNS * u64::from(cases), "only {compared} runs were without a tie");
    settled
}

#[track_caller]
fn assert_tried(settled: &[u32]) {
    let cases: u32 = settled.iter().sum();
    assert!(
        settled.iter().all(|&count| count >= (cases / 25).max(1)),
        "a precision level is hardly tried: {settled:?}"
    );
}

#[test]
fn continuous_loops_agree_with_exact_arithmetic_on_their_draws() {
    assert_tried(&campaign(&texts::continuous_loops(), 24)[..2]);
}

#[test]
fn every_engine_agrees_with_exact_arithmetic() {
    assert_tried(&campaign(&texts::loops(), 150));
}

#[test]
fn programs_agree_with_exact_arithmetic() {
    let noises = [
        "discrete_uniform(-2, 3)",
        "bernoulli(1/3)",
        "(geometric(1/2) - 1)",
        "(discrete_uniform(0, 500000000) % 3)",
        "(discrete_uniform(1, 2**64) % 4)",
    ];
    assert_tried(&campaign(&texts::programs(&noises), 50));
}

#[test]
fn arrays_agree_with_exact_arithmetic() {
    assert_tried(&campaign_asking(&texts::with_arrays(false), 60, &ARRAY_QUESTIONS));
}

#[test]
fn functions_agree_with_exact_arithmetic() {
    assert_tried(&campaign_asking(&texts::with_arrays(true), 15, &ARRAY_QUESTIONS)[..2]);
}

#[test]
fn adding_up_quotients_takes_no_replay() {
    let text = "x = 0\nfor k in range(60):\n x += 60/(60 - k)";
    assert_eq!(level_from_the_end(&Arc::new(checked::read(text, Language::Program).unwrap())), 1);
}

#[test]
fn continuous_programs_agree_with_exact_arithmetic_on_their_draws() {
    let texts = texts::programs(&["uniform(-1, 2)", "normal(0, variance = 2)"]);
    // A continuous run reads a subnormal value as 0.
    let texts = texts.prop_filter("", |text| text.contains("uniform(-") || text.contains("normal"));
    assert_tried(
        &campaign(
            &texts.prop_map(|text| text.replace("1e-320", "1e-250").replace("5e4", "1e-250")),
            16,
        )[..2],
    );
}

#[test]
fn programs_in_plain_numbers_agree_with_exact_arithmetic() {
    let is_plain = |text: &String| {
        let program =
            Executable::new(&Arc::new(checked::read(text, Language::Program).unwrap()), true);
        let levels = super::lanes::precision_levels(&program, None);
        // Only plain numbers make no single run, not even one without steps.
        levels.len() == 2 && levels[0].run(&program, Seed::new(0).generator(0), 0).is_none()
    };
    let texts = texts::programs(&["uniform(-1, 2)", "discrete_uniform(-2, 3)"]);
    let texts = texts.prop_filter("", |text| !text.contains("1e-320"));
    campaign(&texts.prop_filter("", is_plain), 16);
}
