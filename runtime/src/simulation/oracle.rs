//! Every engine against the model itself in exact fractions, run by run, on generated loops.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::chance::{Chances, Dice, Seed};
use super::code::draws_in;
use super::number::exactly;
use super::program::Program;
use super::{Outcome, Run, Sample, Simulator, State};
use crate::algebra::{Polynomial, Rational};
use crate::model::{Assignment, Model, check_text};

const RUNS: u64 = 24;
const MAX_STEPS: u64 = 70;

/// Shares only the random stream with the simulator: no code, no scales and no floating point.
fn exact_run(model: &Model, number: u64) -> Run<Vec<Rational>> {
    let mut dice = Dice::new(Seed::new(0).generator(number));
    let mut values = vec![Rational::ZERO; model.variables().len() + model.draws().len()];
    let value = |polynomial: &Polynomial, values: &[Rational]| {
        polynomial.to_rational().unwrap().evaluate(|symbol| &values[symbol])
    };
    let mut run = |assignments: &[Assignment], iteration, values: &mut [Rational]| {
        dice.roll(&Chances::of(model, assignments), iteration);
        for (symbol, &draw) in draws_in(model, assignments).into_iter().zip(&dice.draws) {
            values[symbol] = exactly(draw.middle).unwrap();
        }
        let mut branches = dice.branches.iter();
        for Assignment { target, branches: all } in assignments {
            let branch = if all.len() > 1 { *branches.next().unwrap() } else { 0 };
            values[*target] = value(&all[branch].value, values);
        }
    };
    let holds = |values: &[Rational]| {
        model.guard().iter().all(|c| c.relation.holds(value(&c.polynomial, values).sign()))
    };

    run(model.start(), 0, &mut values);
    let mut steps = 0;
    while holds(&values) && steps < MAX_STEPS {
        run(model.body(), steps, &mut values);
        steps += 1;
    }
    let outcome = if holds(&values) { Outcome::CutOff } else { Outcome::Terminated };
    let state = model.variables().iter().zip(values).filter(|(v, _)| !v.is_temporary);
    Run { outcome, steps, state: state.map(|(_, value)| value).collect() }
}

/// Loops over `y` and `x`, built from few numbers so that guards often meet their bound exactly.
fn loops() -> impl Strategy<Value = String> {
    let units = ["1", "1", "0.1", "1/3", "1e6", "1e17", "1e-30", "1e200", "1e-320", "2**40"];
    let factor = || select(vec!["1", "1", "1", "1", "1", "0", "2", "1/2", "0.9", "1000"]);
    let noise = [
        "RV(bernoulli, 1/3)",
        "RV(geometric, 1/2)",
        "RV(binomial, 3, 0.4) - 1",
        "RV(geometric, 1e-9)",
    ];
    let step = move |others: &[&'static str]| {
        select([&["1", "-1", "1", "-1", "0", "2", "-3", "1/2"], others, &noise].concat())
    };
    let update = move |name: &'static str, others: &[&'static str]| {
        let probabilities = select(vec!["1/2", "1/3", "0.49", "1/4"]);
        let branches = prop::collection::vec(step(others), 1..4);
        (factor(), factor(), probabilities, branches).prop_map(move |(a, b, p, steps)| {
            let factors = [a, a, b].into_iter().zip(steps);
            let branches: Vec<_> = factors.map(|(f, s)| format!("{f}*{name} + U*({s})")).collect();
            format!("{name} = {}", branches.join(&format!(" @ {p}; ")))
        })
    };
    let guards = [
        "x > 0",
        "x >= 0",
        "x != 0",
        "x != y",
        "x <= 5*U and y >= -3*U",
        "x**2 + y**2 < 25*U*U",
        "x*y != 4*U*U",
        "x + U > y",
    ];
    let starts = ["3*U", "U @ 1/2; 2*U", "U*RV(binomial, 4, 1/2)", "y + U", "0"];
    let updates = (update("y", &[]), update("x", &["y/U", "-y/U", "y*RV(bernoulli, 1/2)/U"]));
    (select(units.to_vec()), select(starts.to_vec()), select(guards.to_vec()), updates).prop_map(
        |(unit, start, guard, (y, x))| {
            format!("y = U\nx = {start}\nwhile {guard}:\n    {y}\n    {x}")
                .replace('U', &format!("({unit})"))
        },
    )
}

/// Loops with continuous draws around a centre, where terms cancel and small steps are absorbed.
fn continuous_loops() -> impl Strategy<Value = String> {
    let centres = select(vec!["0", "0", "1", "50", "1000", "1e9/7", "1e15", "-1e30"]);
    let starts = select(vec!["C", "C + RV(uniform, 0, 1)", "0"]);
    let guards =
        ["x < 9", "(y - C)**4 < 90", "x*(y - C) < 9 and n != 12", "y <= C + 2", "y + x > C"];
    let y = ["y + N", "y + N @ 1/3; y - 0.1", "y/2 + C/2 + N", "C + N", "2*y - C @ 1/9; y + N"];
    let x = ["x + (y - C)**2", "x + y - C", "x/2 + n*N", "x + 1 @ 1/2; 0", "(y - C)**3"];
    let noises = select(vec!["RV(normal, 0, 1)", "RV(uniform, -1, 2)", "RV(laplace, 0, 1e-9)"]);
    let updates = (select(y.to_vec()), select(x.to_vec()), noises);
    (centres, starts, select(guards.to_vec()), updates).prop_map(
        |(centre, start, guard, (y, x, noise))| {
            format!("n = 0\ny = {start}\nx = 0\nwhile {guard}:\n n = n + 1\n y = {y}\n x = {x}")
                .replace('C', &format!("({centre})"))
                .replace('N', noise)
        },
    )
}

fn check(text: &str, model: Model) {
    let simulator = Simulator::<State>::new(Arc::new(model.clone())).max_steps(MAX_STEPS);
    let tolerance = Program::new(&model, true).tolerance();
    let mut merged: Sample = simulator.sample(0);
    for number in 0..RUNS {
        let (exact, run) = (exact_run(&model, number), simulator.run_nth(number));
        let place = format!("run {number} of\n{text}");
        assert_eq!((run.outcome, run.steps), (exact.outcome, exact.steps), "{place}");
        for ((_, near), exact) in run.state.iter().zip(exact.state.iter().map(Rational::to_f64)) {
            let error = (near - exact).abs();
            assert!(
                near == exact || error <= 1.001 * tolerance * exact.abs() + 1e-323,
                "{near} {exact} {place}"
            );
        }

        let mut trace = simulator.trace_nth(number);
        assert_eq!(trace.by_ref().last().as_ref(), Some(&run.state), "{place}");
        assert_eq!((trace.outcome(), trace.steps()), (Some(run.outcome), run.steps), "{place}");

        let alone = simulator.sample_range(number..number + 1);
        assert_eq!(alone.total_steps(), run.steps, "{place}");
        assert_eq!(alone.terminated() == 1, run.outcome == Outcome::Terminated, "{place}");
        for ((_, mean), (_, value)) in
            alone.mean_final_state().unwrap().iter().zip(run.state.iter())
        {
            assert!(mean == value || mean.is_nan() && value.is_infinite(), "{place}");
        }
        merged = merged.merge(&alone).unwrap();
    }
    assert_eq!(simulator.threads(1).sample(RUNS), merged, "{text}");
    assert_eq!(simulator.vector_instructions(false).sample(RUNS), merged, "{text}");
}

/// The first tier that settles run 0, counted from the end: exact replay is 0, and balls are 1.
fn tier_from_the_end(model: &Model) -> usize {
    let program = Program::new(model, true);
    let tiers = super::lanes::tiers(&program, None);
    let generator = Seed::new(0).generator(0);
    let first = tiers.iter().position(|tier| tier.run(&program, generator, MAX_STEPS).is_some());
    first.map_or(0, |first| tiers.len() - first)
}

/// Checks generated loops, and counts them by [`tier_from_the_end`].
fn campaign(loops: &impl Strategy<Value = String>, cases: u32) -> [u32; 4] {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let (mut runner, mut settled) = (TestRunner::deterministic(), [0; 4]);
    for _ in 0..cases {
        let text = loops.new_tree(&mut runner).unwrap().current();
        let model = check_text(&text).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"));
        settled[tier_from_the_end(&model)] += 1;
        check(&text, model);
    }
    settled
}

#[test]
fn continuous_loops_agree_with_exact_arithmetic_on_their_draws() {
    let [replayed, in_lanes, ..] = campaign(&continuous_loops(), 24);
    assert!(replayed > 0 && in_lanes > 0, "a tier is not tried: {replayed} {in_lanes}");
}

#[test]
fn every_engine_agrees_with_exact_arithmetic() {
    let settled = campaign(&loops(), 150);
    let cases: u32 = settled.iter().sum();
    assert!(
        settled.iter().all(|&count| count >= cases / 25),
        "a tier is hardly tried: {settled:?}"
    );
}
