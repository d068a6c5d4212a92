//! Simulated runs of a program have the frequencies that the second interpreter computes.

use prob_loop::Outcome;

use super::machine::value;
use super::runs::Runs;
use super::{grammar, load, tree};
use crate::campaign;

const RUNS: u64 = 400;
const MAX_STEPS: u64 = 30;
/// By Hoeffding's inequality a frequency is this far off with a probability below `e^-20`.
const TOLERANCE: f64 = 0.16;

#[test]
fn simulated_runs_are_possible_and_as_frequent_as_they_should_be() {
    campaign::run(40, |tape, tally| {
        let text = grammar::program(tape, "4");
        tally.about(&text.replace('\n', " | "));
        let (runs, (_, event, _)) = (Runs::of(&text, 0.0), grammar::question(tape));
        let event = tree::expression(&event);
        let holds =
            |values: &[f64; 5]| values[4] <= MAX_STEPS as f64 && value(&event, values) != 0.0;
        let is_complete = runs.open.iter().all(|(steps, _)| *steps > MAX_STEPS as f64);
        let simulator =
            load(&text)?.simulator().map_err(|error| error.to_string())?.max_steps(MAX_STEPS);
        let mut hits = 0.0;
        for run in (0..RUNS).map(|number| simulator.run_nth(number)) {
            let state = run.state();
            let values = [state["x"], state["y"], state["c"], 0.0, run.steps() as f64];
            match run.outcome() {
                Outcome::Terminated => {
                    let is_known = runs.ended.iter().any(|(ended, _)| *ended == values);
                    ensure!(is_known || !is_complete, "no run can end with {values:?}");
                    hits += f64::from(holds(&values));
                }
                Outcome::Undecided => {
                    ensure!(!is_complete, "no run can fail, but one stops at {values:?}")
                }
                Outcome::CutOff => {}
            }
        }
        let ([least, most], share) = (runs.probability(holds), hits / RUNS as f64);
        ensure!(
            (least - TOLERANCE..=most + TOLERANCE).contains(&share),
            "a share of {share} is far from [{least}, {most}]"
        );
        Ok(())
    });
}
