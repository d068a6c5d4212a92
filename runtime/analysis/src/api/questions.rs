//! The methods of `Analysis` by which users ask a numeric question such as `mean(waited)`, or test
//! a claim about its answer. An answer is an interval that holds the true value, and the engines in
//! `numbers` find it.

use super::Analysis;
use crate::composed::Composer;
use crate::numbers::certified;
use prob_loop_model::answers::{
    AnalysisError, Answer, Decision, Goal, Progress, Quantity, ValueDistribution, compare,
};
use prob_loop_model::checked::{Assertion, ParameterValue, Program, Query};
use prob_loop_model::syntax::{self, Diagnostic, ExprKind, Operator};

const TRY_ESTIMATE: &str = "`prob-loop estimate` (`Simulator::estimate` in Rust) gives an answer \
    from simulated runs, which is no proof";

impl<V: Copy> Analysis<V> {
    /// Answers `mean(e)`, `probability(c)`, `quantile(e, q)` or `variance(e)`, about the end of a run,
    /// or `long_run(e)`, about the iterations of an endless loop.
    ///
    /// `e` and `c` may read the state, the parameters and `steps`. `mean(e given c)` and its like are
    /// about the runs that end with `c` true. The answer is refined until it is as narrow as
    /// [`within`](Self::within) asks, or the [`budget`](Self::budget) is spent.
    ///
    /// # Errors
    /// If the text is no question about this program.
    pub fn ask(&self, question: &str) -> Result<Quantity, AnalysisError> {
        self.ask_with_progress(question, |_| {})
    }

    /// Like [`ask`](Self::ask), and calls `progress` now and then while states are listed.
    ///
    /// # Errors
    /// If the text is no question about this program.
    pub fn ask_with_progress(
        &self,
        question: &str,
        progress: impl Fn(&Progress),
    ) -> Result<Quantity, AnalysisError> {
        Ok(self.untyped().advised_answer(&self.read_query(question)?, &progress))
    }

    /// The values that `e` or `e given c` has at the end of a run, with their probabilities.
    ///
    /// Values are added until the others have at most the probability that [`within`](Self::within)
    /// sets, or the [`budget`](Self::budget) is spent.
    ///
    /// # Errors
    /// If the text is no expression about this program.
    pub fn distribution(&self, expression: &str) -> Result<ValueDistribution, AnalysisError> {
        self.untyped().table(expression).map_err(AnalysisError::invalid)
    }

    /// Lets a question stop at this relative width, instead of at 10^-6. With 0 it spends its budget.
    ///
    /// # Errors
    /// If the width is negative or no number.
    pub fn within(&self, width: impl ParameterValue) -> Result<Self, AnalysisError> {
        let width = width.to_rational().ok().filter(|width| !width.is_negative());
        let mistake = || {
            AnalysisError::InvalidExpression("a width is a number that is at least 0".to_owned())
        };
        Ok(Self { width: width.ok_or_else(mistake)?, ..self.clone() })
    }

    /// Tries to prove or refute a claim, for all admissible parameters.
    #[doc(hidden)]
    pub fn decide(&self, claim: &syntax::Expr) -> Result<Decision, Vec<Diagnostic>> {
        self.untyped().decision(claim)
    }

    pub(super) fn read_query(&self, text: &str) -> Result<Query, AnalysisError> {
        let written = syntax::read_expression(text, syntax::Language::Program);
        written.and_then(|written| self.program.query(&written)).map_err(AnalysisError::invalid)
    }
}

impl Analysis<()> {
    fn goal(&self) -> Goal {
        Goal::Within(self.width.clone())
    }

    fn answer(&self, query: &Query, goal: &Goal, report: &dyn Fn(&Progress)) -> Quantity {
        let known = Composer { analysis: self, report, ticks: &self.ticks() }.answer(query, goal);
        let short = known.clone().shortened();
        let found = if goal.is_met(&short) || !goal.is_met(&known) { short } else { known };
        Quantity { assumptions: self.assumptions(), ..found.with_constant_formulas() }
    }

    fn advised_answer(&self, query: &Query, report: &dyn Fn(&Progress)) -> Quantity {
        let mut found = self.answer(query, &self.goal(), report);
        if !self.goal().ends_work(&found)
            && self.program.parameters().is_empty()
            && let Some(advice) = found.advice.as_mut().filter(|advice| may_have_answer(advice))
        {
            *advice += &format!(". {TRY_ESTIMATE}");
        }
        found
    }

    fn table(&self, text: &str) -> Result<ValueDistribution, Vec<Diagnostic>> {
        let written = syntax::read_expression(text, syntax::Language::Program)?;
        let (value, given) = Program::distribution_argument(&written)?.split_given();
        let observed = self.program.observe_given(value, given)?;
        let composer = Composer { analysis: self, report: &|_| {}, ticks: &self.ticks() };
        let table = composer.distribution(&observed, (value, given), &self.goal());
        Ok(ValueDistribution { assumptions: self.assumptions(), ..table.shortened() })
    }

    fn decision(&self, claim: &syntax::Expr) -> Result<Decision, Vec<Diagnostic>> {
        let assertion = self.program.assertion(claim)?;
        let Assertion { query, operator, bound } = &assertion;
        let ExprKind::Apply(.., sides) = &claim.kind else {
            unreachable!("a claim is a comparison")
        };
        let ranges = bound.iter().map(|piece| self.program.domain().range(&piece.value));
        let range = ranges.reduce(|hull, next| hull.join(&next)).expect("a bound has a piece");
        let range = Quantity::of(&range);
        let found = self.answer(query, &Goal::Decide(*operator, range.clone()), &|_| {});
        let mut answer = compare(&found, *operator, &range);
        let has_parameters = !self.program.parameters().is_empty();
        if answer == Answer::Unknown && !found.is_contradictory() && has_parameters {
            let budget = self.options.budget;
            answer = certified::decide(&self.program, &assertion, &self.termination(), budget);
        }
        let is_too_high = match operator {
            Operator::Less | Operator::LessOrEqual => true,
            Operator::Greater | Operator::GreaterOrEqual => false,
            Operator::Equal | Operator::NotEqual => found.lower > range.upper,
        };
        let composer = Composer { analysis: self, report: &|_| {}, ticks: &self.ticks() };
        let explanation = (answer == Answer::No && !has_parameters)
            .then(|| composer.explanation(query, is_too_high));
        Ok(Decision {
            answer,
            question: sides[0].to_string(),
            found,
            needed: format!("{} {}", operator.sign(), sides[1]),
            explanation: explanation.flatten(),
        })
    }
}

/// Simulated runs are of no use where the advice shows that the question has no answer.
fn may_have_answer(advice: &str) -> bool {
    !["fails at", "no run ends", "no long run"].iter().any(|words| advice.contains(words))
}
