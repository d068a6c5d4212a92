//! `ask` with the question `distribution(e)` prints the values of `e` with their probabilities.

use std::fmt;
use std::time::Instant;

use prob_loop::ValueDistribution;
use prob_loop_model::checked::Program;
use prob_loop_model::syntax::Expr;
use serde::Serialize;

use super::pictures;
use crate::arguments::AskOptions;
use crate::destination::Destination;
use crate::input;
use crate::output::{CommandResult, assuming};
use crate::refusal::CommandRefusal;

#[derive(Serialize)]
pub struct AnsweredDistribution {
    question: String,
    #[serde(flatten)]
    distribution: ValueDistribution,
    seconds: f64,
}

/// `written` is the question as it was parsed.
pub fn ask(
    AskOptions { file, question, within, plot, settings, .. }: &AskOptions,
    written: &Expr,
) -> Result<AnsweredDistribution, CommandRefusal> {
    let analysis = input::analysis(file, settings)?.within(within)?;
    if plot.is_some() {
        // A mistake in the question must not leave an empty file.
        analysis.budget(0).distribution(question)?;
    }
    let destination = plot.as_deref().map(Destination::for_plot).transpose()?;
    let start = Instant::now();
    let distribution = analysis.distribution(question)?;
    let seconds = start.elapsed().as_secs_f64();
    if let Some(destination) = destination {
        let span = Program::distribution_argument(written).unwrap_or(written).span;
        let expression = &question[span.start..span.end];
        destination.write(&pictures::distribution(expression, &distribution))?;
    }
    Ok(AnsweredDistribution { question: question.trim().to_owned(), distribution, seconds })
}

impl CommandResult for AnsweredDistribution {}

impl fmt::Display for AnsweredDistribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { distribution, .. } = self;
        writeln!(formatter, "{distribution}")?;
        assuming(formatter, distribution.assumptions())?;
        distribution.advice().iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))
    }
}
