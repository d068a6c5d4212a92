//! Rule R17, long-run drift: decides termination where the drift varies with the state, as for a
//! walk with momentum. A polynomial is *settled* if its mean, without the guard, tends
//! geometrically to one constant from every state.
//!
//! If the drift of `G` is settled, with the long-run mean `μ`, there is a correction `C` such that
//! `G + C` has the constant drift `μ`. Let `C²` and the spread be settled too. Then the loop
//! behaves like a walk: it is PAST if `μ < 0`, AST but not PAST if `μ = 0`, and not AST if `μ > 0`.
//!
//! `G` is the *witness*, a polynomial that is bounded below inside the loop. To show that the loop
//! is not AST or not PAST, it must be the polynomial of an inequality in the guard. Given the
//! state, its *drift* is its mean change in an iteration, and its *spread* is the mean square of
//! that change. AST means that the loop ends with probability 1, and PAST that its mean time is
//! finite.

use super::recurrent_sum;
use crate::conditions::{
    Context, LongRunMean, Orbit, SurvivalGoal, assuming_entry, find_strategy, long_run_mean,
    parts_to_follow, step_spread, step_variance, with_inequalities, with_some_witness,
};
use prob_loop_model::algebra::{GrowthOrder, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::Condition;

/// A polynomial `G` with the correction that makes its drift constant.
struct CorrectedWitness {
    witness: Polynomial,
    correction: Polynomial,
    drift: Scalar,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let prove_yes = |past| {
        with_some_witness(context, &|witness| {
            let corrected = CorrectedWitness::new(context, &witness.polynomial)?;
            let proof =
                if past { prove_past(context, &corrected) } else { prove_ast(context, &corrected) };
            Ok(proof?.about(witness.describe(context)))
        })
    };
    let past = prove_yes(true);
    if past.is_ok() {
        return past;
    }
    let disproof = assuming_entry(context, &|context| with_inequalities(context, &prove_no));
    if disproof.as_ref().is_ok_and(|proof| proof.claim == Claim::NotAst) {
        return disproof;
    }
    Proof::joined(
        prove_yes(false).or_else(|stop| recurrent_sum::prove(context).map_err(|_| stop)),
        disproof,
    )
}

/// Proves PAST for a negative long-run drift.
fn prove_past(context: &Context, corrected: &CorrectedWitness) -> Attempt<Proof> {
    if !context.domain().range(&corrected.drift).is_negative() {
        return unmet("the long-run drift is not known to be negative");
    }
    demand_settled(context, &corrected.noise(context)?)?;
    Ok(corrected
        .describe(Proof::new(Rule::LongRunDrift, Claim::Past), context)
        .hence("G falls on average, and neither C nor the last step can make up for that"))
}

/// Proves AST for a long-run drift of 0.
fn prove_ast(context: &Context, corrected: &CorrectedWitness) -> Attempt<Proof> {
    let (variance, _) = corrected.fair_noise(context)?;
    Ok(corrected.describe_fair(Claim::Ast, &variance, context).hence(
        "from every state the loop ends with one positive probability, so it ends almost surely",
    ))
}

/// Proves not AST for a positive long-run drift, or not PAST for a drift of 0.
fn prove_no(context: &Context) -> Attempt<Proof> {
    let exits = parts_to_follow(context)?;
    let mut corrected = Vec::new();
    for part in &exits {
        corrected.push(CorrectedWitness::new(context, &part.polynomial)?);
    }
    let not_ast = || {
        let mut proof = Proof::new(Rule::LongRunDrift, Claim::NotAst);
        let mut potentials = Vec::new();
        for exit in &corrected {
            if !context.domain().is_positive(&exit.drift) {
                let drift = context.system.names.scalar(&exit.drift);
                return unmet(format!("the long-run drift {drift} is not known to be positive"));
            }
            let potential = demand_settled(context, &exit.noise(context)?)?.potential;
            potentials.push(vec![(exit.correction.clone(), 1), (potential, 2)]);
            proof = exit.describe(
                proof.fact("part", format!("G = {}", context.show(&exit.witness))),
                context,
            );
        }
        Ok(proof.fact("survival", strategy_to_infinity(context, &exits, &potentials)?).hence(
            "some runs get far from the exit, and the noise is unlikely ever to bring them back",
        ))
    };
    let not_past = || {
        let [exit] = &*corrected else { return unmet("several parts of the guard can fail") };
        let (variance, potential) = exit.fair_noise(context)?;
        let negligible =
            [vec![(exit.correction.clone(), 1), (variance.potential.clone(), 2), (potential, 4)]];
        Ok(exit
            .describe_fair(Claim::NotPast, &variance, context)
            .about(format!("G = {}", context.show(&exit.witness)))
            .fact("survival", strategy_to_infinity(context, &exits, &negligible)?)
            .hence("in finite mean time the mean of (G + C)^2 could not fall, yet it is small when the loop ends"))
    };
    let ways: [&dyn Fn() -> Attempt<Proof>; 2] = [&not_ast, &not_past];
    first_success(ways.iter().filter(|_| !exits.is_empty()).map(|way| way()))
}

/// A strategy that takes each exit `G` to infinity at least at a linear rate. For each exit,
/// `negligible` lists polynomials with a power `k`, and each must be negligible beside `G^k`.
fn strategy_to_infinity(
    context: &Context,
    exits: &[Condition],
    negligible: &[Vec<(Polynomial, u32)>],
) -> Attempt<String> {
    let (domain, meter) = (context.domain(), context.meter);
    let goals = SurvivalGoal::for_each(exits, Some(GrowthOrder::polynomial(1)));
    let are_negligible = |orbit: &Orbit| {
        for (part, negligible) in exits.iter().zip(negligible) {
            let height = orbit.envelope(&part.polynomial, context)?;
            for (polynomial, power) in negligible {
                let size = orbit.envelope(polynomial, context)?.size(domain);
                let height = height.pow(*power, domain, meter)?;
                if !height
                    .at_least()
                    .is_some_and(|growth| size.is_negligible_beside(growth, domain))
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    };
    find_strategy(context, &goals, &|_| true, &are_negligible)
}

/// The long-run mean of `polynomial`, which must be settled.
fn demand_settled(context: &Context, polynomial: &Polynomial) -> Attempt<LongRunMean> {
    match context.with_search_budget(|| long_run_mean(context, polynomial))? {
        Some(mean) => Ok(mean),
        None => unmet(format!("the mean of {} is not known to settle", context.show(polynomial))),
    }
}

impl CorrectedWitness {
    fn new(context: &Context, witness: &Polynomial) -> Attempt<Self> {
        let LongRunMean { mean, potential } = demand_settled(context, &context.drift(witness)?.0)?;
        Ok(Self { witness: witness.clone(), correction: potential, drift: mean })
    }

    /// `C²` plus the spread of `G`.
    fn noise(&self, context: &Context) -> Attempt<Polynomial> {
        let square = self.correction.times(&self.correction, context.meter)?;
        Ok(square + step_spread(context, &self.witness)?)
    }

    /// For a drift of 0, returns the long-run variance of `G + C`, which must be positive, and the
    /// potential of `U² + D²`. Here `U` is the noise, and `D` is the potential of the variance.
    fn fair_noise(&self, context: &Context) -> Attempt<(LongRunMean, Polynomial)> {
        if !self.drift.is_zero() {
            let drift = context.system.names.scalar(&self.drift);
            return unmet(format!(
                "the long-run drift is {drift}, and its sign or the noise is in doubt"
            ));
        }
        let variance =
            demand_settled(context, &step_variance(context, &(&self.witness + &self.correction))?)?;
        if !context.domain().is_positive(&variance.mean) {
            return unmet("G is not known to keep moving");
        }
        let meter = context.meter;
        let squares = self.noise(context)?.pow(2, meter)? + variance.potential.pow(2, meter)?;
        Ok((variance, demand_settled(context, &squares)?.potential))
    }

    fn describe(&self, proof: Proof, context: &Context) -> Proof {
        let drift = context.system.names.scalar(&self.drift);
        let correction = context.show(&self.correction);
        proof
            .fact("drift", format!("with C = {correction}, the drift of G + C is {drift}"))
            .fact("noise", "from every state, the means of C^2 and of the spread tend to constants")
    }

    fn describe_fair(&self, claim: Claim, variance: &LongRunMean, context: &Context) -> Proof {
        let mean = context.system.names.scalar(&variance.mean);
        self.describe(Proof::new(Rule::LongRunDrift, claim), context).fact(
            "motion",
            format!("so do those of their squares, and the mean variance of G + C tends to {mean}"),
        )
    }
}
