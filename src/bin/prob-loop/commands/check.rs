//! The command `check` decides whether runs end almost surely, and in finite expected time.

use std::fmt;
use std::path::Path;
use std::time::Instant;

use prob_loop::{Enclosure, Verdict};
use serde::Serialize;

use crate::arguments::CheckOptions;
use crate::input::analysis;
use crate::output::CommandResult;
use crate::refusal::CommandRefusal;
use crate::{certificate, decimal};

#[derive(Serialize)]
pub struct Termination {
    #[serde(flatten)]
    verdict: Verdict,
    prob_solvable: bool,
    seconds: f64,
    #[serde(flatten)]
    numbers: Option<TerminationNumbers>,
}

#[derive(Serialize)]
struct TerminationNumbers {
    expected_steps: Enclosure,
    termination_probability: Enclosure,
}

pub fn check(file: &Path, check: &CheckOptions) -> Result<Termination, CommandRefusal> {
    let analysis = analysis(file, &check.settings)?;
    let analysis = if check.from_start { analysis.from_start() } else { analysis };
    let destination = certificate::destination(check.certificate.as_deref())?;
    let start = Instant::now();
    let verdict = match check.certificate {
        Some(_) if check.files.len() > 1 => {
            return Err(CommandRefusal::wrong_usage("`--certificate` takes one file at a time"));
        }
        Some(_) => analysis.certified_termination(),
        None => analysis.termination(),
    };
    let seconds = start.elapsed().as_secs_f64();
    if let Some(destination) = &destination {
        certificate::write(analysis.certificate(), destination)?;
    }
    let numbers = check.numbers.then(|| TerminationNumbers {
        expected_steps: analysis.expected_steps(),
        termination_probability: analysis.termination_probability(),
    });
    Ok(Termination { verdict, prob_solvable: analysis.is_prob_solvable(), seconds, numbers })
}

impl CommandResult for Termination {
    const NAMES_FILE: bool = true;
}

impl fmt::Display for Termination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.verdict)?;
        if let Some(TerminationNumbers { expected_steps, termination_probability }) = &self.numbers
        {
            let [steps, probability] = [expected_steps, termination_probability]
                .map(|number| decimal::quantity(&number.clone().into()));
            writeln!(formatter, "Expected steps: {steps}\nTermination probability: {probability}")?;
            let advice = expected_steps.advice().or(termination_probability.advice());
            advice.iter().try_for_each(|advice| writeln!(formatter, "note: {advice}"))?;
        }
        Ok(())
    }
}
