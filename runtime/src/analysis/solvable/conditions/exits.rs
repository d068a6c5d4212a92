//! The parts of the guard through which a run can leave, as the "no" rules need them.

use super::context::Context;
use super::density::{has_density, keeps_density};
use super::gaps::{Gap, Line};
use crate::algebra::{Interval, Metered, Polynomial, Region};
use crate::analysis::solvable::run::{GuardFacts, guard};
use crate::model::{Condition, Distribution};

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
        if !follows(context, &part, &exits)? {
            exits.insert(index, part);
        }
    }
    Ok(exits)
}

/// The exits, or the whole guard if nothing can break it. A rule may always follow more parts.
pub fn parts_to_follow(context: &Context) -> Metered<Vec<Condition>> {
    let exits = exits(context)?;
    let others = context.system.guard.iter().filter(|part| !context.implied.contains(part));
    Ok(if exits.is_empty() { others.cloned().collect() } else { exits })
}

/// Whether `part` holds after every iteration.
fn is_kept(context: &Context, part: &Condition) -> Metered<bool> {
    if guard::holds(
        part.relation,
        &context.invariant()?.after.range(&part.polynomial, context.domain(), context.meter)?,
    ) {
        return Ok(true);
    }
    let pointed = excluding_points(context, part)?;
    if let Some(form) = &pointed
        && keeps_density(context, form)?
    {
        return Ok(true);
    }
    let Some(outcomes) = context.outcomes()? else { return Ok(false) };
    for outcome in outcomes {
        if let Some(form) = &pointed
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

/// A polynomial such that `part` fails only at a few of its values, which a continuous draw may miss.
fn excluding_points(context: &Context, part: &Condition) -> Metered<Option<Polynomial>> {
    if !context.system.draws.iter().any(Distribution::is_continuous) {
        return Ok(None);
    }
    let line = Line::of(part, context)?.filter(|line| line.gaps.iter().all(Gap::is_point));
    Ok(line.map(|line| line.form))
}

fn follows(context: &Context, part: &Condition, others: &[Condition]) -> Metered<bool> {
    let read = part.polynomial.symbols();
    context.meter.charge(others.iter().map(|other| other.polynomial.weight()).sum::<u64>() / 16)?;
    let is_related =
        |other: &&Condition| read.iter().any(|symbol| other.polynomial.mentions(*symbol));
    let others: &[Condition] = &others.iter().filter(is_related).cloned().collect::<Vec<_>>();
    if others.is_empty() {
        return Ok(false);
    }
    let anywhere = Region(vec![Interval::ALL; context.system.variables]);
    let facts = GuardFacts::new(others, anywhere, context.domain(), context.meter)?;
    Ok(guard::holds(
        part.relation,
        &facts.range(&part.polynomial, &facts.region, context.domain(), context.meter)?,
    ))
}
