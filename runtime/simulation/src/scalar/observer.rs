//! Evaluates an expression on the final state of a run, for `Simulator::sample_of` and comparisons.
//!
//! It gives no value if the evaluation fails, is undecided or is too inaccurate, so that rounding
//! cannot silently change a statistic.

use super::arithmetic::{BallArithmetic, RunArithmetic};
use super::interpreter::Interpreter;
use crate::chance::RandomSources;
use crate::executable::{Executable, FinalExpression, Observed, Reporting};
use crate::number::{Ball, ROUNDING, WideBall};
use prob_loop_code::{Code, Destination};
use prob_loop_model::algebra::Symbol;

/// Evaluates a [`FinalExpression`] for one run after another.
pub(crate) struct Observer<'a, A: RunArithmetic = BallArithmetic> {
    final_expression: &'a FinalExpression,
    code: &'a Code<A::Number>,
    sources: &'a RandomSources,
    tolerance: f64,
    interpreter: Interpreter<A>,
    /// Whether the last evaluation failed, as it does for an index out of range.
    pub(super) has_failed: bool,
}

impl<'a> Observer<'a> {
    /// `None` if the program has no final expression.
    pub fn of(program: &'a Executable) -> Option<Self> {
        let final_expression = program.final_expression.as_ref()?;
        Some(Self::new(program, final_expression, &final_expression.code.bounded, BallArithmetic))
    }

    /// The value for a run with these steps, variables and entries, unless it fails, is undecided or
    /// is too inaccurate.
    pub fn value(
        &mut self,
        steps: u64,
        variable: impl Fn(Symbol) -> WideBall,
        entry: &dyn Fn(usize) -> WideBall,
    ) -> Option<Observed> {
        match self.scaled(steps, variable, entry)? {
            Observed::Value(scaled) => self.unscaled(scaled).map(Observed::Value),
            Observed::Excluded => Some(Observed::Excluded),
        }
    }
}

impl<'a, A: RunArithmetic> Observer<'a, A> {
    pub(super) fn new(
        program: &'a Executable,
        final_expression: &'a FinalExpression,
        code: &'a Code<A::Number>,
        arithmetic: A,
    ) -> Self {
        let interpreter = Interpreter::idle(code, arithmetic);
        Self {
            final_expression,
            code,
            sources: &program.sources,
            tolerance: program.tolerance(),
            interpreter,
            has_failed: false,
        }
    }

    pub(super) fn scaled(
        &mut self,
        steps: u64,
        variable: impl Fn(Symbol) -> A::Number,
        entry: &dyn Fn(usize) -> A::Number,
    ) -> Option<Observed<A::Number>> {
        let interpreter = &mut self.interpreter;
        for &(symbol, source) in &self.final_expression.inputs {
            interpreter.values[symbol] = match source {
                Some(source) => variable(source),
                None => interpreter.arithmetic.whole(steps.into()),
            };
        }
        let destination = interpreter.pass(self.code, self.sources, 0, Some(entry));
        self.has_failed = matches!(destination, Some(Destination::Fail(_)));
        match destination? {
            Destination::End => {
                Some(Observed::Value(interpreter.values[self.final_expression.result].clone()))
            }
            // The only loop of a question is the endless one that a false `given` leads to.
            Destination::Step(_) => Some(Observed::Excluded),
            Destination::Block(_) | Destination::Fail(_) => None,
        }
    }

    /// The value, with its error bound unless the report asks for the value alone.
    pub(super) fn unscaled(&self, scaled: WideBall) -> Option<Ball> {
        let FinalExpression { scale, report, .. } = self.final_expression;
        let middle =
            scaled.is_accurate(self.tolerance).then(|| scaled.to_f64_over(*scale) + 0.0)?;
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
