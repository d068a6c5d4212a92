//! Rule R12, runaway: proves that some runs never end, because the chances that the guard fails in
//! each later iteration add up to less than 1.
//!
//! Restart the loop without its guard from a state that it reaches. If the mean `m(n)` of `G` after
//! `n` iterations is positive for all `n ≥ 1` and `Σ_{n≥1} E[(G − m)^(2k)] / m^(2k) < 1`, the loop
//! is not AST.
//!
//! `G` is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard. AST means that the loop
//! ends with probability 1.

use crate::conditions::{Context, ReachedStates, exits, search_reached};
use crate::run::MomentSolver;
use crate::step::{LoopSystem, certain_assignment, moves};
use prob_loop_model::algebra::{ExponentialPolynomial, GrowthOrder, Metered, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, abridged, unmet};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{Consume, MapEach};

const ORDERS: [u32; 2] = [2, 4];
/// The values of `a` for which the terms are compared with `a/((n+a)(n+a+1))`, whose sum is below 1.
const OFFSETS: [u64; 7] = [1, 4, 16, 64, 256, 4096, 1 << 20];
/// Each state costs a closed form of moments, so this search gets the budget of several searches.
const SEARCHES: u64 = 4;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let exits = exits(context)?;
    let witness = match &*exits {
        [part] if part.relation != Relation::NonZero => &part.polynomial,
        _ => return unmet("it needs exactly one part of the guard that can fail, an inequality"),
    };
    let Some(order) = promising_order(context, witness)? else {
        return unmet("without the guard, G does not concentrate around a positive mean");
    };
    let search = || {
        search_reached(context, |state| {
            let Some(restarted) = restart(context, state)? else { return Ok(None) };
            let bound = bound_failures(context, &restarted, witness, order)?;
            Ok(bound.map(|bound| (state.describe(context), bound)))
        })
    };
    let found = context.meter.at_most(context.search_steps().saturating_mul(SEARCHES), search);
    let Some((reach, (mean, offset))) = found? else {
        return unmet("no state was found from which the chances of leaving sum to less than 1");
    };
    let (n, next) = (context.count(), offset + 1);
    let mean = format!("{n} >= 1 iterations later, without the guard, E[G] = m({n}) = {mean}");
    let term = format!("{offset}/(({n} + {offset})*({n} + {next}))");
    Ok(Proof::new(Rule::Runaway, Claim::NotAst)
        .about(format!("G = {}", context.show(witness)))
        .fact("reach", reach)
        .fact("mean", format!("{mean}, which is positive"))
        .fact("moment", format!("E[(G - m)^{order}] / m^{order} is at most {term}"))
        .hence(format!(
            "by Markov's inequality the guard ever fails with probability at most {offset}/{next}"
        )))
}

/// An order of moments for which the series converges from the original start of the loop.
fn promising_order(context: &Context, witness: &Polynomial) -> Metered<Option<u32>> {
    let (domain, meter) = (context.domain(), context.meter);
    let mut moments = MomentSolver::new(&context.system, meter);
    let mean = moments.mean(witness)?.envelope(domain, meter)?;
    let Some(height) = mean.at_least() else { return Ok(None) };
    let mut scale = GrowthOrder::CONSTANT;
    for order in ORDERS {
        scale = scale.times(height, meter)?.times(height, meter)?;
        let size = moments.central(witness, order)?.envelope(domain, meter)?.excess();
        if size.is_summable_over(&scale, domain) || !size.is_negligible_beside(&scale, domain) {
            return Ok(size.is_summable_over(&scale, domain).then_some(order));
        }
    }
    Ok(None)
}

/// The loop started from `state`, if that is worth trying and no continuous draw on the way there
/// affects the future.
fn restart(context: &Context, state: &ReachedStates) -> Metered<Option<LoopSystem>> {
    let system = &context.system;
    let mut lasting = state.values.clone();
    lasting.retain(|variable, _| !system.is_overwritten(*variable));
    if state.straight_run().is_none_or(|length| (1..16).contains(&length))
        || !moves::units(system, &lasting).is_empty()
    {
        return Ok(None);
    }
    let start = (0..system.variables).map(|variable| {
        certain_assignment(variable, lasting.remove(&variable).unwrap_or_else(Polynomial::zero))
    });
    Ok(Some(LoopSystem { start: start.collect_vec(), ..system.clone() }))
}

/// The mean as text, and one of the `OFFSETS` that bounds the series, if there is one.
fn bound_failures(
    context: &Context,
    system: &LoopSystem,
    witness: &Polynomial,
    order: u32,
) -> Metered<Option<(String, u64)>> {
    let (domain, meter) = (context.domain(), context.meter);
    let mut moments = MomentSolver::new(system, meter);
    let mean = moments.mean(witness)?;
    if !moments.hold_for_all_parameters()
        || !mean.advanced(meter)?.always_holds(true, domain, meter)?
    {
        return Ok(None);
    }
    let central = moments.central(witness, order)?;
    let power = (1..order).try_fold(mean.clone(), |power, _| power.times(&mean, meter))?;
    for offset in OFFSETS.into_iter().filter(|_| moments.hold_for_all_parameters()) {
        let pair = ExponentialPolynomial::term(
            Scalar::ONE,
            [offset * (offset + 1), 2 * offset + 1, 1].map_each(Scalar::from).to_vec(),
        );
        let margin =
            power.scaled(&offset.into(), meter)?.minus(&central.times(&pair, meter)?, meter)?;
        if margin.advanced(meter)?.always_holds(false, domain, meter)? {
            return Ok(Some((abridged(mean.describe(&context.count(), &system.names)), offset)));
        }
    }
    Ok(None)
}
