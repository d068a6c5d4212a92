//! Answers the questions that no single engine takes, by putting several simpler ones to the
//! engines: `given`, `variance`, `long_run` and `distribution`. It also explains refuted claims.
//! `docs/questions.md` has the argument for each reduction.

mod distribution;
mod explanation;
mod given;
mod long_run;
mod variance;

use crate::Analysis;
use prob_loop_chain::ListingEffort;
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::{End, Goal, Progress, Quantity};
use prob_loop_model::checked::{Observation, Program, Query, QuerySubject, Question, Statistic};

/// Asks the questions about one program.
pub struct Composer<'a> {
    pub analysis: &'a Analysis<()>,
    pub report: &'a dyn Fn(&Progress),
}

impl Composer<'_> {
    pub fn answer(&self, query: &Query, goal: &Goal) -> Quantity {
        let found = match (&query.subject, &query.given) {
            (QuerySubject::End(question), None) if query.statistic != Statistic::Variance => {
                return self.by_engines(question, goal);
            }
            (QuerySubject::End(question), None) => self.by_engines(question, goal),
            (QuerySubject::End(question), Some(given)) => self.given(query, question, given, goal),
            (QuerySubject::Iterations(iteration), _) => self.long_run(query, iteration, goal),
        };
        let found = match query.statistic {
            Statistic::Variance => {
                refined(found, goal, &|goal| self.variance_by_means(query, goal))
            }
            _ => found,
        };
        found.unless_crossed(undefined())
    }

    fn program(&self) -> &Program {
        self.analysis.program()
    }

    fn effort(&self) -> ListingEffort<'_> {
        self.analysis.effort(self.report)
    }

    fn by_engines(&self, question: &Question, goal: &Goal) -> Quantity {
        let effort = self.effort();
        self.analysis.with_solver(effort, &|solver| solver.answer(question, goal, effort.budget))
    }

    /// Whether runs are shown not to fail, neither in the program nor in the nodes of `observed`.
    pub fn never_fails(&self, observed: &Observation) -> bool {
        !observed.can_fail() && !self.analysis.termination().proofs().is_empty()
    }
}

/// The ends of an answer that may not exist.
fn undefined() -> Quantity {
    Quantity::new(End::NegativeInfinity, End::Infinity)
}

fn undefined_because(advice: impl Into<String>) -> Quantity {
    Quantity { advice: Some(advice.into()), ..undefined() }
}

/// The answer that lies in `range`, with the advice of the first of its `parts` that has some.
fn combined(range: &Interval, parts: &[&Quantity]) -> Quantity {
    if parts.iter().any(|part| part.is_contradictory()) {
        return Quantity::crossed();
    }
    Quantity { advice: parts.iter().find_map(|part| part.advice.clone()), ..Quantity::of(range) }
}

fn is_settled(known: &Quantity, goal: &Goal) -> bool {
    goal.ends_work(known) || known.exact_formula().is_some()
}

/// Narrows `known` by `attempt`, which combines answers that each meet the goal that it is given.
/// How narrow those must be is not known in advance, so they are narrowed until they cannot be.
fn refined(mut known: Quantity, goal: &Goal, attempt: &dyn Fn(&Goal) -> Quantity) -> Quantity {
    let first = match goal {
        Goal::Within(width) => width.clone().min(Rational::ONE) / Rational::from(4),
        Goal::Decide(..) => Rational::new(1, 1000),
    };
    for width in [first.clone(), first / Rational::from(10_000), Rational::ZERO] {
        if is_settled(&known, goal) {
            break;
        }
        let found = attempt(&Goal::Within(width));
        let is_last = found.advice.is_some();
        known = known.meet(found);
        if is_last {
            break;
        }
    }
    if goal.is_met(&known) { Quantity { advice: None, ..known } } else { known }
}
