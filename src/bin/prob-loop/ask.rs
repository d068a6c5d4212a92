//! The command `ask`.

use std::fmt;
use std::time::Instant;

use prob_loop::{Quantity, Rational};
use serde::Serialize;

use crate::arguments::Ask;
use crate::output::Finding;
use crate::refusal::Refusal;
use crate::{decimal, input};

#[derive(Serialize)]
pub struct Answer {
    question: String,
    #[serde(flatten)]
    quantity: Quantity,
    seconds: f64,
}

pub fn ask(Ask { file, question, within, settings }: &Ask) -> Result<Answer, Refusal> {
    let analysis = input::analysis(file, settings)?.within(within)?;
    let start = Instant::now();
    let quantity = analysis.ask(question)?;
    Ok(Answer {
        question: question.trim().to_owned(),
        quantity,
        seconds: start.elapsed().as_secs_f64(),
    })
}

impl Finding for Answer {}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { question, quantity, .. } = self;
        let [lower, upper] = [quantity.lower_formula(), quantity.upper_formula()]
            .map(|formula| formula.filter(|text| text.parse::<Rational>().is_err()));
        if let Some(formula) = lower.filter(|_| lower == upper) {
            return writeln!(formatter, "{question} = {formula}");
        }
        let relation = if quantity.lower() == quantity.upper() { "=" } else { "is in" };
        writeln!(formatter, "{question} {relation} {}", decimal::quantity(quantity))?;
        lower.iter().try_for_each(|formula| writeln!(formatter, "{question} >= {formula}"))?;
        upper.iter().try_for_each(|formula| writeln!(formatter, "{question} <= {formula}"))?;
        quantity.advice().iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))
    }
}
