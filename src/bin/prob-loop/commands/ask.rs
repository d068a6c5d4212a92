//! The command `ask`.

use std::fmt;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use prob_loop::{Analysis, AnalysisError, Quantity, Rational};
use serde::Serialize;

use crate::arguments::Ask;
use crate::output::{Finding, assuming};
use crate::refusal::Refusal;
use crate::{decimal, input};

/// A question that takes longer than this shows its progress.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Serialize)]
pub struct Answer {
    question: String,
    #[serde(flatten)]
    quantity: Quantity,
    seconds: f64,
}

pub fn ask(Ask { file, question, within, certificate, settings }: &Ask) -> Result<Answer, Refusal> {
    let analysis = input::analysis(file, settings)?.within(within)?;
    let destination = crate::certificate::destination(certificate.as_deref())?;
    let start = Instant::now();
    let quantity = watched(&analysis, question)?;
    let seconds = start.elapsed().as_secs_f64();
    if let Some(destination) = &destination {
        crate::certificate::write(analysis.certificate_for(question)?, destination)?;
    }
    Ok(Answer { question: question.trim().to_owned(), quantity, seconds })
}

/// The progress draws itself only if standard error is a terminal.
fn watched(analysis: &Analysis<()>, question: &str) -> Result<Quantity, AnalysisError> {
    let style = ProgressStyle::with_template("{spinner} {elapsed}, {human_pos} states: {wide_msg}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
    let quantity = analysis.ask_with_progress(question, |progress| {
        if bar.elapsed() >= PATIENCE {
            bar.set_message(decimal::quantity(&progress.found));
            bar.set_position(progress.states as u64);
        }
    });
    bar.finish_and_clear();
    quantity
}

impl Finding for Answer {}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { question, quantity, .. } = self;
        let [lower, upper] = [quantity.lower_formula(), quantity.upper_formula()]
            .map(|formula| formula.filter(|text| text.parse::<Rational>().is_err()));
        if let Some(formula) = lower.filter(|_| lower == upper) {
            writeln!(formatter, "{question} = {formula}")?;
            return assuming(formatter, quantity.assumptions());
        }
        let relation = if quantity.lower() == quantity.upper() { "=" } else { "is in" };
        writeln!(formatter, "{question} {relation} {}", decimal::quantity(quantity))?;
        lower.iter().try_for_each(|formula| writeln!(formatter, "{question} >= {formula}"))?;
        upper.iter().try_for_each(|formula| writeln!(formatter, "{question} <= {formula}"))?;
        assuming(formatter, quantity.assumptions())?;
        quantity.advice().iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))
    }
}
