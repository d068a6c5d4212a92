//! Expressions, questions and claims about a checked program.

use std::collections::BTreeMap;

use super::checker::{Checker, Task};
use crate::algebra::{Meter, Names, Polynomial, Rational, Scalar, Symbol};
use crate::model::builder::Builder;
use crate::model::scope::Scope;
use crate::model::{
    Action, Assertion, Assumption, Condition, Location, Model, Observation, Parameters, Piece,
    Program, Question, Value,
};
use crate::syntax::limits::MAX_STEPS;
use crate::syntax::{Diagnostic, Expr, ExprKind, Operation, Operator, Report, Span, closest};

type Checked<T> = Result<T, Vec<Diagnostic>>;

const NAMES: [&str; 3] = ["mean", "probability", "quantile"];
const QUESTIONS: &str = "ask `mean(e)`, `probability(c)` or `quantile(e, q)`";
const MAX_PIECES: usize = 64;

impl Model {
    /// Expands an expression over the variables and the parameters, bound or not.
    pub fn polynomial(&self, expr: &Expr) -> Checked<Polynomial> {
        polynomial(&self.source().scope, &self.parameters, expr)
    }
}

fn polynomial(scope: &Scope, parameters: &Parameters, expr: &Expr) -> Checked<Polynomial> {
    let mut checker = Checker::new(scope, parameters.clone(), Report::default());
    checker.scope.report_unknown(expr.reads(), &mut checker.report);
    let polynomial = checker.without_draws(expr, "an expression to analyse");
    refuse_new_assumptions(&mut checker, parameters.assumptions.len(), expr.span);
    checker.report.finish(polynomial)
}

impl Program {
    /// As [`Model::polynomial`].
    pub fn polynomial(&self, expr: &Expr) -> Checked<Polynomial> {
        polynomial(self.origin.scope(), &self.parameters, expr)
    }

    /// The value of an expression or a condition when a run ends.
    pub fn observe(&self, expr: &Expr) -> Checked<Observation> {
        self.observed(expr.span, &|checker| checker.expand(expr))
    }

    /// Checks `mean(e)`, `probability(c)` or `quantile(e, q)`.
    pub fn question(&self, expr: &Expr) -> Checked<Question> {
        let (name, arguments) = match &expr.kind {
            ExprKind::Call(name, arguments) => (name, arguments),
            ExprKind::Error => return Err(Vec::new()),
            ExprKind::Apply(Operation::Compare(_), sign, sides)
                if matches!(sides[0].kind, ExprKind::Call(..)) =>
            {
                let help = format!("ask `{}`, and compare its answer", sides[0]);
                return refuse(*sign, "this is a claim, not a question", &help);
            }
            _ => return refuse(expr.span, "this is not a question", QUESTIONS),
        };
        if let Some(label) = arguments.iter().find_map(|argument| argument.label.as_ref()) {
            return refuse(label.span, "`=` assigns, and cannot compare", "write `==`");
        }
        let arguments: Vec<&Expr> = arguments.iter().map(|argument| &argument.value).collect();
        match (&*name.text, &*arguments) {
            ("mean", [value]) if self.is_steps(value) => Ok(Question::MeanSteps),
            ("mean", [value]) => self.observe(value).map(Question::Mean),
            ("probability", [condition]) => self.probability(condition),
            ("quantile", [value, share]) => match (self.observe(value), self.share(share)) {
                (Ok(value), Ok(share)) => Ok(Question::Quantile(value, share)),
                (value, share) => {
                    Err(value.err().into_iter().chain(share.err()).flatten().collect())
                }
            },
            (text @ ("mean" | "probability" | "quantile"), _) => {
                let wanted = if text == "quantile" { "two arguments" } else { "one argument" };
                let message = format!("`{text}` takes {wanted}, but has {} here", arguments.len());
                refuse(expr.span, &message, QUESTIONS)
            }
            (text, _) => {
                let help = closest(text, NAMES).map(|other| format!("did you mean `{other}`?"));
                refuse(
                    name.span,
                    &format!("`{text}` is not a question"),
                    help.as_deref().unwrap_or(QUESTIONS),
                )
            }
        }
    }

    /// Checks a claim such as `mean(steps) <= 2*n`.
    pub fn assertion(&self, expr: &Expr) -> Checked<Assertion> {
        let help = "write a question, one of `<`, `<=`, `>`, `>=` and `==`, and a bound, as in `mean(steps) <= 20`";
        let (operator, sides) = match &expr.kind {
            ExprKind::Apply(Operation::Compare(Operator::NotEqual), sign, _) => {
                return refuse(*sign, "a claim cannot use `!=`", help);
            }
            ExprKind::Apply(Operation::Compare(operator), sign, sides)
                if !is_question(&sides[0]) && is_question(&sides[1]) =>
            {
                let help =
                    format!("write `{} {} {}`", sides[1], operator.mirrored().sign(), sides[0]);
                return refuse(*sign, "a claim starts with its question", &help);
            }
            ExprKind::Apply(Operation::Compare(operator), _, sides) => (*operator, sides),
            ExprKind::Error => return Err(Vec::new()),
            _ => return refuse(expr.span, "this is not a claim", help),
        };
        match (self.question(&sides[0]), self.pieces(&sides[1])) {
            (Ok(question), Ok(bound)) => Ok(Assertion { question, operator, bound }),
            (question, bound) => {
                Err(question.err().into_iter().chain(bound.err()).flatten().collect())
            }
        }
    }

    fn probability(&self, condition: &Expr) -> Checked<Question> {
        if let ExprKind::Apply(Operation::Compare(operator), _, sides) = &condition.kind {
            for (count, operator, limit) in [(0, *operator, 1), (1, operator.mirrored(), 0)] {
                if matches!(operator, Operator::Greater | Operator::GreaterOrEqual)
                    && self.is_steps(&sides[count])
                    && let Some(limit) = self.observe(&sides[limit])?.value.as_constant()
                {
                    return Ok(outlasts(limit, operator == Operator::GreaterOrEqual));
                }
            }
        }
        let flag = |checker: &mut Checker<'_>| {
            let (exits, is_sound) = checker.test(condition, Checker::expand);
            is_sound?;
            checker.selected(
                [(exits.yes, Polynomial::one()), (exits.no, Polynomial::zero())],
                condition,
            )
        };
        self.observed(condition.span, &flag).map(Question::Probability)
    }

    fn is_steps(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => name == "steps" && self.origin.scope().meaning(name).is_none(),
            ExprKind::Call(name, arguments) => name.text == "steps" && arguments.is_empty(),
            _ => false,
        }
    }

    fn share(&self, expr: &Expr) -> Checked<Rational> {
        match self.observe(expr)?.value.to_rational().and_then(|value| value.as_constant()) {
            Some(share) if share.is_positive() && share <= Rational::ONE => Ok(share),
            _ => refuse(
                expr.span,
                "the level of a quantile must be a number above 0 and at most 1",
                "write `0.99` for the 99th percentile",
            ),
        }
    }

    /// The values of a bound, by following each path through its nodes.
    fn pieces(&self, expr: &Expr) -> Checked<Vec<Piece>> {
        let is_varying = |&(name, _): &(&str, Span)| {
            let scope = self.origin.scope();
            scope.symbol(name).is_some() || (name == "steps" && scope.meaning(name).is_none())
        };
        if let Some((name, span)) = expr.reads().find(is_varying) {
            let message = format!("the bound of a claim cannot depend on `{name}`");
            return refuse(
                span,
                &message,
                "use numbers and parameters, and move variables into the question",
            );
        }
        let observation = self
            .observed_with(Builder::new(self.steps), expr.span, &|checker| checker.expand(expr))?;
        paths(&observation).map_or_else(
            || {
                refuse(
                    expr.span,
                    "this bound is too intricate",
                    "use numbers, parameters, and a few of `min`, `max` and `abs`",
                )
            },
            Ok,
        )
    }

    fn observed(
        &self,
        span: Span,
        expand: &dyn Fn(&mut Checker<'_>) -> Option<Polynomial>,
    ) -> Checked<Observation> {
        self.observed_with(Builder::after(self), span, expand)
    }

    fn observed_with(
        &self,
        graph: Builder,
        span: Span,
        expand: &dyn Fn(&mut Checker<'_>) -> Option<Polynomial>,
    ) -> Checked<Observation> {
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

fn is_question(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(name, _) if NAMES.contains(&&*name.text))
}

fn outlasts(limit: Scalar, is_inclusive: bool) -> Question {
    let whole = |number: &Rational| {
        if is_inclusive { number.ceil() - Rational::ONE } else { number.floor() }
    };
    match limit.as_rational().map(whole) {
        Some(limit) => Question::Outlasts { limit: limit.into(), is_inclusive: false },
        None => Question::Outlasts { limit, is_inclusive },
    }
}

fn paths(Observation { program, from, value }: &Observation) -> Option<Vec<Piece>> {
    type Path = (Location, BTreeMap<Symbol, Polynomial>, Vec<(Condition, bool)>);
    let meter = Meter::new(MAX_STEPS);
    let mut pending: Vec<Path> = vec![(*from, BTreeMap::new(), Vec::new())];
    let mut pieces = Vec::new();
    while let Some((location, mut values, conditions)) = pending.pop() {
        let constant = |own: &Polynomial| {
            own.substitute(|symbol| values.get(&symbol), &meter).ok()?.as_constant()
        };
        match program.action(location) {
            Action::End if pieces.len() < MAX_PIECES => {
                pieces.push(Piece { conditions, value: constant(value)? })
            }
            Action::Set { target, value: Value::Exact(own), next } => {
                values.insert(*target, Polynomial::constant(constant(own)?));
                pending.push((*next, values, conditions));
            }
            Action::Branch { condition, then, otherwise } => {
                let polynomial = Polynomial::constant(constant(&condition.polynomial)?);
                for (next, holds) in [(otherwise, false), (then, true)] {
                    let own = (Condition { polynomial: polynomial.clone(), ..*condition }, holds);
                    pending.push((*next, values.clone(), [&conditions[..], &[own]].concat()));
                }
            }
            _ => return None,
        }
    }
    Some(pieces)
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

fn refuse<T>(span: Span, message: &str, help: &str) -> Checked<T> {
    Err(vec![Diagnostic::new(span, message).help(help)])
}
