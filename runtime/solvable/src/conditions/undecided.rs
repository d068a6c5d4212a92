//! Collects the expressions in the parameters, the loop's symbolic constants, whose signs the proof
//! rules would have needed. A verdict that stays unknown names them, so that the user can add an
//! assumption.

use super::context::Context;
use super::entry::open_at_start;
use crate::run::affine_branches;
use prob_loop_model::algebra::{Metered, Polynomial, Scalar};
use prob_loop_model::collections::Consume;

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
        candidates.append(&mut drift_coefficients(context, &part.polynomial)?);
    }
    for update in &system.body {
        candidates.append(&mut drift_coefficients(context, &Polynomial::symbol(update.target))?);
        for (factor, _) in affine_branches(update) {
            candidates.push(factor - Scalar::ONE);
        }
    }
    for (_, value) in open_at_start(context)? {
        candidates.push(value);
    }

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
    Ok(undecided.iter().map(|value| system.names.scalar(value)).collect_vec())
}

/// The coefficients in the drift of `polynomial`, from the greatest term down.
fn drift_coefficients(context: &Context, polynomial: &Polynomial) -> Metered<Vec<Scalar>> {
    let drift = context.system.drift(polynomial, context.meter)?;
    Ok(drift.terms().iter().rev().map(|(_, coefficient)| coefficient.clone()).collect_vec())
}
