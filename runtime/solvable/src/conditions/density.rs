//! Shows that a polynomial has no atom, that is, no value of positive probability, because it
//! depends on a continuous draw. A comparison in the guard such as `P != 0` then holds almost
//! surely.

use super::context::Context;
use crate::run::affine_branches;
use crate::step::reads;
use prob_loop_model::algebra::{Interval, Metered, Polynomial, Symbol};
use prob_loop_model::checked::Distribution;
use prob_loop_model::collections::SortedSet;

/// Whether `value` depends on a continuous draw in every state, and so has no atom.
pub fn has_density(context: &Context, value: &Polynomial) -> Metered<bool> {
    depends_on(value, &|draw| is_continuous(context, draw), &|coefficient| {
        context.range(coefficient)
    })
}

/// Whether `polynomial` has no atom after any iteration, because one of its variables has none even
/// when all other variables are known.
pub fn keeps_density(context: &Context, polynomial: &Polynomial) -> Metered<bool> {
    let (system, invariant) = (&context.system, context.invariant()?);
    let (domain, meter) = (context.domain(), context.meter);
    let after = |value: &Polynomial| invariant.after.range(value, domain, meter);
    for start in system.start.iter().filter(|start| polynomial.mentions(start.target)) {
        let variable = start.target;
        meter.charge(system.weight() / 4)?;
        let mut shared = SortedSet::new();
        for assignment in system.start.iter().chain(&system.body) {
            if assignment.target != variable {
                shared.extend(reads(assignment));
            }
        }
        let is_private = |draw| is_continuous(context, draw) && !shared.contains(&draw);
        let mut is_diffuse = !shared.contains(&variable);
        for branch in &start.branches {
            let at_start = |value: &Polynomial| invariant.start.range(value, domain, meter);
            is_diffuse = is_diffuse && depends_on(&branch.value, &is_private, &at_start)?;
        }
        for (factor, rest) in system.update(variable).map(affine_branches).unwrap_or_default() {
            is_diffuse = is_diffuse
                && (domain.is_positive(&factor) || depends_on(&rest, &is_private, &after)?);
        }
        for coefficient in polynomial.coefficients_in(variable)[1..].iter().filter(|_| is_diffuse) {
            if after(coefficient)?.excludes_zero() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn is_continuous(context: &Context, symbol: Symbol) -> bool {
    context.system.law(symbol).is_some_and(Distribution::is_continuous)
}

/// Whether some product of the `chosen` symbols has a coefficient that is never 0.
fn depends_on(
    value: &Polynomial,
    chosen: &dyn Fn(Symbol) -> bool,
    range: &dyn Fn(&Polynomial) -> Metered<Interval>,
) -> Metered<bool> {
    for (drawn, coefficient) in value.collect_by(chosen) {
        if !drawn.is_one() && range(&coefficient)?.excludes_zero() {
            return Ok(true);
        }
    }
    Ok(false)
}
