//! `ask` with a question whose answer is one number, such as `mean(steps)`.

use std::fmt;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use prob_loop::{Analysis, AnalysisError, Quantity, Rational};
use serde::Serialize;

use crate::arguments::AskOptions;
use crate::output::{CommandResult, assuming, words};
use crate::refusal::CommandRefusal;
use crate::{decimal, input};

/// A question that takes longer than this shows its progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

#[derive(Serialize)]
pub struct AnsweredQuestion {
    question: String,
    #[serde(flatten)]
    pub quantity: Quantity,
    seconds: f64,
}

pub fn ask(
    AskOptions { file, question, within, certificate, settings, .. }: &AskOptions,
) -> Result<AnsweredQuestion, CommandRefusal> {
    let analysis = input::analysis(file, settings)?.within(within)?;
    let destination = crate::certificate::destination(certificate.as_deref())?;
    let answer = answer(&analysis, question)?;
    if let Some(destination) = &destination {
        crate::certificate::write(analysis.certificate_for(question)?, destination)?;
    }
    Ok(answer)
}

/// The progress is shown only if standard error is a terminal.
pub fn answer(analysis: &Analysis<()>, question: &str) -> Result<AnsweredQuestion, AnalysisError> {
    let style = ProgressStyle::with_template("{spinner} {elapsed}, {human_pos} states: {wide_msg}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    let start = Instant::now();
    let quantity = analysis.ask_with_progress(question, |progress| {
        if bar.elapsed() >= PROGRESS_DELAY {
            bar.set_message(decimal::quantity(&progress.found));
            bar.set_position(progress.states as u64);
        }
    });
    let seconds = start.elapsed().as_secs_f64();
    bar.finish_and_clear();
    Ok(AnsweredQuestion { question: question.trim().to_owned(), quantity: quantity?, seconds })
}

/// The lower and the upper formula, unless they are just numbers.
pub fn formulas(quantity: &Quantity) -> [Option<&str>; 2] {
    [quantity.lower_formula(), quantity.upper_formula()]
        .map(|formula| formula.filter(|text| text.parse::<Rational>().is_err()))
}

impl CommandResult for AnsweredQuestion {}

impl fmt::Display for AnsweredQuestion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { question, quantity, .. } = self;
        let [lower, upper] = formulas(quantity);
        if let Some(formula) = lower.filter(|_| lower == upper) {
            writeln!(formatter, "{question} = {formula}")?;
            assuming(formatter, quantity.assumptions())?;
            return note_on_inf(formatter, [lower, upper]);
        }
        let relation = if quantity.lower() == quantity.upper() { "=" } else { "is in" };
        writeln!(formatter, "{question} {relation} {}", decimal::quantity(quantity))?;
        lower.iter().try_for_each(|formula| writeln!(formatter, "{question} >= {formula}"))?;
        upper.iter().try_for_each(|formula| writeln!(formatter, "{question} <= {formula}"))?;
        assuming(formatter, quantity.assumptions())?;
        note_on_inf(formatter, [lower, upper])?;
        quantity.advice().iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))
    }
}

/// Tells a parameter named `inf` from infinity, which prints alike but is never part of a formula.
fn note_on_inf(formatter: &mut fmt::Formatter<'_>, formulas: [Option<&str>; 2]) -> fmt::Result {
    if formulas.into_iter().flatten().any(|formula| words(formula).any(|word| word == "inf")) {
        writeln!(formatter, "note: `inf` in a formula is the parameter, not infinity")?;
    }
    Ok(())
}
