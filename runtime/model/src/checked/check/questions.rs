//! Checks the text of a question about a program: a mean, a probability or a quantile.

use super::checker::{CheckResult, Checker};
use crate::algebra::{Rational, Scalar};
use crate::checked::{Program, Question};
use crate::syntax::{Diagnostic, Expr, ExprKind, Mistake, Operation, Operator, Span, closest};

const NAMES: [&str; 3] = ["mean", "probability", "quantile"];
const QUESTIONS: &str = "ask `mean(e)`, `probability(c)` or `quantile(e, q)`";

impl Program {
    /// Checks `mean(e)`, `probability(c)` or `quantile(e, q)`.
    pub fn question(&self, expr: &Expr) -> CheckResult<Question> {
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
            return Err(vec![Mistake::AssignmentInCondition.at(label.span)]);
        }
        let arguments: Vec<&Expr> = arguments.iter().map(|argument| &argument.value).collect();
        match (&*name.text, &*arguments) {
            ("mean", [value]) if self.is_steps(value) => Ok(Question::MeanSteps),
            ("mean", [value]) => self.observe(value).map(Question::Mean),
            ("probability", [condition]) => self.probability(condition),
            ("quantile", [value, share]) => {
                let (value, share) = both(self.observe(value), self.share(share))?;
                Ok(Question::Quantile(value, share))
            }
            (text @ ("mean" | "probability" | "quantile"), _) => {
                let wanted = if text == "quantile" { "two arguments" } else { "one argument" };
                let message = format!("`{text}` takes {wanted}, but has {} here", arguments.len());
                refuse(expr.span, &message, QUESTIONS)
            }
            (text, _) => {
                let help = closest(text, NAMES).map(|nearest| format!("did you mean `{nearest}`?"));
                refuse(
                    name.span,
                    &format!("`{text}` is not a question"),
                    help.as_deref().unwrap_or(QUESTIONS),
                )
            }
        }
    }

    fn probability(&self, condition: &Expr) -> CheckResult<Question> {
        if let ExprKind::Apply(Operation::Compare(operator), _, sides) = &condition.kind {
            for (count, operator, limit) in [(0, *operator, 1), (1, operator.mirrored(), 0)] {
                if matches!(operator, Operator::Greater | Operator::GreaterOrEqual)
                    && self.is_steps(&sides[count])
                    && let limit = self.observe(&sides[limit])?
                    && !limit.can_fail()
                    && let Some(limit) = limit.value.as_constant()
                {
                    return Ok(outlasts(limit, operator == Operator::GreaterOrEqual));
                }
            }
        }
        let flag = |checker: &mut Checker<'_>| {
            let (exits, is_sound) = checker.test(condition, Checker::expand);
            is_sound?;
            checker.flag(exits, condition)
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

    fn share(&self, expr: &Expr) -> CheckResult<Rational> {
        match self.observe(expr)?.value.to_rational().and_then(|value| value.as_constant()) {
            Some(share) if share.is_positive() && share <= Rational::ONE => Ok(share),
            _ => refuse(
                expr.span,
                "the level of a quantile must be a number above 0 and at most 1",
                "write `0.99` for the 99th percentile",
            ),
        }
    }
}

pub(super) fn is_question(expr: &Expr) -> bool {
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

/// Two results, or the mistakes of both.
pub(super) fn both<A, B>(first: CheckResult<A>, second: CheckResult<B>) -> CheckResult<(A, B)> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok((first, second)),
        (first, second) => {
            Err([first.err().unwrap_or_default(), second.err().unwrap_or_default()].concat())
        }
    }
}

pub(super) fn refuse<T>(span: Span, message: &str, help: &str) -> CheckResult<T> {
    Err(vec![Diagnostic::new(span, message).help(help)])
}
