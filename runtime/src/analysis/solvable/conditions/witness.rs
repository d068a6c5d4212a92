//! The polynomials that the "yes" rules follow.

use super::context::Context;
use crate::algebra::{Domain, Growth, Metered, Polynomial};
use crate::analysis::answers::{Attempt, Proof, first_success};
use crate::model::Relation;

/// A polynomial that is bounded below for as long as the loop runs.
#[derive(Clone, Debug)]
pub struct Witness {
    pub polynomial: Polynomial,
    /// Whether that bound is 0. Otherwise it is an unknown constant.
    pub is_non_negative: bool,
}

impl Witness {
    /// Whether a negative value of this order is eventually outside the loop. Past an unknown
    /// lower bound, only one that tends to infinity is.
    pub fn is_outside_at(&self, depth: &Growth, domain: &Domain) -> bool {
        self.is_non_negative
            || depth.compare(&Growth::CONSTANT, domain).is_some_and(|order| order.is_gt())
    }

    pub fn describe(&self, context: &Context) -> String {
        let bound = if self.is_non_negative {
            "is never negative in the loop"
        } else {
            "the guard bounds below"
        };
        format!("G = {}, which {bound}", context.show(&self.polynomial))
    }
}

/// Tries a rule on each part of the guard, then on their sum, then on what the guard bounds.
pub fn with_some_witness(
    context: &Context,
    rule: &dyn Fn(&Witness) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let parts = guard_witnesses(context)?;
    let stand_ins =
        std::iter::once_with(|| first_success(stand_ins(context, &parts)?.iter().map(rule)));
    first_success(parts.iter().map(rule).chain(stand_ins))
}

/// Every witness.
pub fn witnesses(context: &Context) -> Metered<Vec<Witness>> {
    let mut all = guard_witnesses(context)?;
    all.extend(stand_ins(context, &all)?);
    Ok(all)
}

fn guard_witnesses(context: &Context) -> Metered<Vec<Witness>> {
    let mut polynomials = Vec::new();
    for part in &context.system.guard {
        let polynomial = &part.polynomial;
        polynomials.push(match part.relation {
            Relation::NonZero => match context.range(polynomial)? {
                range if range.is_non_negative() => polynomial.clone(),
                range if range.is_non_positive() => -polynomial,
                _ => polynomial.times(polynomial, context.meter)?,
            },
            _ => polynomial.clone(),
        });
    }
    if polynomials.len() > 1 {
        polynomials.push(polynomials.iter().cloned().sum());
    }
    Ok(polynomials
        .into_iter()
        .map(|polynomial| Witness { polynomial, is_non_negative: true })
        .collect())
}

fn stand_ins(context: &Context, tried: &[Witness]) -> Metered<Vec<Witness>> {
    let mut polynomials = Vec::new();
    for (form, range) in &context.invariant()?.facts.bounded_forms {
        polynomials.extend(range.is_bounded_below().then(|| form.clone()));
        polynomials.extend(range.is_bounded_above().then(|| -form));
        if range.is_bounded_below() && range.is_bounded_above() {
            polynomials.push(-&form.times(form, context.meter)?);
        }
    }
    polynomials.retain(|polynomial| {
        tried.iter().all(|witness| (polynomial - &witness.polynomial).as_constant().is_none())
    });
    Ok(polynomials
        .into_iter()
        .map(|polynomial| Witness { polynomial, is_non_negative: false })
        .collect())
}
