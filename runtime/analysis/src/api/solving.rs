//! Hands the engines in `numbers` what an analysis knows, and its budget.

use super::Analysis;
use crate::numbers::QuestionSolver;
use prob_loop_chain::ListingEffort;
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::Progress;
use prob_loop_solvable::Context;

/// Making an answer exact that is already as narrow as was asked may take this fraction of the budget.
const EXACT_SHARE: u64 = 40;

impl<V: Copy> Analysis<V> {
    pub(crate) fn with_solver<T>(
        &self,
        effort: ListingEffort,
        work: &dyn Fn(&QuestionSolver) -> T,
    ) -> T {
        let (program, verdict) = (&*self.program, &|| self.termination());
        let with = |context: Option<&Context>| {
            work(&QuestionSolver { program, context, verdict, effort, without: self.without })
        };
        let result = self.with_context(|context| with(Some(context)));
        result.and_then(Result::ok).unwrap_or_else(|| with(None))
    }
}

impl Analysis<()> {
    /// The ticks for one question, with all its parts.
    pub(crate) fn ticks(&self) -> Meter {
        ListingEffort::ticks_of_question(self.options.budget)
    }

    pub(crate) fn effort<'a>(&self, report: &'a dyn Fn(&Progress)) -> ListingEffort<'a> {
        let budget = self.options.budget;
        ListingEffort { budget, exact_budget: budget / EXACT_SHARE, ticks: None, report }
    }
}
