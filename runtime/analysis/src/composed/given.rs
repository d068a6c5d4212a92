//! Answers a question with `given c`, which is about the runs that end with `c` true.
//!
//! The first way lists the states of a graph in which the other runs never end. Counters stay out of
//! the state there, so small chains give exact answers. The second divides two answers about the
//! program itself, and so can use every engine. Either shows that some run ends with `c` true before
//! it gives a finite end.

use super::Composer;
use super::combining::{combined, is_settled, refined, undefined, undefined_because};
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::{End, Goal, Quantity, Unaided};
use prob_loop_model::checked::{Observation, Query, Question, Statistic};
use prob_loop_model::syntax::{Diagnostic, Expr, ExprKind, Operation};

/// The share of the runs with the condition is first sought with this fraction of the budget.
const FIRST_LOOK_SHARE: u64 = 64;
/// That ends the search if it finds no such run, and shows a share below one in 2 to this power.
const HOPELESS_BITS: u32 = 1024;
/// With continuous draws, a quantile gets an upper end only if that is below this.
const HUGE_VALUE: i64 = 1 << 40;

impl Composer<'_> {
    /// `question` is about the graph in which runs end only if `condition` holds.
    pub(super) fn given(
        &self,
        query: &Query,
        question: &Question,
        condition: &Expr,
        goal: &Goal,
    ) -> Quantity {
        if let Question::Quantile(observed, level) = question {
            return refined(undefined(), goal, &|goal| {
                self.quantile_given(query, observed, level, condition, goal)
            });
        }
        let found = self.listed_given(question, goal);
        let found = match query.statistic {
            Statistic::Variance => found,
            _ => refined(found, goal, &|goal| self.quotient(query, condition, goal)),
        };
        match query.statistic {
            Statistic::Probability if found.lower != End::NegativeInfinity => {
                found.meet(Quantity::new(Rational::ZERO, Rational::ONE))
            }
            _ => found,
        }
    }

    /// What the other engines know of the program does not hold of this graph, except that no run fails.
    fn listed_given(&self, question: &Question, goal: &Goal) -> Quantity {
        let observed = question.observation().expect("a condition has nodes");
        let external = Unaided { never_fails: &|| self.never_fails(observed) };
        prob_loop_chain::answer(
            self.program(),
            question,
            undefined(),
            goal,
            &external,
            self.effort(),
        )
    }

    fn quotient(&self, query: &Query, condition: &Expr, goal: &Goal) -> Quantity {
        let (program, span) = (self.program(), condition.span);
        let with = |operation, rest: &[Expr]| {
            Expr::apply(operation, span, [std::slice::from_ref(condition), rest].concat())
        };
        let (part, whole) = if query.statistic == Statistic::Probability {
            let both =
                program.observe_flag(&with(Operation::And, std::slice::from_ref(&query.value)));
            (
                both.map(Question::Probability),
                program.observe_flag(condition).map(Question::Probability),
            )
        } else {
            // Both means are among the runs that end, so the probability of ending cancels.
            let zero = Expr { kind: ExprKind::Number("0".to_owned()), span };
            let masked = program.observe(&with(Operation::If, &[query.value.clone(), zero]));
            (masked.map(Question::Mean), program.observe_flag(condition).map(Question::Mean))
        };
        let whole = match self.evidence(whole, condition, goal) {
            Ok(whole) => whole,
            Err(none) => return *none,
        };
        let Ok(part) = part else { return undefined_because(TOO_LARGE) };
        let part = self.by_engines(&part, goal);
        combined(&(part.range() * whole.range().reciprocal()), &[&part, &whole])
    }

    /// Among the runs with the condition, the level `q` is the level `q·P(c)` among all runs. A
    /// quantile does not fall as its level rises.
    fn quantile_given(
        &self,
        query: &Query,
        observed: &Observation,
        level: &Rational,
        condition: &Expr,
        goal: &Goal,
    ) -> Quantity {
        let flag = self.program().observe_flag(condition).map(Question::Probability);
        let evidence = match self.evidence(flag, condition, goal) {
            Ok(evidence) => evidence,
            Err(none) => return *none,
        };
        let at = |share: Option<Rational>| {
            let level = level * share.expect("a probability is finite");
            let listed =
                self.listed_given(&Question::Quantile(observed.clone(), level.clone()), goal);
            if is_settled(&listed, goal) {
                return listed;
            }
            let on_cells = self.quantile_on_cells(&query.value, condition, level, goal);
            if goal.is_met(&on_cells) { on_cells } else { listed.meet(on_cells) }
        };
        let shares = evidence.range();
        let lower = at(shares.low());
        let upper = if shares.as_point().is_some() { lower.clone() } else { at(shares.high()) };
        let advised = combined(&Interval::ALL, &[&lower, &upper, &evidence]);
        advised.meet(Quantity::new(lower.lower, upper.upper))
    }

    /// The cells bound no probability from below where some runs never end. So here the runs without
    /// the condition end with a huge value. That can only lower a quantile, and changes none below it.
    fn quantile_on_cells(
        &self,
        value: &Expr,
        condition: &Expr,
        level: Rational,
        goal: &Goal,
    ) -> Quantity {
        let huge = Rational::from(HUGE_VALUE);
        let operands = vec![condition.clone(), value.clone(), crate::Expr::from(huge.clone()).0];
        let masked = Expr::apply(Operation::If, condition.span, operands);
        let Ok(masked) = self.program().observe(&masked) else { return undefined() };
        let question = Question::Quantile(masked, level);
        let steps = Unaided { never_fails: &|| !self.analysis.termination().proofs().is_empty() };
        let found = crate::numbers::on_cells(
            self.program(),
            &question,
            undefined(),
            goal,
            &steps,
            self.effort(),
        );
        if found.upper < huge.into() { found } else { Quantity { upper: End::Infinity, ..found } }
    }

    /// The share of the runs with the condition, if it is shown to be above 0. Otherwise the answer.
    fn evidence(
        &self,
        question: Result<Question, Vec<Diagnostic>>,
        condition: &Expr,
        goal: &Goal,
    ) -> Result<Quantity, Box<Quantity>> {
        let Ok(question) = question else { return Err(undefined_because(TOO_LARGE).into()) };
        // Where no run has the condition, the upper end may fall for as long as states are listed.
        let analysis = &self.analysis.budget(self.effort().budget / FIRST_LOOK_SHARE);
        let found = match (Composer { analysis, ..*self }).by_engines(&question, goal) {
            found if is_settled(&found, goal) || is_hopeless(&found) => found,
            _ => self.by_engines(&question, goal),
        };
        let advice = match found.advice() {
            _ if found.is_contradictory() => return Err(Quantity::crossed().into()),
            _ if found.range().is_positive() => {
                return Ok(found.meet(Quantity::new(Rational::ZERO, Rational::ONE)));
            }
            _ if found.upper == Rational::ZERO.into() => no_run_ends_with(condition),
            _ if is_hopeless(&found) => format!(
                "no run is found that ends with `{condition}` true, and such runs have a \
                probability below 2^-{HOPELESS_BITS}"
            ),
            _ if !self.program().parameters().is_empty() => format!(
                "the probability of `{condition}` is not shown to stay away from 0; \
                give the parameters values"
            ),
            Some(advice) => format!("no run is found that ends with `{condition}` true: {advice}"),
            None => format!("no run is found that ends with `{condition}` true"),
        };
        Err(undefined_because(advice).into())
    }
}

fn is_hopeless(share: &Quantity) -> bool {
    !share.range().is_positive() && share.upper < Rational::new(1, 2).pow(HOPELESS_BITS).into()
}

pub(super) const TOO_LARGE: &str = "the expression is too large to be combined with itself";

pub(super) fn no_run_ends_with(condition: &Expr) -> String {
    format!("no run ends with `{condition}` true, so the question has no answer")
}
