//! Chooses the *witnesses*: the polynomials that the rules that prove termination try as ranking
//! functions or supermartingales. Each is bounded below inside the loop, as `x` is under the guard
//! `x > 0`, so it cannot fall without bound while the loop runs.

use super::context::Context;
use prob_loop_model::algebra::{Domain, GrowthOrder, Metered, Polynomial};
use prob_loop_model::answers::{Attempt, Proof, first_success};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{Consume, PushAll};

/// A polynomial that is bounded below for as long as the loop runs.
pub struct Witness {
    pub polynomial: Polynomial,
    /// Whether that bound is 0. Otherwise it is an unknown constant.
    pub is_non_negative: bool,
}

impl Witness {
    /// Whether a negative value of the order `depth` is eventually outside the loop. If the lower
    /// bound is an unknown constant, the value must tend to minus infinity.
    pub fn is_outside_at(&self, depth: &GrowthOrder, domain: &Domain) -> bool {
        self.is_non_negative
            || depth.compare(&GrowthOrder::CONSTANT, domain).is_some_and(|order| order.is_gt())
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
    let from_forms = std::iter::once_with(|| {
        first_success(bounded_form_witnesses(context, &parts)?.iter().map(rule))
    });
    first_success(parts.iter().map(rule).chain(from_forms))
}

/// Every witness.
pub fn witnesses(context: &Context) -> Metered<Vec<Witness>> {
    let mut witnesses = guard_witnesses(context)?;
    witnesses.extend(bounded_form_witnesses(context, &witnesses)?);
    Ok(witnesses)
}

/// A witness for each part of the guard, and their sum.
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
        .collect_vec())
}

/// The witnesses from the linear forms that the guard bounds, except those that differ from a
/// `tried` witness by a constant.
fn bounded_form_witnesses(context: &Context, tried: &[Witness]) -> Metered<Vec<Witness>> {
    let mut polynomials = Vec::new();
    for (form, range) in &context.invariant()?.facts.bounded_forms {
        polynomials.push_all(range.is_bounded_below().then(|| form.clone()));
        polynomials.push_all(range.is_bounded_above().then(|| -form));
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
        .collect_vec())
}
