//! The statistics that the command `simulate` prints on the value of an expression at the end of
//! the runs.

use std::fmt;

use prob_loop::{SimulationError, Simulator, Values};
use serde::Serialize;

use crate::arguments::SimulateOptions;
use crate::output;

pub const QUANTILES: [f64; 3] = [0.5, 0.9, 0.99];
/// With more different values than this, their counts are not listed.
const MOST_LISTED: usize = 20;

#[derive(Serialize)]
pub struct ValueStatistics {
    expression: String,
    runs: u64,
    without_value: u64,
    mean: Option<f64>,
    frequency: Option<f64>,
    quantiles: [ValueQuantile; 3],
    counts: Option<Vec<ValueCount>>,
    #[serde(skip)]
    leaves_out: bool,
}

#[derive(Serialize)]
struct ValueQuantile {
    share: f64,
    value: Option<f64>,
}

#[derive(Serialize)]
struct ValueCount {
    value: f64,
    runs: u64,
}

pub fn sample(
    simulator: &Simulator,
    expression: &str,
    options: &SimulateOptions,
) -> Result<Values, SimulationError> {
    let values = simulator.sample_of(expression, options.sampling.runs)?;
    Ok(if options.among_terminated { values.among_terminated() } else { values })
}

impl From<Values> for ValueStatistics {
    fn from(values: Values) -> Self {
        let counts = values.counts().map(|(value, runs)| ValueCount { value, runs });
        let without_value = values.cut_off() + values.undecided();
        Self {
            expression: values.expression().to_owned(),
            runs: values.runs(),
            without_value,
            mean: values.mean(),
            frequency: values.frequency(),
            quantiles: QUANTILES
                .map(|share| ValueQuantile { share, value: values.quantile(share) }),
            counts: (counts.len() <= MOST_LISTED).then(|| counts.collect()),
            leaves_out: values.runs() < values.terminated() + without_value,
        }
    }
}

impl fmt::Display for ValueStatistics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row = |label: &str, value: String| output::row(formatter, label, &value);
        let Self { expression, without_value, .. } = self;
        row("At the end:", expression.clone())?;
        if self.leaves_out {
            row("  Left out:", format!("{without_value} runs without a value"))?;
        } else if *without_value > 0 {
            let advice = "`--among-terminated` leaves them out";
            row("  Unknown:", format!("in {without_value} runs; {advice}"))?;
        }
        match self.mean {
            Some(mean) if mean.is_nan() => row("  Mean:", "out of range".to_owned())?,
            Some(mean) => row("  Mean:", format!("{mean:?}"))?,
            None => {}
        }
        for ValueQuantile { share, value } in &self.quantiles {
            if let Some(value) = value {
                row(&format!("  {}% at most:", 100.0 * share), format!("{value:?}"))?;
            }
        }
        for ValueCount { value, runs } in self.counts.iter().flatten() {
            let share = *runs as f64 / self.runs as f64;
            row(&format!("  Is {value:?}: "), format!("{runs} (share {share:.6})"))?;
        }
        Ok(())
    }
}
