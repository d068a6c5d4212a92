//! Finds the part of a program that decides how its runs end. A verdict on that part is one on the
//! program, and may be easier to prove.

use super::Analysis;
use crate::numbers::Method;
use prob_loop_model::checked::{Action, Harmless, Program, Question};

impl<V: Copy> Analysis<V> {
    pub(super) fn slice(
        &self,
        question: &Question,
        harmless: &Harmless,
    ) -> Option<(Program, Question)> {
        (self.without != Some(Method::Slicing)).then(|| self.program.sliced(question, harmless))?
    }

    /// The analysis of the part that decides how runs end, if it lacks something that hinders proofs.
    /// They ignore plain assignments anyway, and the proof rules ignore all that a guard does not need.
    pub(super) fn simpler_steering(&self) -> Option<&Analysis<()>> {
        let hindrances = |program: &Program| {
            let hinders =
                |action: &Action| action.is_fork() || action.extended_operation().is_some();
            program.nodes().iter().filter(|node| hinders(&node.action)).count()
        };
        let find = || {
            (!self.is_prob_solvable()).then_some(())?;
            let (slice, _) = self.slice(&Question::MeanSteps, &Harmless::NOTHING)?;
            (hindrances(&slice) < hindrances(&self.program)).then(|| self.of(slice.into()))
        };
        self.steering.get_or_init(find).as_ref()
    }
}
