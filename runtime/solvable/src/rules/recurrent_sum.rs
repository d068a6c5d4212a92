//! Proves almost sure termination for a sum that must hit a region, and whose steps come from a
//! stable system. This is a case of rule R17 in `docs/internals/rules.md`.
//!
//! Let `x` add up steps that read only variables whose logarithms drift down, with the long-run
//! mean 0 and a settled spread. Then runs keep returning to a bounded set. The loop is AST if
//! continuous draws can steer `x` both ways, and an inequality fails for some `x` at an anchor of
//! the others.
//!
//! The *spread* is the mean square of a step, given the state. It is *settled* if its mean, without
//! the guard, tends geometrically to one constant from every state. An *anchor* is the fixed point
//! of a move that contracts the variables. A *move* fixes the branch of each update and, nearly,
//! the value of each draw. AST means that the loop ends with probability 1.

use crate::conditions::logarithms::factors;
use crate::conditions::weights::Weights;
use crate::conditions::{
    Context, GapsOnLine, anchor_of, can_be_negative, long_run_mean, step_spread,
};
use crate::step::{moves, outcomes, reads};
use prob_loop_model::algebra::{Metered, Polynomial, Scalar, Substitution, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Condition, Distribution, Relation};
use prob_loop_model::collections::SortedSet;

const MAX_OUTCOMES: usize = 16;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let is_curved =
        |part: &&Condition| part.relation != Relation::NonZero && part.polynomial.degree() > 1;
    let parts = context.system.guard.iter().filter(is_curved);
    context.with_search_budget(|| first_success(parts.map(|part| prove_for(context, part))))
}

fn prove_for(context: &Context, part: &Condition) -> Attempt<Proof> {
    let (system, meter) = (&context.system, context.meter);
    let Some((sum, weights)) = sum_and_stable(context, &part.polynomial)? else {
        return unmet("the guard reads more than one sum and variables that shrink");
    };
    let position = Polynomial::symbol(sum);
    if !long_run_mean(context, &context.drift(&position)?.0)?
        .is_some_and(|drift| drift.mean.is_zero())
        || long_run_mean(context, &step_spread(context, &position)?)?.is_none()
    {
        return unmet("the steps are not known to have the long-run mean 0 and a settled spread");
    }

    let is_kept = |variable: &Symbol| {
        part.polynomial.mentions(*variable) || !system.is_overwritten(*variable)
    };
    let variables: SortedSet<_> = weights.of.keys().copied().filter(is_kept).chain([sum]).collect();
    let continuous = |draw| system.law(draw).filter(|law| law.is_continuous()).cloned();
    let anywhere = |symbol| match symbol == sum {
        true => Some(Distribution::Normal { variance: Scalar::ONE }),
        false => system.law(symbol).cloned(),
    };
    let (mut steering, mut can_fail) = (None, fails_on_a_stretch(context, part, &position)?);
    for outcome in outcomes::list_some(&system.body, &variables, MAX_OUTCOMES, meter)? {
        let mut stable: Substitution = outcome.values.clone();
        stable.retain(|variable, _| *variable != sum && variables.contains(variable));
        let Some(anchor) = anchor_of(context, &stable, &weights)? else { continue };
        let at_anchor = |value: &Polynomial| value.substitute(|symbol| anchor.get(&symbol), meter);
        let step = at_anchor(&(outcome.apply(&position, meter)? - &position))?;
        if steering.is_none()
            && can_be_negative(&step, &continuous, context.domain(), meter)?
            && can_be_negative(&-&step, &continuous, context.domain(), meter)?
        {
            steering = Some(moves::describe(&outcome.values, system));
        }
        can_fail = can_fail
            || can_be_negative(&at_anchor(&part.polynomial)?, &anywhere, context.domain(), meter)?;
    }
    let Some(steering) = steering.filter(|_| can_fail) else {
        return unmet("no continuous draw is known to steer the sum to where the guard fails");
    };
    let name = system.names.symbol(sum);
    Ok(Proof::new(Rule::LongRunDrift, Claim::Ast)
        .about(format!("G = {}", context.show(&part.polynomial)))
        .fact("returns", format!("{name} adds up stable steps with the long-run mean 0"))
        .fact(
            "exit",
            format!("repeats of {steering} can take {name} anywhere, and G is negative somewhere"),
        )
        .hence("runs keep returning to one bounded set, and each visit may be the last"))
}

/// Finds the one variable of `part` that is only added to, if all else that `part` depends on
/// shrinks and does not read that variable. Returns it with the weights of the rest.
fn sum_and_stable(context: &Context, part: &Polynomial) -> Metered<Option<(Symbol, Weights)>> {
    let system = &context.system;
    context.meter.charge(system.variables as u64)?;
    let mut sources = system.sources(part);
    let is_sum =
        |variable: &Symbol| factors(context, *variable).iter().all(|(factor, _)| factor.is_one());
    let Some(sum) = part.symbols().into_iter().find(is_sum) else { return Ok(None) };
    sources.remove(&sum);
    if sources
        .iter()
        .filter_map(|source| system.update(*source))
        .any(|update| reads(update).contains(&sum))
    {
        return Ok(None);
    }
    Ok(Weights::new(context, &sources, None)?.map(|weights| (sum, weights)))
}

/// Whether `part` reads only `position`, and fails at more than single points.
fn fails_on_a_stretch(context: &Context, part: &Condition, position: &Polynomial) -> Metered<bool> {
    let line = GapsOnLine::of(part, context)?.filter(|line| line.form == *position);
    Ok(line.is_some_and(|line| line.gaps.iter().any(|gap| !gap.is_point())))
}
