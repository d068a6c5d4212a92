//! Checks an expression over the state of a loop or a program that is already checked, so that a
//! question can be asked about it.

use super::checker::{CheckResult, Checker, Task};
use crate::algebra::{Names, Polynomial};
use crate::checked::builder::Builder;
use crate::checked::scope::Scope;
use crate::checked::{Assumption, Model, Observation, Parameters, Program};
use crate::syntax::{Diagnostic, Expr, Report, Span};

impl Model {
    /// Expands an expression over the variables and the parameters, bound or not.
    pub fn polynomial(&self, expr: &Expr) -> CheckResult<Polynomial> {
        polynomial(&self.source().scope, &self.parameters, expr)
    }
}

fn polynomial(scope: &Scope, parameters: &Parameters, expr: &Expr) -> CheckResult<Polynomial> {
    let mut checker = Checker::new(scope, parameters.clone(), Report::default());
    checker.scope.report_unknown(expr.reads(), &mut checker.report);
    let polynomial = checker.without_draws(expr, "an expression to analyse");
    refuse_new_assumptions(&mut checker, parameters.assumptions.len(), expr.span);
    checker.report.finish(polynomial)
}

impl Program {
    /// As [`Model::polynomial`].
    pub fn polynomial(&self, expr: &Expr) -> CheckResult<Polynomial> {
        polynomial(self.origin.scope(), &self.parameters, expr)
    }

    /// The value of an expression or a condition when a run ends.
    pub fn observe(&self, expr: &Expr) -> CheckResult<Observation> {
        self.observed(expr.span, &|checker| checker.node_operand(expr))
    }

    /// The value that `expand` gives, with any nodes that it needs put before the end.
    pub(super) fn observed(
        &self,
        span: Span,
        expand: &dyn Fn(&mut Checker<'_>) -> Option<Polynomial>,
    ) -> CheckResult<Observation> {
        self.observed_with(Builder::after(self), span, expand)
    }

    /// The same, with those nodes added to `graph`.
    pub(super) fn observed_with(
        &self,
        graph: Builder,
        span: Span,
        expand: &dyn Fn(&mut Checker<'_>) -> Option<Polynomial>,
    ) -> CheckResult<Observation> {
        let mut checker = Checker {
            graph,
            names: Names::clone(&self.names),
            task: Task::Question,
            forbids_draws: Some("a question"),
            ..Checker::new(self.origin.scope(), self.parameters.clone(), Report::default())
        };
        let from = checker.graph.here();
        checker.graph.begin("the question");
        let value = expand(&mut checker);
        refuse_new_assumptions(&mut checker, self.assumptions().len(), span);
        let value = checker.report.finish(value)?;
        let program = checker.graph.finish(checker.parameters, checker.names, self.origin.clone());
        Ok(Observation { program, from, value })
    }
}

/// A question cannot narrow the parameters that its answer is about.
fn refuse_new_assumptions(checker: &mut Checker<'_>, known: usize, span: Span) {
    if let Some(needed) = checker.parameters.assumptions.get(known) {
        let message = match needed {
            Assumption::NonZero(divisor) => {
                format!("this divides by `{}`, which may be 0", checker.quote(divisor))
            }
            _ => format!("this needs that {}, which may be false", needed.describe(&checker.names)),
        };
        checker.report.add(Diagnostic::new(span, message));
    }
}
