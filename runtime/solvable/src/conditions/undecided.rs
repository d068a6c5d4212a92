//! Collects the expressions in the parameters, the loop's symbolic constants, whose signs the proof
//! rules would have needed. A verdict that stays unknown names them, so that the user can add an
//! assumption.

use super::context::Context;
use super::entry::open_at_start;
use crate::run::affine_branches;
use prob_loop_model::algebra::{Metered, Polynomial, Scalar};

/// A verdict names at most this many expressions of undecided sign.
const MAX_UNDECIDED: usize = 4;

/// The first few such expressions, as text. None is a rational multiple of another.
pub fn undecided_signs(context: &Context) -> Metered<Vec<String>> {
    let system = &context.system;
    if system.names.parameters.is_empty() {
        return Ok(Vec::new());
    }
    let mut candidates: Vec<Scalar> = Vec::new();
    for part in &system.guard {
        let drift = system.drift(&part.polynomial, context.meter)?;
        candidates.extend(drift.terms().iter().rev().map(|(_, coefficient)| coefficient.clone()));
    }
    for update in &system.body {
        let mean = system.drift(&Polynomial::symbol(update.target), context.meter)?;
        candidates.extend(mean.terms().iter().rev().map(|(_, coefficient)| coefficient.clone()));
        candidates
            .extend(affine_branches(update).into_iter().map(|(factor, _)| factor - Scalar::ONE));
    }
    candidates.extend(open_at_start(context)?.into_iter().map(|(_, value)| value));

    let mut undecided: Vec<Scalar> = Vec::new();
    for value in candidates {
        let is_multiple = |known: &Scalar| {
            known.reciprocal().is_some_and(|inverse| (inverse * &value).as_rational().is_some())
        };
        if undecided.len() < MAX_UNDECIDED
            && !value.is_zero()
            && !system.domain.range(&value).excludes_zero()
            && !undecided.iter().any(is_multiple)
        {
            undecided.push(value);
        }
    }
    Ok(undecided.iter().map(|value| system.names.scalar(value)).collect())
}
