//! Estimates `long_run(e)`. Each run gives the average of `e` over the later half of its iterations,
//! and those averages are independent, so their mean has an ordinary standard error.

use super::answer::{Findings, unfinished_runs};
use super::moments;
use super::ranks::Accuracy;
use crate::comparison::ModelRuns;
use crate::engine::ProgressCallback;
use crate::error::SimulationError;
use crate::executable::Reporting;
use crate::simulator::Simulator;
use prob_loop_model::checked::Iteration;

/// The runs share this many steps, since more runs and longer ones both narrow the ends.
const TOTAL_STEPS: u64 = 100_000_000;
/// A run has at least this many iterations, if the step limit allows.
const FEWEST_ITERATIONS: u64 = 1_000;
/// The runs, and the iterations of each, that measure the steps of an iteration.
const PILOT: (u64, u64) = (16, 100);
/// An average over a multiple of one of these is right for every period that divides it.
const PERIODS: [u64; 4] = [840, 60, 12, 2];
/// Runs that are shorter by this factor show whether the average still moves.
const SHORTER: u64 = 4;

pub(super) fn estimate(
    simulator: &Simulator,
    iteration: &Iteration,
    progress: ProgressCallback<'_>,
) -> Result<Findings, SimulationError> {
    let length = iterations(simulator, iteration);
    let (findings, is_complete) = average(simulator, iteration, length, progress)?;
    if !is_complete || findings.value.is_none() {
        return Ok(findings);
    }
    let (earlier, _) = average(simulator, iteration, length / SHORTER, &|_| {})?;
    let has_moved = earlier.upper < findings.lower || findings.upper < earlier.lower;
    let unsettled = "shorter runs give another average, so this estimate may be unreliable: \
        perhaps the runs have not settled, or there is no limit";
    let method = format!(
        "each run gives its average over the later half of {length} iterations, and the ends do \
        not cover how far that is from the limit"
    );
    Ok(findings.advising(has_moved.then(|| unsettled.to_owned())).advising(Some(method)))
}

/// The iterations of each run.
fn iterations(simulator: &Simulator, iteration: &Iteration) -> u64 {
    let (mut steps_each, mut most) = (1, simulator.max_steps);
    if !iteration.observed.program.loops().is_empty() {
        let (runs, length) = PILOT;
        let pilot = simulator.of(iteration.average(0, length).program).sample(runs);
        steps_each = pilot.total_steps().div_ceil(runs * length).max(1);
        // The other half of the limit is for the runs whose inner loops take longer.
        most /= 2 * steps_each;
    }
    (TOTAL_STEPS / simulator.runs.max(1) / steps_each).max(FEWEST_ITERATIONS).min(most).max(1)
}

/// The estimate from runs of `length` iterations, and whether all runs had that many.
fn average(
    simulator: &Simulator,
    iteration: &Iteration,
    length: u64,
    progress: ProgressCallback<'_>,
) -> Result<(Findings, bool), SimulationError> {
    let mut counted = (length / 2).max(1);
    for period in PERIODS {
        if counted >= 4 * period {
            counted -= counted % period;
            break;
        }
    }
    let average = iteration.average(length.saturating_sub(counted), counted);
    let repeating = simulator.of(average.program.clone());
    let ModelRuns { values, sample, .. } =
        repeating.evaluate("", &average, 0..simulator.runs, Reporting::Value, progress)?;
    let (findings, consequence) = if sample.failed() > 0 {
        (Findings::NOTHING, "A long run needs every run to go on for ever")
    } else {
        let accuracy = Accuracy { error: repeating.tolerance(), is_whole: false };
        (moments::mean(&values, accuracy), "They are left out, so this estimate is unreliable")
    };
    let unfinished = unfinished_runs(&sample, sample.cut_off(), consequence);
    Ok((findings.advising(unfinished), sample.terminated() == sample.runs()))
}
