//! Says why a claim is false, beyond the number that refutes it: by a run for a probability, and by
//! a few quantiles for the other questions about the end of a run.

use super::Composer;
use prob_loop_chain::example_run;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{Explanation, Goal};
use prob_loop_model::checked::{Query, Statistic};
use prob_loop_model::syntax::{Expr, Operation};

/// The levels of the quantiles, in percent.
const PERCENTS: [i64; 4] = [10, 50, 90, 99];
/// Each quantile gets this fraction of the budget.
const QUANTILE_SHARE: u64 = 8;
/// Each search for a run gets this fraction.
const RUN_SHARE: u64 = 2;

impl Composer<'_> {
    /// `is_too_high` says on which side of its bound the answer lies.
    pub fn explanation(&self, query: &Query, is_too_high: bool) -> Option<Explanation> {
        match query.statistic {
            Statistic::Probability => self.example(query, is_too_high),
            Statistic::Mean | Statistic::Variance | Statistic::Quantile(_) => self.quantiles(query),
            Statistic::LongRun => None,
        }
    }

    /// A run with the outcome that is more likely than was claimed.
    fn example(&self, query: &Query, holds: bool) -> Option<Explanation> {
        let (condition, span) = (&query.value, query.value.span);
        let mut outcome = match holds {
            true => condition.clone(),
            false => Expr::apply(Operation::Not, span, vec![condition.clone()]),
        };
        if let Some(given) = &query.given {
            outcome = Expr::apply(Operation::And, span, vec![given.clone(), outcome]);
        }
        let flag = self.program().observe_flag(&outcome).ok()?;
        let run = example_run(&flag, self.effort().budget / RUN_SHARE)?;
        let which = if run.is_likeliest { "the likeliest run" } else { "a run" };
        let mut summary = format!("{which} that ends with `{condition}` {holds}");
        summary.extend(query.given.as_ref().map(|given| format!(" and `{given}` true")));
        summary += &match (run.lines.is_empty(), run.probability) {
            (true, _) => " needs no draw".to_owned(),
            (false, Some(probability)) => {
                format!(" has these draws, with probability {probability}:")
            }
            (false, None) => " has these draws:".to_owned(),
        };
        Some(Explanation { topic: "example", lines: [vec![summary], run.lines].concat() })
    }

    fn quantiles(&self, query: &Query) -> Option<Explanation> {
        let analysis = &self.analysis.budget(self.effort().budget / QUANTILE_SHARE);
        let (brief, goal) = (Composer { analysis, ..*self }, Goal::Within(Rational::new(1, 100)));
        let mut parts = Vec::new();
        for percent in PERCENTS {
            let (level, given) =
                (Statistic::Quantile(Rational::new(percent, 100)), query.given.as_ref());
            let quantile = self.program().query_of(level, &query.value, given, query.value.span);
            let found = brief.answer(&quantile.ok()?, &goal).shortened();
            if found.lower != found.upper
                && found.lower.finite().and(found.upper.finite()).is_none()
            {
                break;
            }
            parts.push(format!("{percent}%: {found}"));
        }
        (!parts.is_empty())
            .then(|| Explanation { topic: "quantiles", lines: vec![parts.join(", ")] })
    }
}
