//! Answers `distribution(e)`, from the listed states, or else value by value.

use super::Composer;
use super::given::no_run_ends_with;
use crate::Expr;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{Goal, Quantity, Unaided, ValueDistribution, ValueProbability};
use prob_loop_model::checked::{Law, Observation, Program, Statistic};
use prob_loop_model::syntax::{self, Operation, Operator};

/// The most values whose probabilities are asked for one by one.
const MAX_ASKED: i64 = 24;
/// Those are the values between the quantiles at one part in this many from either end.
const TAIL_PARTS: i64 = 100;

impl Composer<'_> {
    /// `observed` is `value` in the graph in which runs end only if `given` holds.
    pub fn distribution(
        &self,
        observed: &Observation,
        (value, given): (&syntax::Expr, Option<&syntax::Expr>),
        goal: &Goal,
    ) -> ValueDistribution {
        let external = Unaided { never_fails: &|| self.never_fails(observed) };
        let mut table = prob_loop_chain::distribution(
            observed,
            given.is_some(),
            goal,
            &external,
            self.effort(),
        );
        if !table.values.is_empty() {
            return table;
        } else if table.advice.is_none() {
            table.advice = Some(given.map_or("no run ends".to_owned(), no_run_ends_with));
        } else if observed.program.is_whole(&observed.value)
            && has_continuous_draw(&observed.program)
        {
            return self.value_by_value(value, given, goal).unwrap_or(table);
        }
        table
    }

    /// For a whole value that depends on continuous draws, which cannot be listed.
    fn value_by_value(
        &self,
        value: &syntax::Expr,
        given: Option<&syntax::Expr>,
        goal: &Goal,
    ) -> Option<ValueDistribution> {
        let ask = |statistic, value: &syntax::Expr| -> Option<Quantity> {
            let query = self.program().query_of(statistic, value, given, value.span).ok()?;
            Some(self.answer(&query, goal))
        };
        let quantile = |parts| ask(Statistic::Quantile(Rational::new(parts, TAIL_PARTS)), value);
        let first = quantile(1)?.lower.finite()?.ceil();
        let count = (quantile(TAIL_PARTS - 1)?.upper.finite()?.floor() - &first).to_i64()? + 1;
        let mut table = ValueDistribution::unknown();
        for offset in 0..count.min(MAX_ASKED) {
            let whole = &first + Rational::from(offset);
            let sides = vec![value.clone(), Expr::from(whole.clone()).0];
            let equal = syntax::Expr::apply(Operation::Compare(Operator::Equal), value.span, sides);
            let found =
                ask(Statistic::Probability, &equal).filter(|found| !found.is_contradictory())?;
            let (lower, upper) = (found.lower.finite()?.clone(), found.upper.finite()?.clone());
            table.rest = table.rest - &lower;
            table.values.push(ValueProbability::new(whole, lower, upper));
        }
        let advice = format!(
            "the states cannot be listed, so up to {MAX_ASKED} values were asked for one by one"
        );
        Some(ValueDistribution { advice: Some(advice), ..table })
    }
}

fn has_continuous_draw(program: &Program) -> bool {
    let mut draws = program.nodes().iter().filter_map(|node| node.action.draw());
    draws.any(|(_, law)| matches!(law, Law::Fixed(law) if law.is_continuous()))
}
