//! Answers the questions that no single engine takes, by putting several simpler ones to the
//! engines: `given`, `variance`, `long_run` and `distribution`. It also explains refuted claims.
//! `docs/internals/composed-questions.md` has the argument for each reduction.

mod combining;
mod composer;
mod distribution;
mod explanation;
mod given;
mod long_run;
mod variance;
mod written_steps;

pub use composer::Composer;

use combining::{refined, undefined};
use prob_loop_model::answers::{Goal, Quantity};
use prob_loop_model::checked::{Query, QuerySubject, Statistic};

impl Composer<'_> {
    pub fn answer(&self, query: &Query, goal: &Goal) -> Quantity {
        let found = match (&query.subject, &query.given) {
            (QuerySubject::End(question), None) if query.statistic != Statistic::Variance => {
                return self.by_engines(question, goal);
            }
            (QuerySubject::End(question), None) => self.by_engines(question, goal),
            (QuerySubject::End(question), Some(given)) => self.given(query, question, given, goal),
            (QuerySubject::WrittenSteps(question), _) => self.written_steps(query, question, goal),
            (QuerySubject::Iterations(iteration), _) => self.long_run(query, iteration, goal),
        };
        let found = match query.statistic {
            Statistic::Variance => refined(found, goal, &|goal| {
                self.variance_by_means(query, &|mean| self.answer(mean, goal))
            }),
            _ => found,
        };
        found.unless_crossed(undefined())
    }
}
