//! Decides termination where a variable is both multiplied and added to, as in growth with a fee:
//! `y = 3*y - 1 [1/2] y/2 - 1`. Far from 0 only the factors matter, so `log |y|` is nearly a random
//! walk. This is a case of rule R11 in `docs/internals/rules.md`.
//!
//! Let the logarithm of the factors of `y` have a positive mean, and let the terms added to `y`
//! grow more slowly than `y`. Let a power of `y` outgrow the other terms of each *exit*, which is a
//! part of the guard that may fail. Then some runs never end (not AST), if runs can take `y` to
//! infinity.
//!
//! Now let the logarithm be *fair*, with mean 0, and let the added terms read only fresh draws.
//! Then runs that take `y` to infinity show that the mean time is infinite (not PAST). The loop
//! ends almost surely (AST) if it can be left from every bounded set of states.
//!
//! A *factor* of `x` is the constant `a` in a branch `a·x + P` of its update.

use std::cmp::Ordering;

use crate::conditions::logarithms::{has_random_factor, log_drift, sign_of_logarithms};
use crate::conditions::walks::reads_only_noise;
use crate::conditions::weights::{UNIT, Weights, scales};
use crate::conditions::{
    Context, Orbit, SurvivalGoal, assuming_entry, exit_by_anchor, exits, find_strategy,
    with_inequalities,
};
use prob_loop_model::algebra::{AsymptoticSize, GrowthOrder, Metered, Polynomial, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let variables = context.system.state_variables();
    let growing = scales(context, &variables)?;
    let mut fair = Vec::new();
    for &variable in &variables {
        if has_random_factor(context, variable)
            && reads_only_noise(&context.system, variable)
            && log_drift(context, &[(variable, 1)])? == Some(Ordering::Equal)
        {
            fair.push(variable);
        }
    }
    if growing.is_empty() && fair.is_empty() {
        return unmet("no variable has factors that keep it from shrinking");
    }
    let disproof = assuming_entry(context, &|context| {
        with_inequalities(context, &|context| {
            let exits = exits(context)?;
            let not_ast = growing.iter().map(|scale| prove_not_ast(context, &exits, *scale));
            first_success(
                not_ast
                    .chain(fair.iter().map(|variable| prove_not_past(context, &exits, *variable))),
            )
        })
    });
    Proof::joined(
        first_success(fair.iter().map(|variable| prove_ast(context, *variable))),
        disproof,
    )
}

/// Proves not AST for a `scale`: a variable whose logarithm drifts up, so that it grows
/// exponentially.
fn prove_not_ast(context: &Context, exits: &[Condition], scale: Symbol) -> Attempt<Proof> {
    let mut sources = SortedSet::new();
    for part in exits {
        sources.extend(context.system.sources(&part.polynomial));
    }
    let weights = Weights::new(context, &sources, Some(scale))?;
    let Some(weights) = weights.filter(|weights| weights.of.contains_key(&scale)) else {
        return unmet("no variable is known to outgrow the others");
    };
    let name = context.system.names.symbol(scale);
    Ok(Proof::new(Rule::MultiplicativeWalk, Claim::NotAst)
        .about(format!("log |{name}|"))
        .fact("drift", format!("the logarithm of the factors of {name} has a positive mean"))
        .fact("rest", format!("what {name} adds, and the rest of each exit, grow more slowly"))
        .fact("survival", strategy_to_infinity(context, exits, &weights, scale)?)
        .hence(format!("from far enough out, {name} is unlikely ever to come back")))
}

/// Proves not PAST for a `variable` whose logarithm is fair.
fn prove_not_past(context: &Context, exits: &[Condition], variable: Symbol) -> Attempt<Proof> {
    if !exits.iter().all(|part| reads_only(part, variable)) {
        return unmet("the guard reads more than one variable");
    }
    let weights = Weights { scale: Some(variable), of: SortedMap::single(variable, UNIT) };
    Ok(fair_proof(context, variable, Claim::NotPast)
        .fact("survival", strategy_to_infinity(context, exits, &weights, variable)?)
        .hence("from far out, a fair logarithm takes an infinite mean time to come back"))
}

/// Proves AST for a `variable` whose logarithm is fair.
fn prove_ast(context: &Context, variable: Symbol) -> Attempt<Proof> {
    let weights = Weights { scale: None, of: SortedMap::single(variable, 0) };
    for part in context.system.guard.iter().filter(|part| reads_only(part, variable)) {
        if let Some(exit) =
            context.with_search_budget(|| exit_by_anchor(context, &part.polynomial, &weights))?
        {
            return Ok(fair_proof(context, variable, Claim::Ast)
                .fact("exit", format!("from every bounded set, {exit}"))
                .hence("runs keep returning to one such set, and each visit may be the last"));
        }
    }
    unmet("no way out of the loop was found that works from every bounded set")
}

fn reads_only(part: &Condition, variable: Symbol) -> bool {
    part.relation != Relation::NonZero && part.polynomial.symbols().into_iter().eq([variable])
}

fn fair_proof(context: &Context, variable: Symbol, claim: Claim) -> Proof {
    let name = context.system.names.symbol(variable);
    Proof::new(Rule::MultiplicativeWalk, claim).about(format!("log |{name}|")).fact(
        "drift",
        format!("the logarithm of the factors of {name} has mean 0, and only noise is added"),
    )
}

/// Describes a sequence of moves that takes `scale` to the infinity at which all exits hold, and
/// keeps every other variable within the power of `scale` that its weight gives.
fn strategy_to_infinity(
    context: &Context,
    exits: &[Condition],
    weights: &Weights,
    scale: Symbol,
) -> Attempt<String> {
    let (domain, state) = (context.domain(), context.system.state_variables());
    let holds_towards = |sign: i64| {
        exits.iter().all(|part| {
            let heaviest = weights.heaviest_terms(&part.polynomial);
            let [(monomial, factor)] = heaviest.terms() else { return false };
            monomial.as_power().is_some_and(|(variable, power)| {
                variable == scale
                    && domain.is_positive(&(factor * Scalar::from(sign.pow(power % 2))))
            })
        })
    };
    let signs: Vec<i64> = [1, -1].into_iter().filter(|sign| holds_towards(*sign)).collect_vec();
    if signs.is_empty() || exits.is_empty() {
        return unmet("no power of one variable is known to outgrow the rest of each exit");
    }
    let fits = |orbit: &Orbit| {
        let bounds = orbit.envelope(&Polynomial::symbol(scale), context)?;
        let (sign, bounds) = if bounds.sign() == Some(Ordering::Less) {
            (-1, bounds.negated())
        } else {
            (1, bounds)
        };
        let is_endless = |order: &&GrowthOrder| {
            order.compare(&GrowthOrder::CONSTANT, domain).is_some_and(|order| order.is_gt())
        };
        let Some(order) = bounds.at_least().filter(is_endless) else { return Ok(false) };
        for (variable, weight) in weights
            .of
            .iter()
            .filter(|&(variable, _)| *variable != scale && state.contains(variable))
        {
            let size = orbit.envelope(&Polynomial::symbol(*variable), context)?.size(domain);
            if !is_within_power(context, &size, order, *weight)? {
                return Ok(false);
            }
        }
        Ok(signs.contains(&sign))
    };
    let goals = SurvivalGoal::for_each(exits, None);
    find_strategy(context, &goals, &|_| true, &fits)
}

/// Whether `size` is `O(order^(weight/UNIT))`.
fn is_within_power(
    context: &Context,
    size: &AsymptoticSize,
    order: &GrowthOrder,
    weight: u64,
) -> Metered<bool> {
    let AsymptoticSize::Order(growth) = size else { return Ok(*size == AsymptoticSize::Zero) };
    let bases = [(growth.base.clone(), UNIT.into()), (order.base.clone(), -&Scalar::from(weight))];
    Ok(match sign_of_logarithms(context, &bases)? {
        Some(Ordering::Equal) => {
            u64::from(growth.degree) * UNIT <= u64::from(order.degree) * weight
        }
        sign => sign == Some(Ordering::Less),
    })
}
