//! Polynomials without a likely value, because they depend on a continuous draw.

use super::context::Context;
use crate::algebra::{Interval, Metered, Polynomial, Symbol};
use crate::analysis::solvable::run::direct_cases;
use crate::analysis::solvable::step::reads;
use crate::model::Distribution;

/// Whether `value` truly depends on a continuous draw in every state, and so has no likely value.
pub fn has_density(context: &Context, value: &Polynomial) -> Metered<bool> {
    depends_on(value, &|draw| is_continuous(context, draw), &|own| context.range(own))
}

/// Whether `polynomial` has no likely value after any iteration, since one of its variables has
/// none even when all the others are known.
pub fn keeps_density(context: &Context, polynomial: &Polynomial) -> Metered<bool> {
    let (system, invariant) = (&context.system, context.invariant()?);
    let (domain, meter) = (context.domain(), context.meter);
    let after = |own: &Polynomial| invariant.after.range(own, domain, meter);
    for start in system.start.iter().filter(|start| polynomial.mentions(start.target)) {
        let variable = start.target;
        meter.charge(system.weight() / 4)?;
        let others = system.start.iter().chain(&system.body).filter(|own| own.target != variable);
        let shared: Vec<Symbol> = others.flat_map(reads).collect();
        let is_private = |draw| is_continuous(context, draw) && !shared.contains(&draw);
        let mut is_diffuse = !shared.contains(&variable);
        for branch in &start.branches {
            let at_start = |own: &Polynomial| invariant.start.range(own, domain, meter);
            is_diffuse = is_diffuse && depends_on(&branch.value, &is_private, &at_start)?;
        }
        for (factor, rest) in system.update(variable).map(direct_cases).unwrap_or_default() {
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
