//! The way from a composed question to the engines.

use crate::Analysis;
use prob_loop_chain::ListingEffort;
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::{Goal, Progress, Quantity};
use prob_loop_model::checked::{Observation, Program, Question};

/// Asks the questions about one program.
pub struct Composer<'a> {
    pub analysis: &'a Analysis<()>,
    pub report: &'a dyn Fn(&Progress),
    /// What is left of the ticks that all parts of the question share.
    pub ticks: &'a Meter,
}

impl Composer<'_> {
    pub(super) fn program(&self) -> &Program {
        self.analysis.program()
    }

    pub(super) fn effort(&self) -> ListingEffort<'_> {
        ListingEffort { ticks: Some(self.ticks), ..self.analysis.effort(self.report) }
    }

    pub(super) fn by_engines(&self, question: &Question, goal: &Goal) -> Quantity {
        self.analysis.answer_sliced(question, goal, self.effort(), self.effort().budget)
    }

    /// Whether runs are shown not to fail, neither in the program nor in the nodes of `observed`.
    pub fn never_fails(&self, observed: &Observation) -> bool {
        !observed.can_fail() && !self.analysis.termination().proofs().is_empty()
    }
}
