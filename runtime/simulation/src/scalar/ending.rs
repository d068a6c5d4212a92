//! The value of an expression at the end of a run.

use super::arithmetic::{Arithmetic, Bounded};
use super::walker::Walker;
use crate::chance::RandomSources;
use crate::number::{Ball, ROUNDING, WideBall};
use crate::program::{Ending, Program, Reporting};
use prob_loop_code::Code;
use prob_loop_model::algebra::Symbol;

/// Evaluates an [`Ending`] for one run after another.
pub(crate) struct Observer<'a, A: Arithmetic = Bounded> {
    ending: &'a Ending,
    code: &'a Code<A::Number>,
    sources: &'a RandomSources,
    tolerance: f64,
    walker: Walker<A>,
}

impl<'a> Observer<'a> {
    /// `None` if the program has no ending.
    pub fn of(program: &'a Program) -> Option<Self> {
        let ending = program.ending.as_ref()?;
        Some(Self::new(program, ending, &ending.code.bounded, Bounded))
    }

    /// The value for a run with these steps and variables, unless it is in doubt or blurred.
    pub fn value(&mut self, steps: u64, variable: impl Fn(Symbol) -> WideBall) -> Option<Ball> {
        let scaled = self.scaled(steps, variable)?;
        self.unscaled(scaled)
    }
}

impl<'a, A: Arithmetic> Observer<'a, A> {
    pub(super) fn new(
        program: &'a Program,
        ending: &'a Ending,
        code: &'a Code<A::Number>,
        arithmetic: A,
    ) -> Self {
        let walker = Walker::idle(code, arithmetic);
        Self { ending, code, sources: &program.sources, tolerance: program.tolerance(), walker }
    }

    pub(super) fn scaled(
        &mut self,
        steps: u64,
        variable: impl Fn(Symbol) -> A::Number,
    ) -> Option<A::Number> {
        let walker = &mut self.walker;
        for &(symbol, source) in &self.ending.inputs {
            walker.values[symbol] = match source {
                Some(source) => variable(source),
                None => walker.arithmetic.whole(steps.into()),
            };
        }
        walker.pass(self.code, self.sources, 0)?;
        walker.values.last().cloned()
    }

    /// The value, with its error bound unless the report asks for the value alone.
    pub(super) fn unscaled(&self, scaled: WideBall) -> Option<Ball> {
        let Ending { scale, report, .. } = self.ending;
        let middle = scaled.is_sharp(self.tolerance).then(|| scaled.to_f64_over(*scale) + 0.0)?;
        if matches!(report, Reporting::Value) || middle.is_infinite() {
            return Some(Ball::exact(middle));
        }
        let radius = scaled.radius_over(*scale);
        if let Reporting::SideOf(thresholds) = report {
            // An inexact value gets room for the roundings of its ends.
            let reach = if radius == 0.0 { 0.0 } else { radius + 4.0 * ROUNDING * middle.abs() };
            let passed = |value: f64| thresholds.partition_point(|&threshold| threshold < value);
            if passed((middle - reach).max(f64::MIN)) != passed(middle + reach) {
                return None;
            }
        }
        Some(Ball { middle, radius })
    }
}
