//! The commands that need no random runs.

use std::fmt;
use std::path::Path;
use std::time::Instant;

use prob_loop::{ClosedForm, Enclosure, Verdict};
use serde::Serialize;

use crate::arguments::{Check, Language, Moments, Question};
use crate::input::{analysis, read};
use crate::output::Finding;
use crate::refusal::Refusal;
use crate::{certificate, decimal};

#[derive(Serialize)]
pub struct Termination {
    #[serde(flatten)]
    verdict: Verdict,
    prob_solvable: bool,
    seconds: f64,
    #[serde(flatten)]
    numbers: Option<Numbers>,
}

#[derive(Serialize)]
struct Numbers {
    expected_steps: Enclosure,
    termination_probability: Enclosure,
}

pub fn check(file: &Path, check: &Check) -> Result<Termination, Refusal> {
    let analysis = analysis(file, &check.settings)?;
    let analysis = if check.from_start { analysis.from_start() } else { analysis };
    let start = Instant::now();
    let verdict = match check.certificate {
        Some(_) if check.files.len() > 1 => return Err(certificate::one_file_only()),
        Some(_) => analysis.certified_termination(),
        None => analysis.termination(),
    };
    let seconds = start.elapsed().as_secs_f64();
    if let Some(path) = &check.certificate {
        certificate::write(analysis.certificate(), path, file)?;
    }
    let numbers = check.numbers.then(|| Numbers {
        expected_steps: analysis.expected_steps(),
        termination_probability: analysis.termination_probability(),
    });
    Ok(Termination { verdict, prob_solvable: analysis.is_prob_solvable(), seconds, numbers })
}

impl Finding for Termination {
    const NAMES_FILE: bool = true;
}

impl fmt::Display for Termination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.verdict)?;
        if let Some(numbers) = &self.numbers {
            writeln!(
                formatter,
                "Expected steps: {}",
                decimal::quantity(&numbers.expected_steps.clone().into())
            )?;
            writeln!(
                formatter,
                "Termination probability: {}",
                decimal::quantity(&numbers.termination_probability.clone().into())
            )?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
pub struct Moment {
    expression: String,
    closed_form: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recurrence: Option<String>,
    index: String,
    #[serde(skip)]
    form: ClosedForm,
    #[serde(skip)]
    with_guard: bool,
    #[serde(flatten)]
    evaluated: Option<Evaluated>,
}

#[derive(Serialize)]
struct Evaluated {
    at: u64,
    value: String,
    #[serde(skip)]
    with_decimal: String,
}

pub fn moments(Moments { question, at, with_guard }: &Moments) -> Result<Moment, Refusal> {
    let Question { file, polynomial, settings } = question;
    let analysis = analysis(file, settings)?;
    let form = match with_guard {
        true => analysis.moment_with_guard(|()| &polynomial.expr),
        false => analysis.moment(|()| &polynomial.expr),
    }?;
    let recurrence = form.recurrence().map(|recurrence| recurrence.to_string());
    let evaluated = at.map(|at| {
        form.at(at).map(|value| Evaluated {
            at,
            value: value.to_string(),
            with_decimal: decimal::constant(&value),
        })
    });
    Ok(Moment {
        expression: polynomial.text.clone(),
        closed_form: recurrence.is_none().then(|| form.to_string()),
        recurrence,
        index: form.index(),
        form,
        with_guard: *with_guard,
        evaluated: evaluated.transpose()?,
    })
}

impl Finding for Moment {}

impl fmt::Display for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expression, index, form, with_guard, evaluated, .. } = self;
        let manner = match with_guard {
            true => ", where a run that has ended keeps its state",
            false => " without the guard",
        };
        writeln!(formatter, "After {index} iterations{manner}:\nE[{expression}] = {form}")?;
        if let Some(Evaluated { at, with_decimal, .. }) = evaluated {
            writeln!(formatter, "At {index} = {at}:\nE[{expression}] = {with_decimal}")?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
pub struct Bounds {
    expression: String,
    lower: String,
    upper: String,
    absolute: String,
    index: String,
}

pub fn bounds(Question { file, polynomial, settings }: &Question) -> Result<Bounds, Refusal> {
    let bounds = analysis(file, settings)?.bounds(|()| &polynomial.expr);
    bounds.error.map_or(Ok(()), Err)?;
    Ok(Bounds {
        expression: polynomial.text.clone(),
        lower: bounds.lower.to_string(),
        upper: bounds.upper.to_string(),
        absolute: bounds.absolute.to_string(),
        index: bounds.index,
    })
}

impl Finding for Bounds {}

impl fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expression, lower, upper, absolute, index } = self;
        writeln!(
            formatter,
            "Bounds on {expression} in iteration {index}, eventually and up to a constant factor:"
        )?;
        writeln!(formatter, "lower:    {lower}\nupper:    {upper}\nabsolute: {absolute}")
    }
}

#[derive(Serialize)]
pub struct Translation {
    rust: String,
}

pub fn to_rust(file: &Path, language: Language) -> Result<Translation, Refusal> {
    Ok(Translation { rust: read(file, language)?.to_rust() })
}

impl Finding for Translation {}

impl fmt::Display for Translation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.rust)
    }
}
