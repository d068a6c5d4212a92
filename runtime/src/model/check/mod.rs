//! The one checker from syntax to model.
//!
//! It resolves names (`scope`), expands each expression (`expand`, `draws`, `choice`) while
//! collecting what the parameters must satisfy (`require`), and then tests the expanded updates
//! for the Prob-solvable form (`solvable`). A step that returns `None` has reported why, unless
//! that was reported before, so one mistake gives one message.

mod arithmetic;
mod assemble;
mod choice;
mod draws;
mod expand;
mod require;
mod signature;
mod signs;
mod solvable;

use std::sync::Arc;

use self::arithmetic::Arithmetic;
pub(super) use self::signs::Signs;
use super::scope::Scope;
use super::{Assumption, Distribution, Model};
use crate::algebra::{Names, Polynomial, Rational, Scalar};
use crate::syntax::{self, Diagnostic, Expr, Report, shortened};

/// Checks that a loop is Prob-solvable, and reports all independent mistakes if it is not.
///
/// A tree that holds [`ExprKind::Error`](syntax::ExprKind::Error) is refused, perhaps with no
/// new mistake.
pub fn check(tree: &syntax::Loop) -> Result<Model, Vec<Diagnostic>> {
    check_after(tree.clone(), Report::default())
}

/// Reads and checks a loop file, and reports the mistakes of both steps together.
#[cfg(feature = "run-time")]
pub fn check_text(text: &str) -> Result<Model, Vec<Diagnostic>> {
    let mut report = Report::default();
    match syntax::read_partly(text, &mut report) {
        Some(tree) => check_after(tree, report),
        None => report.finish(None),
    }
}

fn check_after(tree: syntax::Loop, mut report: Report) -> Result<Model, Vec<Diagnostic>> {
    let Some(scope) = Scope::of(&tree, &mut report) else { return report.finish(None) };
    let source = Arc::new(Source { tree, scope });
    Checker::new(&source, &[], report).into_model()
}

/// Checks a loop again, with a value for each parameter.
pub(super) fn check_with(
    source: &Arc<Source>,
    values: &[Rational],
) -> Result<Model, Vec<Diagnostic>> {
    Checker::new(source, values, Report::default()).into_model()
}

impl Model {
    /// Expands an expression over the variables and the parameters, bound or not.
    pub fn polynomial(&self, expr: &Expr) -> Result<Polynomial, Vec<Diagnostic>> {
        let mut checker = Checker::new(&self.source, &self.values, Report::default());
        self.source.scope.report_unknown(expr.reads(), &mut checker.report);
        checker.signs = self.signs.clone();
        checker.assumptions = self.assumptions.clone();
        let polynomial = checker.without_draws(expr, "an expression to analyse");
        if let Some(needed) = checker.assumptions.get(self.assumptions.len()) {
            let message =
                format!("this divides by `{}`, which may be 0", checker.quote(needed.subject()));
            checker.report.add(Diagnostic::new(expr.span, message));
        }
        checker.report.finish(polynomial)
    }

    /// The loop as it was written.
    pub fn tree(&self) -> &syntax::Loop {
        &self.source.tree
    }
}

/// A loop as it was written, with the meaning of its names.
#[derive(Debug)]
pub(super) struct Source {
    pub tree: syntax::Loop,
    pub scope: Scope,
}

struct Checker<'a> {
    source: &'a Arc<Source>,
    /// A value for every parameter, or for none.
    values: &'a [Rational],
    report: Report,
    arithmetic: Arithmetic,
    /// Whether the steps have run out, which is reported once.
    is_exhausted: bool,
    /// What is being expanded, if it is something that cannot contain a draw.
    forbids_draws: Option<&'static str>,
    draws: Vec<Distribution>,
    assumptions: Vec<Assumption>,
    signs: Signs,
    names: Names,
}

impl<'a> Checker<'a> {
    fn new(source: &'a Arc<Source>, values: &'a [Rational], report: Report) -> Self {
        let mut signs = Signs::default();
        let mut names = Names::default();
        for parameter in &source.scope.parameters[values.len()..] {
            signs.domain.declare(parameter.kind);
            names.parameters.push(parameter.name.clone());
        }
        names.symbols.extend(source.scope.variables.iter().map(|entry| entry.name.text.clone()));
        Self {
            source,
            values,
            report,
            arithmetic: Arithmetic::new(),
            is_exhausted: false,
            forbids_draws: None,
            draws: Vec::new(),
            assumptions: Vec::new(),
            signs,
            names,
        }
    }

    fn scope(&self) -> &'a Scope {
        &self.source.scope
    }

    fn parameter(&self, index: usize) -> Scalar {
        self.values
            .get(index)
            .map_or_else(|| Scalar::parameter(index), |value| value.clone().into())
    }

    fn quote(&self, value: &Scalar) -> String {
        shortened(&self.names.scalar(value))
    }
}
