//! R3, repulsing, against AST: the paper's Algorithm 4, generalised.
//!
//! Let the drift eventually be at least `ε(i)`, where `ε` is nonnegative or summable, let the
//! variance of a step be at most `v(i)`, and let `S(i) = 1 + Σ_{j<i} max(ε(j), 0)`. The loop is not
//! AST if `Σ v(i)/S(i)²` is finite and runs can be alive arbitrarily late with `G = Ω(S)`.
//! For a conjunction this must hold of every part, on the same runs.

use crate::algebra::{Growth, Interval, Scalar};
use crate::analysis::context::{Attempt, Context, unmet};
use crate::analysis::survival::Goal;
use crate::analysis::{Claim, Proof, Rule};

pub fn prove(context: &Context) -> Attempt<Proof> {
    context.with_inequalities(prove_for_inequalities)
}

fn prove_for_inequalities(context: &Context) -> Attempt<Proof> {
    let domain = context.domain();
    let exits = context.parts_to_follow()?;
    if exits.is_empty() {
        return unmet("the guard has no part to follow");
    }
    let mut proof = Proof::new(Rule::RepulsingAst, Claim::NotAst);
    let mut goals = Vec::new();
    for part in &exits {
        let (drift, bounds) = context.drift(&part.polynomial)?;
        let shown = context.show_at_least(&drift, &bounds);
        if !bounds.deficit().is_summable_over(&Growth::CONSTANT, domain) {
            return unmet(format!("the drift is not known to stay at or above 0: it is {shown}"));
        }
        let push = bounds.at_least();
        let test =
            if push.is_some() { Interval::is_clear_of_zero } else { Interval::is_non_negative };
        context.demand_from_start(&drift, test, "the drift has its bound")?;
        let summed = push.and_then(|push| push.accumulated(&Scalar::ONE, domain));
        // Steps that are at least their mean lift one part to the order of S by themselves.
        let is_lifted = summed.is_some() && exits.len() == 1;
        let summed = summed.unwrap_or(Growth::CONSTANT);
        let squared = summed.times(&summed, context.meter)?;
        let (is_small, noise) = context.bound_variance(&part.polynomial, |variance| {
            variance.is_summable_over(&squared, domain)
        })?;
        let summed_text = context.show_order(&summed);
        if !is_small {
            return unmet(format!(
                "the noise may outgrow the summed drift, of order {summed_text}: {noise}"
            ));
        }
        let witness = format!("G = {}", context.show(&part.polynomial));
        proof = if exits.len() == 1 { proof.about(witness) } else { proof.fact("part", witness) };
        proof = proof
            .fact("drift", shown)
            .fact("noise", format!("{noise}; that is summable over S^2, for S = {summed_text}"));
        goals.push(Goal { part, at_least: (!is_lifted).then_some(summed) });
    }
    Ok(proof.fact("survival", context.survival(&goals)?).hence(
        "a run that is alive late has G of order S, and the noise is unlikely ever to undo that",
    ))
}
