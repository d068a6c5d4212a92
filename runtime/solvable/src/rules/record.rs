//! Proves that the wait until a record is broken has an infinite mean. This is a case of rule R16
//! in `docs/internals/rules.md`.
//!
//! The loop is not PAST if it runs until a fresh value passes a record that was drawn at the start
//! from the same continuous law, and it is entered whenever the record is far enough out.
//!
//! The *record* is a variable that keeps its start value, and a *fresh* value is drawn anew in each
//! iteration. PAST means that the mean number of iterations is finite.

use crate::conditions::{Context, some_entry};
use prob_loop_model::algebra::{Metered, Polynomial, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::checked::{Assignment, Distribution, Relation};
use prob_loop_model::collections::MapEach;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let system = &context.system;
    let Some((record, fresh)) = compared_variables(context) else {
        return unmet("the guard is not one comparison with a value that never changes");
    };
    let start = |variable| system.start.iter().find(|start| start.target == variable);
    let first = law_of(context, start(record))?;
    if first.is_none() || first != law_of(context, system.update(fresh))? {
        return unmet("the two values are not known to have the same continuous law");
    }
    let [record_value, fresh_value] = [record, fresh].map_each(Polynomial::symbol);
    let is_copy = start(fresh)
        .is_some_and(|start| start.branches.iter().all(|branch| branch.value == record_value));
    let is_apart = system.origins(&record_value).is_disjoint(&system.origins(&fresh_value));
    let Some(entry) = some_entry(context)?.filter(|_| is_copy || is_apart) else {
        return unmet("the loop is not known to be entered where the record is hard to break");
    };
    let (record, fresh) = (system.names.symbol(record), system.names.symbol(fresh));
    Ok(Proof::new(Rule::SlowStart, Claim::NotPast)
        .fact("record", format!("{record} never changes, and each new {fresh} has the same law"))
        .fact("entry", format!("the start {entry} is inside the guard"))
        .hence(
            "the chance to pass it is uniform on (0, 1), so its reciprocal has an infinite mean",
        ))
}

/// The frozen variable and the other variable, if the guard is an inequality between two variables.
fn compared_variables(context: &Context) -> Option<(Symbol, Symbol)> {
    let [part] = &*context.system.guard else { return None };
    let [(left, scale), (right, opposite)] = part.polynomial.terms() else { return None };
    let ((left, 1), (right, 1)) = (left.as_power()?, right.as_power()?) else { return None };
    let is_comparison = part.relation != Relation::NonZero
        && scale.as_rational().is_some()
        && (scale + opposite).is_zero();
    [(left, right), (right, left)]
        .into_iter()
        .find(|(record, _)| is_comparison && context.system.is_frozen(*record))
}

/// If the assignment is a polynomial in one continuous draw, returns the law of the draw and that
/// polynomial, with the symbol 0 for the draw.
fn law_of<'a>(
    context: &'a Context,
    assignment: Option<&Assignment>,
) -> Metered<Option<(&'a Distribution, Polynomial)>> {
    let Some([only]) = assignment.map(|assignment| &*assignment.branches) else { return Ok(None) };
    let (symbols, value) = (only.value.symbols().into_vec(), &only.value);
    let ([draw], Some((_, leading))) = (&*symbols, value.terms().last()) else { return Ok(None) };
    let law = context.system.law(*draw).filter(|law| law.is_continuous());
    match law.filter(|_| context.domain().range(leading).excludes_zero()) {
        Some(law) => Ok(Some((law, value.replace(*draw, &Polynomial::symbol(0), context.meter)?))),
        None => Ok(None),
    }
}
