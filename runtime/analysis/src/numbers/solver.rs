//! Puts a numeric question to the *engines*, the methods that each bound its answer. It then checks
//! that answer against the *verdict*, which is what is known of termination.
//!
//! If two results contradict each other, one of them is a bug, and so the answer is withdrawn.

use std::sync::Arc;

use super::certified;
use super::engines::{QuestionTask, by_all_engines, by_listed_states, widest};
use super::facts::{CombinedBounds, QuestionFacts};
use super::method::Method;
use prob_loop_chain::{self as chain, ListingEffort, Trial, TrialAnswer, TrialSubject};
use prob_loop_model::algebra::{Names, Rational, Scalar};
use prob_loop_model::answers::{Attempt, Enclosure, End, Goal, Quantity, Verdict};
use prob_loop_model::checked::{Program, Question};
use prob_loop_model::syntax::Operator;
use prob_loop_solvable::{Context, MeanTimeBounds};

const NO_RUN_ENDS: &str =
    "no run ends, and a probability counts only the runs that end with its condition true";

/// Answers the questions about one program.
pub struct QuestionSolver<'a, 'm> {
    pub program: &'a Program,
    /// The program as a Prob-solvable loop, if it is one.
    pub context: Option<&'a Context<'m>>,
    /// Finds the verdict. That may take long, so it is called only when needed.
    pub verdict: &'a dyn Fn() -> Verdict,
    pub effort: ListingEffort<'a>,
    /// The method that a test has switched off.
    pub without: Option<Method>,
}

impl<'m> QuestionSolver<'_, 'm> {
    /// If nothing else meets the goal, a search for formulas gets the budget `formula_budget`.
    pub fn answer(&self, question: &Question, goal: &Goal, formula_budget: u64) -> Quantity {
        let facts = &self.facts(question);
        let is_mean_steps = matches!(question, Question::MeanSteps);
        let names = self.scalarised_names();
        let time_bounds = match self.context {
            Some(context) if is_mean_steps && !facts.is_infinite() => {
                Some(MeanTimeBounds::new(context, &names))
            }
            _ => None,
        };
        let found = by_all_engines(&QuestionTask {
            time_bounds: time_bounds.as_ref(),
            most_steps: &|| self.most_steps(formula_budget),
            ..self.task(facts, goal, formula_budget)
        });
        if found.is_contradictory() || facts.verdict_contradicts(&found) {
            return Quantity::crossed().unless_crossed(widest(question));
        }
        let is_impossible =
            matches!(question, Question::Probability(_)) && found.upper == Rational::ZERO.into();
        if is_impossible && (facts.is_about_ending() || self.no_run_ends()) {
            return Quantity { advice: Some(NO_RUN_ENDS.to_owned()), ..found };
        }
        found
    }

    /// The first finite upper end that is found for `mean(steps)`, if any.
    fn most_steps(&self, formula_budget: u64) -> End {
        let goal = Goal::Decide(Operator::Less, Enclosure::INFINITE.into());
        self.quiet().answer(&Question::MeanSteps, &goal, formula_budget).upper
    }

    /// The same without reports of progress, for a question that the user has not asked.
    fn quiet(&self) -> Self {
        Self { effort: ListingEffort { report: &|_| {}, ..self.effort }, ..*self }
    }

    /// Whether the probability of ending is shown to be 0. The first run that ends settles that.
    fn no_run_ends(&self) -> bool {
        let ending = Question::Probability(certified::ending(self.program));
        let goal = Goal::Decide(Operator::Greater, Enclosure::point(Rational::ZERO).into());
        let quiet = self.quiet();
        let facts = &quiet.facts(&ending);
        let task = &quiet.task(facts, &goal, self.effort.budget);
        let never = |found: &Quantity| found.exact() == Some(Rational::ZERO);
        // The listed states go first, as they mostly see a run end sooner than a verdict is found.
        let listed = by_listed_states(task, widest(&ending));
        match goal.ends_work(&listed) {
            true => never(&listed),
            false => never(&by_all_engines(task)),
        }
    }

    fn task<'a>(
        &'a self,
        facts: &'a QuestionFacts,
        goal: &'a Goal,
        formula_budget: u64,
    ) -> QuestionTask<'a, 'm> {
        let Self { program, context, effort, .. } = *self;
        let most_steps = &|| End::Infinity;
        QuestionTask {
            program,
            context,
            facts,
            time_bounds: None,
            goal,
            effort,
            formula_budget,
            most_steps,
        }
    }

    /// The names by which a rewritten loop finds its variables, among which are entries of arrays.
    fn scalarised_names(&self) -> Arc<Names> {
        let has_entries = self.context.is_some() && !self.program.arrays().is_empty();
        let scalarised = has_entries.then(|| self.program.scalarised()).flatten();
        scalarised.as_ref().unwrap_or(self.program).names().clone()
    }

    fn facts<'a>(&'a self, question: &'a Question) -> QuestionFacts<'a> {
        QuestionFacts::new(self.program, question, self.verdict, self.effort.budget, self.without)
    }

    /// The exact probability of ending within `limit` steps, for at most `steps` of work.
    pub fn ended_within(&self, limit: u64, steps: u64) -> Attempt<Scalar> {
        let question =
            Question::Outlasts { limit: Rational::from(limit).into(), is_inclusive: false };
        let frontier = CombinedBounds { facts: &self.facts(&question), direct: None };
        chain::ended_within(self.program, limit, &frontier, steps)
    }

    /// The answer of the listed states alone, with about `most_states` at most.
    pub fn listed_alone(&self, question: &Question, goal: &Goal, most_states: usize) -> Quantity {
        let Self { program, effort, .. } = *self;
        let subject = TrialSubject::Number(question);
        let trial = Trial { program, subject, widest: widest(question), goal, effort };
        trial.answer_without(None, most_states).found
    }

    /// For tests: [`Trial::answers_by_size`], with what the other engines know of `question`.
    pub fn listed_by_size(
        &self,
        trial: &Trial,
        question: &Question,
        order: &[usize],
    ) -> Vec<TrialAnswer> {
        let context = self.context.filter(|_| matches!(question, Question::MeanSteps));
        let names = self.scalarised_names();
        let time_bounds = context.map(|context| MeanTimeBounds::new(context, &names));
        let direct = time_bounds.as_ref();
        trial.answers_by_size(&CombinedBounds { facts: &self.facts(question), direct }, order)
    }
}
