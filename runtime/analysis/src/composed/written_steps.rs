//! Answers `mean(steps)` and `probability(steps > n)` where a variable stands for the steps.
//!
//! The engines read a variable only in the runs that end, but these two questions are about all runs.

use super::Composer;
use super::combining::{combined, refined, undefined};
use crate::numbers::certified::ending;
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::{End, Goal, Quantity};
use prob_loop_model::checked::{Query, Question, Statistic};
use prob_loop_model::syntax::{Expr, Operation, Operator};

impl Composer<'_> {
    /// `question` is the same about the runs that end.
    pub(super) fn written_steps(
        &self,
        query: &Query,
        question: &Question,
        goal: &Goal,
    ) -> Quantity {
        let all = Quantity::new(Rational::ONE, Rational::ONE);
        let ended = self.by_engines(
            &Question::Probability(ending(self.program())),
            &Goal::Decide(Operator::GreaterOrEqual, all.clone()),
        );
        if ended.is_contradictory() {
            return Quantity::crossed();
        } else if ended.lower >= all.lower {
            return self.by_engines(question, goal);
        } else if query.statistic == Statistic::Probability {
            return self.complement(&query.value, goal);
        } else if ended.upper < all.upper {
            return Quantity::new(End::Infinity, End::Infinity);
        }
        // The mean over all runs is either that among those that end, or infinite.
        let among_ended = self.by_engines(question, goal);
        let at_least = Interval::closed(among_ended.range().low(), None);
        combined(&at_least, &[&ended, &among_ended])
    }

    /// The probability that a run does not end with `condition` false.
    fn complement(&self, condition: &Expr, goal: &Goal) -> Quantity {
        let opposite = Expr::apply(Operation::Not, condition.span, vec![condition.clone()]);
        let Ok(flag) = self.program().observe_flag(&opposite) else { return undefined() };
        let question = Question::Probability(flag);
        refined(Quantity::new(Rational::ZERO, Rational::ONE), goal, &|goal| {
            let found = self.by_engines(&question, goal);
            combined(&(&Interval::point(Rational::ONE) - &found.range()), &[&found])
        })
    }
}
