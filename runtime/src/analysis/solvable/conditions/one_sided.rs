//! Guards that exclude a point or a gap, rewritten as inequalities where no step can cross it.

use super::context::Context;
use super::gaps::excluded_gap;
use super::lattice::{self, Changes};
use crate::algebra::{Metered, Polynomial, Rational};
use crate::analysis::solvable::step::System;
use crate::model::{Condition, Relation};

/// This context, or one with an equivalent guard that the rules can make more of.
pub fn simplest<'a, 'm>(context: &'a Context<'m>) -> &'a Context<'m> {
    let rewrite = || {
        let guard = context
            .searching(|| one_sided_guard(context))
            .ok()
            .filter(|guard| *guard != context.system.guard)?;
        let system = context
            .searching(|| System { guard, ..context.system.clone() }.simplified(context.meter))
            .ok()?;
        Some(Box::new(context.derive(system, context.origin)))
    };
    context.one_sided.get_or_init(rewrite).as_deref().unwrap_or(context)
}

/// A guard that ends every run at the same iteration as this one, with fewer two-sided parts.
fn one_sided_guard(context: &Context) -> Metered<Vec<Condition>> {
    let mut guard = Vec::new();
    for part in &context.system.guard {
        guard.extend(one_sided(context, part)?);
    }
    Ok(guard)
}

/// `part` as an inequality if it acts as one, and `None` if its excluded point is never met.
fn one_sided(context: &Context, part: &Condition) -> Metered<Option<Condition>> {
    let Some((form, edge)) = excluded_gap(context, part)? else { return Ok(Some(part.clone())) };
    let start = context.invariant()?.start.range(&form, context.domain(), context.meter)?;
    let (form, start) = if start.is_negative() { (-&form, -&start) } else { (form, start) };
    if !start.is_non_negative() {
        return Ok(Some(part.clone()));
    }
    let Changes { range, unit } = lattice::changes(context, &form)?;
    let falls_at_most = |limit: &Rational| range.low().is_some_and(|low| low >= -limit);
    let cannot_cross = match (unit.filter(|_| edge.is_zero()), start.as_point()) {
        (Some(unit), Some(start)) if !(&start / &unit).is_integer() => return Ok(None),
        (Some(unit), Some(_)) => falls_at_most(&unit),
        (Some(unit), None) => falls_at_most(&unit) && lattice::starts_on(context, &form, &unit)?,
        (None, _) => edge.is_positive() && range.low().is_some_and(|low| low > -(&edge + &edge)),
    };
    let relation =
        if part.relation == Relation::NonZero { Relation::Positive } else { part.relation };
    let inequality = Condition { polynomial: form - Polynomial::constant(edge), relation };
    Ok(Some(if cannot_cross { inequality } else { part.clone() }))
}
