//! Finds the *exits*: the comparisons in the guard that are neither kept by every iteration nor
//! implied by the others. A "no" rule must show that some runs keep every exit true. A *"no" rule*
//! disproves that the loop ends almost surely, or in finite mean time.

use super::context::Context;
use super::density::{has_density, keeps_density};
use super::gaps::{Gap, GapsOnLine};
use crate::run::{GuardFacts, guard};
use prob_loop_model::algebra::{Interval, IntervalBox, Metered, Polynomial};
use prob_loop_model::checked::{Condition, Distribution};
use prob_loop_model::collections::Consume;

/// Parts of the guard such that a run that is inside the loop stays inside while they hold.
pub fn exits(context: &Context) -> Metered<Vec<Condition>> {
    context.exits.get(context.meter, || find_exits(context)).cloned()
}

fn find_exits(context: &Context) -> Metered<Vec<Condition>> {
    let mut exits = Vec::new();
    for part in &context.system.guard {
        if !context.implied.contains(part) && !is_kept(context, part)? {
            exits.push(part.clone());
        }
    }
    for index in (0..exits.len()).rev() {
        let part = exits.remove(index);
        if !is_implied(context, &part, &exits)? {
            exits.insert(index, part);
        }
    }
    Ok(exits)
}

/// The exits, or the whole guard if nothing can break it. It is always sound for a rule to follow
/// more parts than the exits.
pub fn parts_to_follow(context: &Context) -> Metered<Vec<Condition>> {
    let exits = exits(context)?;
    let not_implied = context.system.guard.iter().filter(|part| !context.implied.contains(part));
    Ok(if exits.is_empty() { not_implied.cloned().collect_vec() } else { exits })
}

/// Whether `part` holds after every iteration.
fn is_kept(context: &Context, part: &Condition) -> Metered<bool> {
    if guard::holds(
        part.relation,
        &context.invariant()?.after.range(&part.polynomial, context.domain(), context.meter)?,
    ) {
        return Ok(true);
    }
    let punctured = form_with_excluded_points(context, part)?;
    if let Some(form) = &punctured
        && keeps_density(context, form)?
    {
        return Ok(true);
    }
    let Some(outcomes) = context.outcomes()? else { return Ok(false) };
    for outcome in outcomes {
        if let Some(form) = &punctured
            && has_density(context, &outcome.apply(form, context.meter)?)?
        {
            continue;
        }
        let next = outcome.apply(&part.polynomial, context.meter)?;
        if next != part.polynomial && !guard::holds(part.relation, &context.range(&next)?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A polynomial such that `part` fails only at finitely many of its values, which a continuous draw
/// may miss.
fn form_with_excluded_points(context: &Context, part: &Condition) -> Metered<Option<Polynomial>> {
    if !context.system.draws.iter().any(Distribution::is_continuous) {
        return Ok(None);
    }
    let line = GapsOnLine::of(part, context)?.filter(|line| line.gaps.iter().all(Gap::is_point));
    Ok(line.map(|line| line.form))
}

/// Whether the `premises` imply `part`.
fn is_implied(context: &Context, part: &Condition, premises: &[Condition]) -> Metered<bool> {
    let read = part.polynomial.symbols();
    context
        .meter
        .charge(premises.iter().map(|premise| premise.polynomial.weight()).total::<u64>() / 16)?;
    let is_related =
        |premise: &&Condition| read.iter().any(|symbol| premise.polynomial.mentions(*symbol));
    let premises: &[Condition] = &premises.iter().filter(is_related).cloned().collect_vec();
    if premises.is_empty() {
        return Ok(false);
    }
    let anywhere = IntervalBox(vec![Interval::ALL; context.system.variables]);
    let facts = GuardFacts::new(premises, anywhere, context.domain(), context.meter)?;
    Ok(guard::holds(
        part.relation,
        &facts.range(&part.polynomial, &facts.region, context.domain(), context.meter)?,
    ))
}
