//! Puts a run into words: a line for each statement that draws, with the draws and what they led to.

use std::sync::Arc;

use super::machine::{Configuration, Machine};
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::checked::{Action, ArrayId, unnumbered};
use prob_loop_model::collections::{Consume, PushAll};

/// The lines that are shown at each end of a long run.
const SHOWN: usize = 5;
/// The entries that are shown of a whole array.
const SHOWN_ENTRIES: usize = 8;

/// What one execution of a statement did.
#[derive(Default)]
struct Execution {
    statement: Option<Arc<str>>,
    is_random: bool,
    draws: Vec<String>,
    /// The arm that each choice took.
    arms: Vec<Rational>,
    assignments: Vec<String>,
}

/// The statements so far, each with how often it came out alike in a row.
struct Transcript<'a> {
    machine: &'a Machine<'a>,
    current: Execution,
    lines: Vec<(String, usize)>,
}

/// Follows the run with these outcomes again, and describes it.
pub fn lines(machine: &Machine, outcomes: &[Rational]) -> Option<Vec<String>> {
    let mut transcript = Transcript { machine, current: Execution::default(), lines: Vec::new() };
    let mut run = machine.start();
    machine.advance(&mut run, &mut |run, values| transcript.action(run, values))?;
    for outcome in outcomes {
        transcript.outcome(&run, outcome);
        machine.take(&mut run, outcome)?;
        machine.advance(&mut run, &mut |run, values| transcript.action(run, values))?;
    }
    transcript.end_statement();

    let (all, mut lines) = (transcript.lines, Vec::new());
    let left_out = if all.len() > 2 * SHOWN + 1 { SHOWN..all.len() - SHOWN } else { 0..0 };
    for (index, (line, times)) in all.iter().enumerate() {
        if !left_out.contains(&index) {
            lines.push(if *times > 1 { format!("{line} ({times} times)") } else { line.clone() });
        } else if index == left_out.start {
            let count: usize = all[left_out.clone()].iter().map(|(_, times)| times).total();
            lines.push(format!("... {count} more statements that draw ..."));
        }
    }
    Some(lines)
}

impl Transcript<'_> {
    fn action(&mut self, run: &Configuration, values: &[Interval]) {
        let action = self.machine.program.action(run.location);
        self.enter(run);
        if action.is_step() {
            self.end_statement();
        } else if !values.is_empty() {
            let assignment = self.assignment(action, run, values);
            self.current.assignments.push_all(assignment);
        }
    }

    /// Such as `x = 1`, unless `action` only sets a temporary.
    fn assignment(
        &self,
        action: &Action,
        run: &Configuration,
        values: &[Interval],
    ) -> Option<String> {
        let program = self.machine.program;
        let name = |array: &ArrayId| unnumbered(&program.arrays()[*array].name);
        let mut numbers: Vec<String> = values.iter().take(SHOWN_ENTRIES).map(number).collect_vec();
        numbers.push_all((values.len() > SHOWN_ENTRIES).then(|| "...".to_owned()));
        let numbers = numbers.join(", ");
        Some(match action {
            Action::Fill { array, .. } => format!("{} = [{numbers}]", name(array)),
            Action::Store { array, index, .. } => {
                format!("{}[{}] = {numbers}", name(array), self.machine.index(index, run)?)
            }
            _ => format!("{} = {numbers}", program.written_name(action.target()?)?),
        })
    }

    fn outcome(&mut self, run: &Configuration, outcome: &Rational) {
        self.enter(run);
        self.current.is_random = true;
        let program = self.machine.program;
        match program.action(run.location).draw() {
            None => self.current.arms.push(outcome.clone()),
            Some((target, law)) => {
                let written = program.written_draw(target, law, outcome);
                self.current.draws.push_all(written.map(|value| number(&Interval::point(value))));
            }
        }
    }

    /// The nodes of one statement share its text.
    fn enter(&mut self, run: &Configuration) {
        let statement = &self.machine.program.nodes()[run.location].statement;
        if !self.current.statement.as_ref().is_some_and(|current| Arc::ptr_eq(current, statement)) {
            self.end_statement();
            self.current.statement = Some(statement.clone());
        }
    }

    fn end_statement(&mut self) {
        let Execution { statement, is_random, mut draws, arms, assignments } =
            std::mem::take(&mut self.current);
        let Some(statement) = statement.filter(|_| is_random) else { return };
        // A choice that assigns nothing is a coin in a condition, whose first arm is that of `true`.
        if assignments.is_empty() {
            draws.push_all(arms.iter().map(|arm| arm.is_zero().to_string()));
        }
        let (draws, assignments) = (draws.join(", "), assignments.join(", "));
        let line = match (draws.is_empty(), assignments.is_empty()) {
            (true, true) => return,
            (true, false) => format!("`{statement}` gives {assignments}"),
            (false, true) => format!("`{statement}` draws {draws}"),
            (false, false) => format!("`{statement}` draws {draws}, so {assignments}"),
        };
        match self.lines.last_mut() {
            Some((last, times)) if *last == line => *times += 1,
            _ => self.lines.push((line, 1)),
        }
    }
}

fn number(value: &Interval) -> String {
    match value.as_point() {
        Some(whole) if whole.is_integer() => whole.to_string(),
        point => {
            let near = value.low().map_or(f64::NAN, |low| low.to_f64());
            let short = format!("{near:.5e}");
            let about = if point == short.parse().ok() { "" } else { "about " };
            format!("{about}{:?}", short.parse().unwrap_or(near))
        }
    }
}

/// Three digits of the number with this natural logarithm, which may be far below the least float.
pub fn probability(logarithm: f64) -> String {
    let decimal = logarithm / std::f64::consts::LN_10;
    // Digits that round up to 10 belong to the next exponent.
    let exponent = (decimal - 0.9995_f64.log10()).floor();
    let text = format!("{:.2}e{exponent}", 10_f64.powf(decimal - exponent));
    match text.parse::<f64>() {
        Ok(number) if number.is_normal() => format!("{number:?}"),
        _ => text,
    }
}
