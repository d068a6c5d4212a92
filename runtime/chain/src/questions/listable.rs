//! Says which programs and questions can be listed.

use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Program, Question};

/// Refuses a program, or a question about it, that has an operation which the listing lacks.
pub fn require_listable(program: &Program, question: Option<&Question>) -> Attempt<()> {
    let observed = question.and_then(Question::observation);
    match observed.map_or(program, |observed| &observed.program).extended_operation() {
        Some(operation) => unmet(format!("states cannot be listed, since {operation}")),
        None => Ok(()),
    }
}
