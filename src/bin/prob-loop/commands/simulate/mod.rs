//! The command `simulate` samples runs, and prints statistics on their steps and final values.

mod picture;
mod values;

use std::fmt;

use prob_loop::{Fault, Sample, Simulator, State};
use serde::Serialize;

use self::values::{QUANTILES, ValueStatistics};
use crate::arguments::SimulateOptions;
use crate::input;
use crate::output::{self, CommandResult};
use crate::refusal::CommandRefusal;

const CONFIDENCE: f64 = 0.95;
/// The text shows the means of at most this many entries of an array.
const MOST_ENTRIES: usize = 12;

#[derive(Serialize)]
pub struct Statistics {
    runs: u64,
    seed: u64,
    max_steps: u64,
    terminated: u64,
    cut_off: u64,
    undecided: u64,
    total_steps: u64,
    mean_steps: Option<f64>,
    mean_steps_taken: f64,
    variance_of_steps: Option<f64>,
    quantiles: [StepQuantile; 3],
    termination_frequency: f64,
    termination_interval: [f64; 2],
    mean_final_state: Option<State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed: Option<FailedRuns>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<ValueStatistics>,
}

#[derive(Serialize)]
struct FailedRuns {
    runs: u64,
    first_run: u64,
    #[serde(flatten)]
    fault: Fault,
}

#[derive(Serialize)]
struct StepQuantile {
    share: f64,
    steps: Option<u64>,
}

pub fn simulate(options: &SimulateOptions) -> Result<Statistics, CommandRefusal> {
    let program = input::with_values(&options.file, &options.parameters)?;
    let simulator = input::simulator(&program, &options.sampling)?;
    // A long simulation must not be lost to a mistake that could be seen before it.
    for expression in options.expressions.iter().chain(&options.histogram) {
        simulator.sample_of(expression, 0).map(drop)?;
    }
    let plot = options.plot.as_deref();
    let plot =
        plot.map(|path| picture::destination(&program, &simulator, options, path)).transpose()?;
    let sample = sample(&simulator, options.sampling.runs);
    if let Some(destination) = &plot {
        picture::draw(&program, &simulator, &sample, options, destination)?;
    }
    let values = options
        .expressions
        .iter()
        .map(|expression| values::sample(&simulator, expression, options));
    Ok(Statistics {
        runs: sample.runs(),
        seed: options.sampling.seed,
        max_steps: sample.max_steps(),
        terminated: sample.terminated(),
        cut_off: sample.cut_off(),
        undecided: sample.undecided(),
        total_steps: sample.total_steps(),
        mean_steps: sample.mean_steps(),
        mean_steps_taken: sample.mean_steps_taken(),
        variance_of_steps: sample.variance_of_steps(),
        quantiles: QUANTILES
            .map(|share| StepQuantile { share, steps: sample.quantile_of_steps(share) }),
        termination_frequency: sample.termination_frequency(),
        termination_interval: sample.termination_interval(CONFIDENCE).into_inner().into(),
        mean_final_state: sample.mean_final_state(),
        failed: sample.first_fault().map(|(first_run, fault)| FailedRuns {
            runs: sample.failed(),
            first_run,
            fault,
        }),
        values: values.map(|values| values.map(ValueStatistics::from)).collect::<Result<_, _>>()?,
    })
}

fn sample(simulator: &Simulator, runs: u64) -> Sample {
    let bar = output::bar_of_runs(runs);
    let sample = simulator.sample_with_progress(0..runs, |finished| bar.inc(finished));
    bar.finish_and_clear();
    sample
}

impl CommandResult for Statistics {}

impl fmt::Display for Statistics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row = |label: &str, value: String| output::row(formatter, label, &value);
        // Enough decimals for one run to show in the share.
        let places =
            self.runs.saturating_sub(1).checked_ilog10().map_or(0, |log| log as usize + 1).max(6);
        let [low, high] = self.termination_interval;
        let (low, high) = (decimal(low, places, f64::floor), decimal(high, places, f64::ceil));
        let (share, confidence) = (self.termination_frequency, 100.0 * CONFIDENCE);
        row("Runs:", format!("{} with seed {}", self.runs, self.seed))?;
        row(
            "Terminated:",
            format!(
                "{} (share {share:.places$}; {confidence}% interval {low} to {high})",
                self.terminated
            ),
        )?;
        row("Cut off:", format!("{} at {} steps", self.cut_off, self.max_steps))?;
        row("Undecided:", self.undecided.to_string())?;
        if let Some(FailedRuns { runs, first_run, fault }) = &self.failed {
            row("Failed:", format!("{runs} of those; in run {first_run}, {fault}"))?;
        }
        row("Total steps:", self.total_steps.to_string())?;
        row(
            "Mean steps:",
            match (self.mean_steps, self.variance_of_steps) {
                (Some(mean), Some(variance)) => {
                    format!("{mean:.3} (standard deviation {:.3})", variance.sqrt())
                }
                (Some(mean), None) => format!("{mean:.3}"),
                (None, _) => format!(
                    "at least {}, since some runs did not terminate",
                    decimal(self.mean_steps_taken, 3, f64::floor)
                ),
            },
        )?;
        for StepQuantile { share, steps } in &self.quantiles {
            if let Some(steps) = steps {
                row(&format!("{}% ended within:", 100.0 * share), format!("{steps} steps"))?;
            }
        }
        self.mean_final_state
            .iter()
            .try_for_each(|state| row("Mean final state:", means(state)))?;
        self.values.iter().try_for_each(|values| values.fmt(formatter))
    }
}

/// `value` with so many decimals, rounded by `round`.
fn decimal(value: f64, places: usize, round: fn(f64) -> f64) -> String {
    let nearest = format!("{value:.places$}");
    // Scaling could push a value that needs no rounding over the edge.
    if nearest.parse() == Ok(value) {
        return nearest;
    }
    let unit = 10_f64.powi(places as i32);
    format!("{:.places$}", round(value * unit) / unit)
}

/// A mean is NaN if a run ended beyond the range of `f64`.
fn means(state: &State) -> String {
    let text =
        |mean: &f64| if mean.is_nan() { "out of range".to_owned() } else { format!("{mean:?}") };
    let variables = state.iter().map(|(name, mean)| format!("{name} = {}", text(&mean)));
    let arrays = state.arrays().map(|(name, means)| {
        let mut shown: Vec<_> = means.iter().take(MOST_ENTRIES).map(text).collect();
        if means.len() > MOST_ENTRIES {
            shown.push(format!("… {} more with `--json`", means.len() - MOST_ENTRIES));
        }
        format!("{name} = [{}]", shown.join(", "))
    });
    variables.chain(arrays).collect::<Vec<_>>().join(", ")
}
