//! Rule R13, oscillation: proves almost sure termination where the witness `G` swings far more
//! widely than its mean rises, as the integral of a fair walk does.
//!
//! Start the loop without its guard from an arbitrary state. If the variance of `G` is asymptotic
//! to `σ(n)²`, its fourth central moment is at most asymptotic to a multiple of `σ(n)⁴`, both with
//! constants that do not depend on that state, and its mean is at most `o(σ(n))`, the loop is AST.
//!
//! The *witness* is a polynomial in the variables that is bounded below inside the loop, and `n`
//! counts the iterations. AST means that the loop ends with probability 1.

use crate::conditions::{Context, Witness, with_some_witness};
use crate::run::MomentSolver;
use crate::step::certain_assignment;
use prob_loop_model::algebra::{
    ExponentialPolynomial, GrowthOrder, ParameterKind, Polynomial, Scalar,
};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::collections::Consume;

pub fn prove(context: &Context) -> Attempt<Proof> {
    with_some_witness(context, &|witness| {
        context.with_search_budget(|| prove_for(context, witness))
    })
}

fn prove_for(context: &Context, witness: &Witness) -> Attempt<Proof> {
    let meter = context.meter;
    meter.charge(context.system.weight())?;
    let mut system = context.system.clone();
    let unknowns: Vec<usize> =
        (0..system.variables).map(|_| system.domain.declare(ParameterKind::Real)).collect_vec();
    system.start = unknowns
        .iter()
        .enumerate()
        .map(|(variable, unknown)| {
            certain_assignment(variable, Polynomial::constant(Scalar::parameter(*unknown)))
        })
        .collect_vec();
    let domain = &system.domain;
    // Whether a moment is O(order), with a coefficient there that the start state does not affect.
    let is_uniformly_within = |moment: &ExponentialPolynomial, order: &GrowthOrder| {
        let is_fixed = |coefficient: &Scalar| {
            coefficient.parameters().iter().all(|parameter| !unknowns.contains(parameter))
        };
        moment.orders().all(|(growth, coefficient)| {
            growth.compare(order, domain).is_some_and(|ordering| {
                ordering.is_lt() || (ordering.is_eq() && is_fixed(coefficient))
            })
        })
    };

    let mut moments = MomentSolver::new(&system, meter);
    let variance = moments.central(&witness.polynomial, 2)?;
    let bounds = variance.envelope(domain, meter)?;
    let Some(order) = bounds.at_least().filter(|order| {
        witness.is_outside_at(order, domain) && is_uniformly_within(&variance, order)
    }) else {
        return unmet(
            "without the guard, the leading term of G's variance is 0 or depends on the state",
        );
    };
    let n = context.count();
    let shown = order.describe(&n, &system.names);
    let mean = moments.mean(&witness.polynomial)?.envelope(domain, meter)?.excess();
    if !mean.times(&mean, meter)?.is_negligible_beside(order, domain) {
        return unmet(format!(
            "without the guard, the mean of G may keep up with its noise, whose variance has order {shown}"
        ));
    }
    if !is_uniformly_within(&moments.central(&witness.polynomial, 4)?, &order.times(order, meter)?)
    {
        return unmet("without the guard, the variance of G comes from rare runs");
    }
    if !moments.hold_for_all_parameters() {
        return unmet("the closed forms of the moments do not hold for all parameters");
    }
    Ok(Proof::new(Rule::Oscillation, Claim::Ast)
        .about(witness.describe(context))
        .fact("noise", format!("{n} iterations after any state, without the guard, the variance of G has order {shown}"))
        .fact("shape", "the fourth central moment is at most a fixed multiple of its square, in the limit")
        .fact("mean", format!("at most {}, which is negligible beside the noise", mean.describe(&n, &system.names)))
        .hence("from every state the loop ends with one positive probability, so it ends almost surely"))
}
