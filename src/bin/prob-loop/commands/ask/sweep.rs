//! `ask --sweep` answers one question for each value of a parameter. Each row is printed as soon as
//! it is known.

use std::collections::BTreeMap;
use std::{fmt, io};

use prob_loop::{Analysis, ParameterError, Program, Quantity, Rational};
use serde::Serialize;

use super::number::{self, AnsweredQuestion};
use super::pictures;
use crate::arguments::AskOptions;
use crate::destination::Destination;
use crate::output::{CommandResult, Output};
use crate::refusal::CommandRefusal;
use crate::sweep_range::SweepRange;
use crate::{decimal, input};

/// The answer for one value.
#[derive(Serialize)]
struct Row {
    parameters: BTreeMap<String, Rational>,
    #[serde(flatten)]
    answer: AnsweredQuestion,
    #[serde(skip)]
    text: String,
}

struct Sweep<'a> {
    options: &'a AskOptions,
    range: &'a SweepRange,
    /// The program before any parameter has a value.
    program: Program,
}

pub fn run(options: &AskOptions, range: &SweepRange, output: &mut Output) -> io::Result<()> {
    let file = &options.file;
    let (sweep, destination) = match Sweep::prepare(options, range) {
        Ok(prepared) => prepared,
        Err(refusal) => return output.refuse(file, refusal),
    };
    let labels = decimal::column(&range.values);
    let width = labels.iter().map(String::len).fold(range.name.chars().count(), usize::max);
    let (mut answers, mut notes) = (Vec::new(), Notes::default());
    output.print(&format!("{:>width$}  {}\n", range.name, options.question.trim()))?;
    for (value, label) in range.values.iter().zip(&labels) {
        let answer = sweep.analysis(value).and_then(|analysis| {
            number::answer(&analysis, &options.question).map_err(|error| sweep.at(value, error))
        });
        let answer = match answer {
            Ok(answer) => answer,
            Err(refusal) => return output.refuse(file, refusal),
        };
        let text = format!(
            "{label:>width$}  {}{}\n",
            cell(&answer.quantity),
            notes.marks(&answer.quantity)
        );
        answers.push((value.clone(), answer.quantity.clone()));
        output
            .show(file, Ok(Row { parameters: sweep.parameters(value).collect(), answer, text }))?;
    }
    output.print(&notes.to_string())?;
    let draw = || pictures::sweep(options.question.trim(), &range.name, &answers);
    match destination.map(|destination| destination.write(&draw())) {
        Some(Err(refusal)) => output.refuse(file, refusal),
        _ => Ok(()),
    }
}

impl<'a> Sweep<'a> {
    /// Finds the mistakes that can be seen before any work is done.
    fn prepare(
        options: &'a AskOptions,
        range: &'a SweepRange,
    ) -> Result<(Self, Option<Destination<'a>>), CommandRefusal> {
        let parameters = &options.settings.parameters;
        let program = input::read(&options.file, parameters.language)?;
        program.with_some(parameters.values.iter().cloned())?;
        let sweep = Self { options, range, program };
        for value in &range.values {
            let checked = sweep.analysis(value)?.budget(0).ask(&options.question);
            checked.map_err(|error| sweep.at(value, error))?;
        }
        Ok((sweep, options.plot.as_deref().map(Destination::for_plot).transpose()?))
    }

    fn parameters(&self, value: &Rational) -> impl Iterator<Item = (String, Rational)> {
        let fixed = self.options.settings.parameters.values.iter().cloned();
        fixed.chain([(self.range.name.clone(), value.clone())])
    }

    fn analysis(&self, value: &Rational) -> Result<Analysis<()>, CommandRefusal> {
        let program =
            self.program.with_some(self.parameters(value)).map_err(|error| match error {
                ParameterError::Repeated { name, .. } => CommandRefusal::wrong_usage(format!(
                    "`{name}` has both `--param` and `--sweep`"
                ))
                .help(Some("leave out one of them")),
                ParameterError::Unknown { .. } => error.into(),
                _ => self.at(value, error),
            })?;
        Ok(program.analysis().budget(self.options.settings.budget).within(&self.options.within)?)
    }

    fn at(&self, value: &Rational, error: impl fmt::Display) -> CommandRefusal {
        let value = decimal::column(std::slice::from_ref(value)).concat();
        CommandRefusal::wrong_usage(format!(
            "at {} = {value} of the sweep: {error}",
            self.range.name
        ))
    }
}

/// An answer on one line: its formula, or its ends with any formulas that bound it.
fn cell(quantity: &Quantity) -> String {
    let [lower, upper] = number::formulas(quantity);
    if let Some(formula) = lower.filter(|_| lower == upper) {
        return formula.to_owned();
    }
    let mut text = decimal::short_quantity(quantity);
    text.extend(lower.map(|formula| format!(", at least {formula}")));
    text.extend(upper.map(|formula| format!(", at most {formula}")));
    text
}

/// The assumptions and the advice of all rows. Each text stands once, under the table.
#[derive(Default)]
struct Notes(Vec<String>);

impl Notes {
    /// Adds the notes of a row, and gives the marks that refer to them.
    fn marks(&mut self, quantity: &Quantity) -> String {
        let assumptions = quantity.assumptions();
        let assuming =
            (!assumptions.is_empty()).then(|| format!("assuming {}", assumptions.join(", ")));
        let mut marks = String::new();
        for note in assuming.into_iter().chain(quantity.advice().map(str::to_owned)) {
            let index = self.0.iter().position(|known| *known == note).unwrap_or(self.0.len());
            if index == self.0.len() {
                self.0.push(note);
            }
            marks += &format!("  (note {})", index + 1);
        }
        marks
    }
}

impl fmt::Display for Notes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (1..)
            .zip(&self.0)
            .try_for_each(|(number, note)| writeln!(formatter, "note {number}: {note}"))
    }
}

impl CommandResult for Row {}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
