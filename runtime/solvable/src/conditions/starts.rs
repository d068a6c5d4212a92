//! Splits a start that is a choice among a few cases, so that each case can be analysed separately.
//! A loop with finitely many start states ends almost surely, or in finite mean time, exactly if it
//! does so from each.

use super::context::Context;
use crate::step::{JointOutcome, outcomes};
use prob_loop_model::answers::{Attempt, unmet};

const MAX_CASES: usize = 32;

/// All the joint branches of the start, if there are several and not too many.
pub fn start_cases(context: &Context) -> Attempt<Vec<JointOutcome>> {
    let mut system = context.system.clone();
    system.expand_draws(MAX_CASES, context.meter)?;
    match outcomes::list_all(&system.start, &system.state_variables(), MAX_CASES, context.meter)? {
        Some(starts) if starts.len() > 1 => Ok(starts),
        _ => unmet(format!("the start is not a choice among 2 to {MAX_CASES} cases")),
    }
}
