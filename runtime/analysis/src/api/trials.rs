//! Hidden methods of [`Analysis`], by which tests ask only the engine that lists states as a Markov
//! chain. A test can switch off one of that engine's optimisations (a [`Shortcut`]), or choose the
//! order in which states are listed, and compare the answers. The methods may change at any time.

use std::cell::Cell;

use super::Analysis;
use prob_loop_chain::{ListingEffort, Shortcut};
use prob_loop_model::answers::{AnalysisError, Goal, Progress};
use prob_loop_model::checked::Question;
use prob_loop_model::syntax::{Language, read_expression};

impl<V: Copy> Analysis<V> {
    /// The answer of the listed states alone, `without` a shortcut, and how many states it took.
    /// The listing stops at about `most_states`.
    #[doc(hidden)]
    pub fn ask_listing(
        &self,
        question: &str,
        without: Option<Shortcut>,
        most_states: usize,
    ) -> Result<Progress, AnalysisError> {
        let (question, goal) = (self.read_question(question)?, Goal::Within(self.width.clone()));
        let states = Cell::new(0);
        let report = |progress: &Progress| states.set(progress.states);
        let effort =
            ListingEffort { budget: self.options.budget, exact_budget: 0, report: &report };
        let found = self.with_solver(effort, &|solver| {
            solver.listed_alone(&question, &goal, without, most_states)
        });
        Ok(Progress::new(states.get(), found))
    }

    /// The enclosures that the listing gives if it stops after one state, after two, and so on.
    /// `order` has the place in the frontier of each state to list, where 0 is the oldest.
    #[doc(hidden)]
    pub fn ask_at_each_size(
        &self,
        question: &str,
        order: &[usize],
    ) -> Result<Vec<Progress>, AnalysisError> {
        let (question, goal) = (self.read_question(question)?, Goal::Within(self.width.clone()));
        let effort =
            ListingEffort { budget: self.options.budget, exact_budget: 0, report: &|_| {} };
        Ok(self.with_solver(effort, &|solver| solver.listed_by_size(&question, &goal, order)))
    }

    fn read_question(&self, text: &str) -> Result<Question, AnalysisError> {
        let written = read_expression(text, Language::Program);
        written.and_then(|written| self.program.question(&written)).map_err(AnalysisError::invalid)
    }
}
