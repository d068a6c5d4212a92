//! Simulated runs of a program have the frequencies that the second interpreter computes.

use prob_loop::Outcome;

use super::expressions::value;
use super::runs::Runs;
use super::values::Values;
use super::{arrays, grammar, load, tree};
use crate::campaign::{self, Checked, Tally};

const RUNS: u64 = 400;
const MAX_STEPS: u64 = 30;
/// By Hoeffding's inequality a frequency is this far off with a probability below `e^-20`.
const TOLERANCE: f64 = 0.16;
/// Runs that are given up, and are less likely than this in all, are taken never to be simulated.
const UNSEEN: f64 = 1e-12;
/// Puts the arrays into the variables that are compared.
const DIGEST: &str = "x += 8*a[0] + 64*a[1] + 512*a[2] + 4096*(b[0] + 2*b[1] + 4*sum(b))\n";

/// `rounding` is the relative error that a value may have. With any, a tie may be undecided.
fn check(text: &str, event: &str, rounding: f64, tally: &mut Tally) -> Checked {
    tally.about(&text.replace('\n', " | "));
    let (runs, event) = (Runs::of(text, 0.0), tree::expression(event));
    let holds =
        |values: &Values| values.get("steps") <= MAX_STEPS as f64 && value(&event, values) != 0.0;
    let lost = runs.open.iter().filter(|(steps, _)| *steps <= MAX_STEPS as f64);
    let failed = runs.failed.iter().filter(|(steps, _)| *steps < MAX_STEPS as f64);
    let [lost, failed] = [lost.map(|(_, mass)| mass).sum(), failed.map(|(_, mass)| mass).sum()];
    let [is_complete, are_ends_known] = [lost, lost - failed].map(|mass: f64| mass < UNSEEN);
    let simulator =
        load(text)?.simulator().map_err(|error| error.to_string())?.max_steps(MAX_STEPS);
    let (mut hits, mut undecided) = (0.0, 0.0);
    for run in (0..RUNS).map(|number| simulator.run_nth(number)) {
        let state = run.state();
        let values = Values::default().with("steps", run.steps() as f64);
        let values = ["x", "y", "c"].iter().fold(values, |all, name| all.with(name, state[*name]));
        let is_alike = |ended: &Values| {
            ["steps", "x", "y", "c"].iter().all(|name| {
                (ended.get(name) - values.get(name)).abs()
                    <= rounding * (1.0 + ended.get(name).abs())
            })
        };
        match run.outcome() {
            Outcome::Terminated => {
                let is_known = runs.ended.iter().any(|(ended, _)| is_alike(ended));
                ensure!(is_known || !are_ends_known, "no run can end with {values:?}");
                hits += f64::from(holds(&values));
            }
            Outcome::Undecided => {
                let may_stop = !is_complete || rounding > 0.0;
                ensure!(may_stop, "no run can fail, but one stops at {values:?}");
                undecided += 1.0 / RUNS as f64;
            }
            Outcome::CutOff => {}
        }
    }
    let ([least, most], share) = (runs.probability(holds), hits / RUNS as f64);
    let ties = if rounding > 0.0 { undecided } else { 0.0 };
    ensure!(
        (least - TOLERANCE - ties..=most + TOLERANCE).contains(&share),
        "a share of {share} is far from [{least}, {most}]"
    );
    ensure!(undecided >= failed - TOLERANCE, "a share of {failed} fails, not of {undecided}");
    if is_complete && undecided == 0.0 {
        tally.count("all runs are decided");
        arrays::count_features(text, "decided runs with", tally);
    } else if is_complete {
        tally.count("a tie is undecided");
    }
    Ok(())
}

#[test]
fn simulated_runs_are_possible_and_as_frequent_as_they_should_be() {
    campaign::run(40, |tape, tally| {
        check(&grammar::program(tape, "4"), &grammar::question(tape).1, 0.0, tally)
    });
}

#[test]
fn simulated_runs_with_arrays_are_possible_and_as_frequent_as_they_should_be() {
    let tally = campaign::run(60, |tape, tally| {
        let text = arrays::program(tape, "3") + DIGEST;
        // No value of the grammar comes close to these bounds.
        let event = tape.pick(&["c > 1.0123", "x > 4200.123", "y + c < 0.987", "steps > 2"]);
        check(&text, event, 1e-9, tally)
    });
    tally.require("all runs are decided", 70);
    arrays::require_features("decided runs with", 1, &tally);
}
