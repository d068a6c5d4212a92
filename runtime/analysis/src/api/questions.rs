//! The methods of `Analysis` by which users ask a numeric question such as `mean(waited)`, or test
//! a claim about its answer. An answer is an interval that holds the true value, and the engines in
//! `numbers` find it.

use super::Analysis;
use crate::numbers::{QuestionSolver, certified};
use prob_loop_chain::ListingEffort;
use prob_loop_model::answers::{
    AnalysisError, Answer, Decision, End, Goal, Progress, Quantity, compare,
};
use prob_loop_model::checked::{Assertion, ParameterValue, Question};
use prob_loop_model::syntax::{self, Diagnostic, ExprKind};
use prob_loop_solvable::Context;

/// Making an answer exact that is already as narrow as was asked may take this fraction of the budget.
const EXACT_SHARE: u64 = 40;

impl<V: Copy> Analysis<V> {
    /// Answers `mean(e)`, `probability(c)` or `quantile(e, q)`, about the end of a run.
    ///
    /// `e` and `c` may read the state, the parameters and `steps`. The answer is refined until it is
    /// as narrow as [`within`](Self::within) asks, or the [`budget`](Self::budget) is spent.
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
        let written = syntax::read_expression(question, syntax::Language::Program);
        let question = written.and_then(|written| self.program.question(&written));
        Ok(self.answer(&question.map_err(AnalysisError::invalid)?, &self.goal(), &progress))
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
        let Assertion { question, operator, bound } = self.program.assertion(claim)?;
        let ExprKind::Apply(.., sides) = &claim.kind else {
            unreachable!("a claim is a comparison")
        };
        let ranges = bound.iter().map(|piece| self.program.domain().range(&piece.value));
        let range = ranges.reduce(|hull, next| hull.join(&next)).expect("a bound has a piece");
        let range = Quantity::new(
            range.low().map_or(End::NegativeInfinity, End::Finite),
            range.high().map_or(End::Infinity, End::Finite),
        );
        let found = self.answer(&question, &Goal::Decide(operator, range.clone()), &|_| {});
        let mut answer = compare(&found, operator, &range);
        let is_open = answer == Answer::Unknown && !found.is_contradictory();
        if is_open && !self.program.parameters().is_empty() {
            let (claim, budget) = (Assertion { question, operator, bound }, self.options.budget);
            answer = certified::decide(&self.program, &claim, &self.termination(), budget);
        }
        Ok(Decision {
            answer,
            question: sides[0].to_string(),
            found,
            needed: format!("{} {}", operator.sign(), sides[1]),
        })
    }

    fn goal(&self) -> Goal {
        Goal::Within(self.width.clone())
    }

    fn answer(&self, question: &Question, goal: &Goal, report: &dyn Fn(&Progress)) -> Quantity {
        let effort = ListingEffort {
            budget: self.options.budget,
            exact_budget: self.options.budget / EXACT_SHARE,
            report,
        };
        let known =
            self.with_solver(effort, &|solver| solver.answer(question, goal, effort.budget));
        let short = known.clone().shortened();
        let found = if goal.is_met(&short) || !goal.is_met(&known) { short } else { known };
        Quantity { assumptions: self.assumptions(), ..found.with_constant_formulas() }
    }

    pub(super) fn with_solver<T>(
        &self,
        effort: ListingEffort,
        work: &dyn Fn(&QuestionSolver) -> T,
    ) -> T {
        let (program, verdict) = (&*self.program, &|| self.termination());
        let with =
            |context: Option<&Context>| work(&QuestionSolver { program, context, verdict, effort });
        let result = self.with_context(|context| with(Some(context)));
        result.and_then(Result::ok).unwrap_or_else(|| with(None))
    }
}
