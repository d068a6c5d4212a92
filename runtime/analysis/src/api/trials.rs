//! Hidden methods of [`Analysis`], by which tests ask only the engine that lists states as a Markov
//! chain. A test can switch off one of that engine's optimisations (a [`Shortcut`]), or choose the
//! order in which states are listed, and compare the answers. The methods may change at any time.
//!
//! They take `distribution(..)` and every question but `long_run`. With `given`, they list the graph
//! in which the other runs never end, and so the level of a quantile is a share of all runs.

use super::Analysis;
use crate::composed::Composer;
use crate::numbers::{Method, widest};
use prob_loop_chain::{ListingEffort, Shortcut, Trial, TrialAnswer, TrialSubject};
use prob_loop_model::answers::{AnalysisError, Enclosure, Goal, Unaided};
use prob_loop_model::checked::{Program, QuerySubject, Question};
use prob_loop_model::syntax::{Diagnostic, Language, read_expression};

impl<V: Copy> Analysis<V> {
    /// The same analysis, with one method switched off.
    #[doc(hidden)]
    #[must_use]
    pub fn without(&self, method: Method) -> Self {
        Self { without: Some(method), ..self.with_options(self.options) }
    }

    /// The answer of the listed states alone, `without` a shortcut. The listing stops at about
    /// `most_states`.
    #[doc(hidden)]
    pub fn ask_listing(
        &self,
        question: &str,
        without: Option<Shortcut>,
        most_states: usize,
    ) -> Result<TrialAnswer, AnalysisError> {
        let answer =
            self.with_trial(question, &|trial, _| trial.answer_without(without, most_states));
        answer.map_err(AnalysisError::invalid)
    }

    /// The answer of the method for long loops alone, `without` a shortcut, however short the loops
    /// are. It drops the runs at a state if they have less probability than `threshold`. With a
    /// threshold of 0 it also tries exact fractions.
    #[doc(hidden)]
    pub fn ask_by_rounds(
        &self,
        question: &str,
        without: Option<Shortcut>,
        threshold: f64,
    ) -> Result<TrialAnswer, AnalysisError> {
        let answer = self.with_trial(question, &|trial, _| {
            let exact_budget = if threshold == 0.0 { trial.effort.budget } else { 0 };
            let effort = ListingEffort { exact_budget, ..trial.effort };
            Trial { effort, widest: trial.widest.clone(), ..*trial }
                .answer_by_rounds(without, threshold)
        });
        answer.map_err(AnalysisError::invalid)
    }

    /// The enclosures that the listing gives if it stops after one state, after two, and so on.
    /// `order` has the place in the frontier of each state to list, where 0 is the oldest.
    #[doc(hidden)]
    pub fn ask_at_each_size(
        &self,
        question: &str,
        order: &[usize],
    ) -> Result<Vec<TrialAnswer>, AnalysisError> {
        let analysis = &self.untyped();
        let composer = Composer { analysis, report: &|_| {}, ticks: &analysis.ticks() };
        let answers = self.with_trial(question, &|trial, unconditional| match unconditional {
            Some(question) => self
                .with_solver(trial.effort, &|solver| solver.listed_by_size(trial, question, order)),
            None => {
                let observed = trial.observation().expect("a table or a condition has nodes");
                let never_fails = &|| composer.never_fails(observed);
                trial.answers_by_size(&Unaided { never_fails }, order)
            }
        });
        answers.map_err(AnalysisError::invalid)
    }

    /// `work` also gets the question, if the other engines take it.
    fn with_trial<T>(
        &self,
        text: &str,
        work: &dyn Fn(&Trial, Option<&Question>) -> T,
    ) -> Result<T, Vec<Diagnostic>> {
        let (program, goal) = (&*self.program, &Goal::Within(self.width.clone()));
        let effort = ListingEffort {
            budget: self.options.budget,
            exact_budget: 0,
            ticks: None,
            report: &|_| {},
        };
        let written = read_expression(text, Language::Program)?;
        if text.starts_with("distribution(") {
            let (value, given) = Program::distribution_argument(&written)?.split_given();
            let observed = &program.observe_given(value, given)?;
            let subject = TrialSubject::Table { observed, is_conditional: given.is_some() };
            let widest = Enclosure::ANY_PROBABILITY.into();
            return Ok(work(&Trial { program, subject, widest, goal, effort }, None));
        }
        let query = program.query(&written)?;
        let QuerySubject::End(question) = &query.subject else {
            return Err(vec![Diagnostic::new(written.span, "this question needs all states")]);
        };
        let (subject, widest) = (TrialSubject::Number(question), widest(question));
        Ok(work(&Trial { program, subject, widest, goal, effort }, query.unconditional()))
    }
}
