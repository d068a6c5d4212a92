//! Checks the text of a question about a program, such as a mean, a probability or a quantile.

use super::checker::{CheckResult, Checker};
use crate::algebra::{Polynomial, Rational, Scalar};
use crate::checked::builder::Builder;
use crate::checked::program::Origin;
use crate::checked::{Iteration, Observation, Program, Query, QuerySubject, Question, Statistic};
use crate::syntax::{
    Argument, Diagnostic, Expr, ExprKind, Lowered, Mistake, Name, Operation, Operator, Span,
    StatementKind, closest,
};

const NAMES: [&str; 6] = ["mean", "probability", "quantile", "variance", "long_run", DISTRIBUTION];
const DISTRIBUTION: &str = "distribution";
const QUESTIONS: &str =
    "ask `mean(e)`, `probability(c)`, `quantile(e, q)`, `variance(e)` or `long_run(e)`";

impl Program {
    /// Checks a question whose answer is a number.
    pub fn query(&self, expr: &Expr) -> CheckResult<Query> {
        let (name, arguments) = match &expr.kind {
            ExprKind::Call(name, arguments) => (name, arguments),
            ExprKind::Error => return Err(Vec::new()),
            ExprKind::Apply(Operation::Compare(_), sign, sides)
                if matches!(sides[0].kind, ExprKind::Call(..)) =>
            {
                let help = format!("ask `{}`, and compare its answer", sides[0]);
                return refuse(*sign, "this is a claim, not a question", &help);
            }
            ExprKind::Apply(Operation::Given, sign, _) => {
                return Err(vec![Mistake::MisplacedGiven.at(*sign)]);
            }
            _ => return refuse(expr.span, "this is not a question", QUESTIONS),
        };
        let (first, level) = arguments_of(name, arguments, expr.span)?;
        let (value, given) = first.split_given();
        let statistic = match (&*name.text, level) {
            ("mean", _) => Statistic::Mean,
            ("probability", _) => Statistic::Probability,
            ("variance", _) => Statistic::Variance,
            ("long_run", _) => Statistic::LongRun,
            (_, Some(level)) => {
                Statistic::Quantile(both(self.observe_given(value, given), self.share(level))?.1)
            }
            (_, None) => {
                let help = "ask for it alone, or with `Analysis::distribution` in Rust; \
                    one of its rows is `probability(e == value)`";
                return refuse(name.span, "a distribution is a table, not a number", help);
            }
        };
        self.query_of(statistic, value, given, name.span)
    }

    /// Checks a question by its parts. A mistake of the whole is reported at `span`.
    pub fn query_of(
        &self,
        statistic: Statistic,
        value: &Expr,
        given: Option<&Expr>,
        span: Span,
    ) -> CheckResult<Query> {
        let observed = || self.observe_given(value, given);
        let subject = match (&statistic, given) {
            (Statistic::LongRun, None) => QuerySubject::Iterations(self.iteration(value, span)?),
            (Statistic::LongRun, Some(condition)) => {
                let help = "divide `long_run(if c { e } else { 0 })` by `long_run(c)`";
                return refuse(condition.span, "`long_run` takes no `given`", help);
            }
            (Statistic::Mean, None) if self.is_steps(value) => {
                QuerySubject::End(Question::MeanSteps)
            }
            (Statistic::Mean, None) if self.is_written_steps(value) => {
                QuerySubject::WrittenSteps(Question::Mean(observed()?))
            }
            (Statistic::Mean, _) => QuerySubject::End(Question::Mean(observed()?)),
            (Statistic::Probability, None) => self.probability(value)?,
            (Statistic::Probability, Some(_)) => {
                let flag = self.conditioned(given, value.span, &|checker| flag(checker, value))?;
                QuerySubject::End(Question::Mean(flag))
            }
            (Statistic::Variance, _) => QuerySubject::End(Question::Variance(observed()?)),
            (Statistic::Quantile(level), _) => {
                QuerySubject::End(Question::Quantile(observed()?, level.clone()))
            }
        };
        Ok(Query { statistic, value: value.clone(), given: given.cloned(), subject })
    }

    /// Checks a question that the engines take as it is: one without `given` or `long_run`.
    pub fn question(&self, expr: &Expr) -> CheckResult<Question> {
        match self.query(expr)?.unconditional() {
            Some(question) => Ok(question.clone()),
            None => refuse(
                expr.span,
                "this answer is put together from those to several questions",
                "leave out `given` and `long_run` here",
            ),
        }
    }

    /// Whether `expr` is the question `distribution(..)`, whose answer is a table.
    pub fn is_distribution(expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call(name, _) if name.text == DISTRIBUTION)
    }

    /// The `e` or `e given c` of a distribution, which may be written inside `distribution(..)`.
    pub fn distribution_argument(expr: &Expr) -> CheckResult<&Expr> {
        match &expr.kind {
            ExprKind::Call(name, arguments) if Self::is_distribution(expr) => {
                Ok(arguments_of(name, arguments, expr.span)?.0)
            }
            _ => Ok(expr),
        }
    }

    /// As [`observe`](Self::observe), in a graph where runs never end unless `given` holds.
    pub fn observe_given(&self, value: &Expr, given: Option<&Expr>) -> CheckResult<Observation> {
        self.conditioned(given, value.span, &|checker| checker.node_operand(value))
    }

    /// Conditioning is `while !c {}`, since a mean is taken among the runs that end.
    fn conditioned(
        &self,
        given: Option<&Expr>,
        span: Span,
        expand: &dyn Fn(&mut Checker<'_>) -> Option<Polynomial>,
    ) -> CheckResult<Observation> {
        let Some(condition) = given else { return self.observed(span, expand) };
        self.observed(span.to(condition.span), &|checker| {
            let (exits, is_sound) = checker.test(condition, Checker::expand);
            checker.resume(exits.no);
            let (head, statement) = (checker.graph.here(), checker.graph.statement.clone());
            checker.graph.step();
            checker.graph.close_loop(head, statement, exits.yes);
            let value = expand(checker);
            is_sound.and(value)
        })
    }

    fn iteration(&self, value: &Expr, span: Span) -> CheckResult<Iteration> {
        let Some(cycle) = self.loops().iter().find(|cycle| cycle.is_last_at_top_level) else {
            let message = "`long_run` needs a last loop at the top level, which runs can enter";
            return refuse(span, message, "repeat one round of the model in an endless loop");
        };
        if let Some(steps) = value.parts().find(|part| self.is_steps(part)) {
            let help = "count what happens in one iteration in a variable, and ask about that";
            return refuse(steps.span, "`long_run` cannot read `steps`, which only grows", help);
        }
        let graph = Builder::after_iteration(self, cycle, "the loop ends, so it has no long run");
        let observed =
            self.observed_with(graph, value.span, &|checker| checker.node_operand(value))?;
        Ok(Iteration { observed, head: cycle.nodes.start, statement: cycle.statement.clone() })
    }

    fn probability(&self, condition: &Expr) -> CheckResult<QuerySubject> {
        if let ExprKind::Apply(Operation::Compare(operator), _, sides) = &condition.kind {
            for (count, operator, limit) in [(0, *operator, 1), (1, operator.mirrored(), 0)] {
                if matches!(operator, Operator::Greater | Operator::GreaterOrEqual)
                    && (self.is_steps(&sides[count]) || self.is_written_steps(&sides[count]))
                    && let limit = self.observe(&sides[limit])?
                    && !limit.can_fail()
                    && let Some(limit) = limit.value.as_constant()
                {
                    return Ok(match self.is_steps(&sides[count]) {
                        true => {
                            QuerySubject::End(outlasts(limit, operator == Operator::GreaterOrEqual))
                        }
                        false => QuerySubject::WrittenSteps(Question::Probability(
                            self.observe_flag(condition)?,
                        )),
                    });
                }
            }
        }
        Ok(QuerySubject::End(Question::Probability(self.observe_flag(condition)?)))
    }

    /// 1 for a run that ends with `condition` true, and 0 for one that ends with it false.
    pub fn observe_flag(&self, condition: &Expr) -> CheckResult<Observation> {
        self.observed(condition.span, &|checker| flag(checker, condition))
    }

    fn is_steps(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => name == "steps" && self.origin.scope().meaning(name).is_none(),
            ExprKind::Call(name, arguments) => name.text == "steps" && arguments.is_empty(),
            _ => false,
        }
    }

    /// Whether `expr` is the variable that stands for the steps in the program of a Rust function.
    fn is_written_steps(&self, expr: &Expr) -> bool {
        let (ExprKind::Name(name), Origin::Tree(source)) = (&expr.kind, &self.origin) else {
            return false;
        };
        let mark = StatementKind::Lowered(Lowered::WrittenSteps);
        name == "steps" && source.tree.statements.iter().any(|statement| statement.kind == mark)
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

/// The first argument of a question, and the level if it is a quantile.
fn arguments_of<'e>(
    name: &Name,
    arguments: &'e [Argument],
    span: Span,
) -> CheckResult<(&'e Expr, Option<&'e Expr>)> {
    if let Some(label) = arguments.iter().find_map(|argument| argument.label.as_ref()) {
        return Err(vec![Mistake::AssignmentInCondition.at(label.span)]);
    }
    match (&*name.text, arguments) {
        (text, _) if !NAMES.contains(&text) => {
            let help = closest(text, NAMES).map(|nearest| format!("did you mean `{nearest}`?"));
            let message = format!("`{text}` is not a question");
            refuse(name.span, &message, help.as_deref().unwrap_or(QUESTIONS))
        }
        ("quantile", [value, level]) => Ok((&value.value, Some(&level.value))),
        (text, [value]) if text != "quantile" => Ok((&value.value, None)),
        (text, _) => {
            let wanted = if text == "quantile" { "two arguments" } else { "one argument" };
            let message = format!("`{text}` takes {wanted}, but has {} here", arguments.len());
            refuse(span, &message, QUESTIONS)
        }
    }
}

fn flag(checker: &mut Checker<'_>, condition: &Expr) -> Option<Polynomial> {
    let (exits, is_sound) = checker.test(condition, Checker::expand);
    is_sound?;
    checker.flag(exits, condition)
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
