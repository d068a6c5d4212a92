//! Rule R14, fading steps: proves that some runs never end, because their steps shrink so fast that
//! all of them together do not reach the exit.
//!
//! Let `y ≥ 0` be multiplied in each iteration by an independent factor whose logarithm has a
//! negative mean. The loop is not AST if `G` falls by at most `y` times a power of the iteration
//! number `i`, and some strategy (a finite sequence of moves, and then one move for ever) shrinks
//! `y` while it keeps `G` above a positive constant.
//!
//! `G` is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard. A *move* fixes the
//! branch of each update and, nearly, the value of each draw. AST means that the loop ends with
//! probability 1.

use std::cmp::Ordering;

use crate::conditions::logarithms::{is_only_multiplied, log_drift};
use crate::conditions::{Context, SurvivalGoal, exits, find_strategy, with_inequalities};
use crate::step::LoopMove;
use prob_loop_model::algebra::{
    AsymptoticSize, GrowthOrder, Monomial, Polynomial, Rational, Symbol,
};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::Condition;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let mut fading = Vec::new();
    for update in &context.system.body {
        if context.invariant()?.start.get(update.target).is_non_negative()
            && update.branches.len() > 1
            && is_only_multiplied(context, update.target)
            && log_drift(context, &[(update.target, 1)])? == Some(Ordering::Less)
        {
            fading.push(update.target);
        }
    }
    if fading.is_empty() {
        return unmet(
            "no variable is only ever multiplied, by factors that shrink it in the long run",
        );
    }
    with_inequalities(context, &|context| {
        let exits = exits(context)?;
        first_success(fading.iter().map(|scale| prove_with(context, &exits, *scale)))
    })
}

fn prove_with(context: &Context, exits: &[Condition], scale: Symbol) -> Attempt<Proof> {
    let name = context.system.names.symbol(scale);
    let Some(outcomes) = context.outcomes()? else {
        return unmet("there are too many joint branches to list");
    };
    // Every power of i is below this order, and every exponential that grows is above it.
    let any_power = GrowthOrder::polynomial(u32::MAX);
    for part in exits {
        for outcome in outcomes {
            let change = outcome.apply(&part.polynomial, context.meter)? - &part.polynomial;
            for (power, coefficient) in change.coefficients_in(scale).iter().enumerate() {
                let deficit = context.envelope(coefficient)?.deficit();
                let fades = power > 0 && deficit.is_within(&any_power, context.domain());
                if deficit != AsymptoticSize::Zero && !fades {
                    return unmet(format!("the falls of G are not known to shrink with {name}"));
                }
            }
        }
    }
    let goals = SurvivalGoal::for_each(exits, Some(GrowthOrder::CONSTANT));
    let shrinks = |value: &Polynomial| {
        value
            .coefficient(&Monomial::power(scale, 1))
            .as_rational()
            .is_some_and(|factor| *factor < Rational::ONE)
    };
    let suitable = |step: &LoopMove| step.pinned.get(&scale).is_some_and(shrinks);
    let survival = find_strategy(context, &goals, &suitable, &|_| Ok(true))?;
    Ok(Proof::new(Rule::FadingSteps, Claim::NotAst)
        .fact(
            "scale",
            format!("log {name} drifts down, so {name} almost surely shrinks geometrically"),
        )
        .fact(
            "falls",
            format!("each is at most a positive power of {name} times a power of the iteration"),
        )
        .fact("survival", format!("{survival}, while {name} tends to 0"))
        .hence(format!(
            "once {name} is small enough, all later falls together are unlikely to reach the exit"
        )))
}
