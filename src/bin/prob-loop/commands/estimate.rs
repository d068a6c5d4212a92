//! The command `estimate` answers a question from simulated runs, and says that this is no proof.

use std::fmt;

use prob_loop::Estimate;
use serde::Serialize;

use crate::arguments::EstimateOptions;
use crate::input;
use crate::output::{CommandResult, bar_of_runs};
use crate::refusal::CommandRefusal;

#[derive(Serialize)]
pub struct EstimatedQuestion {
    question: String,
    #[serde(flatten)]
    estimate: Estimate,
    seed: u64,
    max_steps: u64,
}

pub fn estimate(
    EstimateOptions { file, question, sampling, parameters }: &EstimateOptions,
) -> Result<EstimatedQuestion, CommandRefusal> {
    let simulator = input::simulator(&input::with_values(file, parameters)?, sampling)?;
    let bar = bar_of_runs(sampling.runs);
    let estimate = simulator.estimate_with_progress(question, |finished| bar.inc(finished));
    bar.finish_and_clear();
    let (question, seed, max_steps) =
        (question.trim().to_owned(), sampling.seed, sampling.max_steps);
    Ok(EstimatedQuestion { question, estimate: estimate?, seed, max_steps })
}

impl CommandResult for EstimatedQuestion {}

impl fmt::Display for EstimatedQuestion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { question, estimate, .. } = self;
        writeln!(formatter, "{question} is {estimate}")?;
        match (
            estimate.lower().is_finite() || estimate.upper().is_finite(),
            estimate.is_guaranteed(),
        ) {
            (false, _) => {}
            (true, true) => writeln!(formatter, "Such ends miss at most once in 10^9 times.")?,
            (true, false) => {
                writeln!(formatter, "The ends allow six standard errors, and are not guaranteed.")?;
            }
        }
        estimate.advice().iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))
    }
}
