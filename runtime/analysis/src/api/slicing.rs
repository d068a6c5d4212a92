//! Gives the engines only the part of a program that a question needs, so that they answer alike
//! with and without a needless variable. `docs/internals/means.md` says why the answer is the same.

use std::cell::Cell;

use super::Analysis;
use crate::numbers::QuestionSolver;
use prob_loop_chain::{ListingEffort, intervals_rule_out_failure};
use prob_loop_model::answers::{Answer, Goal, Quantity};
use prob_loop_model::checked::{Harmless, Question};

impl Analysis<()> {
    /// What the engines show of the slice for `question`.
    pub(crate) fn answer_sliced(
        &self,
        question: &Question,
        goal: &Goal,
        effort: ListingEffort,
        formula_budget: u64,
    ) -> Quantity {
        // Without a loop or a failure, the steps or the proofs of the slice are not those of the program.
        let needs_new_verdict = Cell::new(false);
        let noted = |is_harmless: bool| {
            needs_new_verdict.set(needs_new_verdict.get() || is_harmless);
            is_harmless
        };
        let harmless = Harmless {
            is_left: &|index| noted(self.is_left(index)),
            never_fails: &|| noted(self.never_fails()),
        };
        let slice = self.slice(question, &harmless);
        let (program, question) =
            slice.as_ref().map_or((&*self.program, question), |slice| (&slice.0, &slice.1));
        let steering = match needs_new_verdict.get() && slice.is_some() {
            true => self.of(program.clone().into()).steering(),
            false => self.steering(),
        };
        steering.with_solver(effort, &|solver| {
            QuestionSolver { program, ..*solver }.answer(question, goal, formula_budget)
        })
    }

    /// Whether runs are shown almost surely not to fail. Intervals show that also if the class is unknown.
    fn never_fails(&self) -> bool {
        intervals_rule_out_failure(&self.program, self.options.budget)
            || !self.steering().termination().proofs().is_empty()
    }

    /// Whether almost every run that enters the loop with this index is shown to leave it.
    fn is_left(&self, index: usize) -> bool {
        let ends = |analysis: Self| analysis.termination().ast() == Answer::Yes;
        self.program.loop_alone(index).is_some_and(|alone| ends(self.of(alone.into())))
            || ends(self.steering())
    }

    /// An analysis whose runs take the same steps, and end and fail alike.
    fn steering(&self) -> Self {
        self.simpler_steering().unwrap_or(self).clone()
    }
}
