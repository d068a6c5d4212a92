//! R17, long-run drift.
//!
//! If the drift of `G` is settled, with the long-run mean `μ`, there is a correction `C` such that
//! `G + C` has the constant drift `μ`. Let `C²` and the spread be settled too. Then the loop behaves
//! like a walk: it is PAST if `μ < 0`, AST but not PAST if `μ = 0`, and not AST if `μ > 0`.

use super::recurrent_sum;
use crate::algebra::{Growth, Polynomial, Scalar};
use crate::analysis::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use crate::analysis::solvable::conditions::{
    Average, Context, Goal, Orbit, assuming_entry, average, parts_to_follow, step_spread,
    step_variance, strategy, with_inequalities, with_some_witness,
};
use crate::model::Condition;

/// A polynomial `G` with the correction that makes its drift constant.
struct Corrected {
    witness: Polynomial,
    correction: Polynomial,
    drift: Scalar,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let yes = |past| {
        with_some_witness(context, &|witness| {
            let corrected = Corrected::new(context, &witness.polynomial)?;
            let proof = if past { falls(context, &corrected) } else { swings(context, &corrected) };
            Ok(proof?.about(witness.describe(context)))
        })
    };
    let past = yes(true);
    if past.is_ok() {
        return past;
    }
    let no = assuming_entry(context, &|context| with_inequalities(context, &stays));
    if no.as_ref().is_ok_and(|proof| proof.claim == Claim::NotAst) {
        return no;
    }
    Proof::joined(yes(false).or_else(|stop| recurrent_sum::prove(context).map_err(|_| stop)), no)
}

fn falls(context: &Context, corrected: &Corrected) -> Attempt<Proof> {
    if !context.domain().range(&corrected.drift).is_negative() {
        return unmet("the long-run drift is not known to be negative");
    }
    settled(context, &corrected.noise(context)?)?;
    Ok(corrected
        .describe(Proof::new(Rule::LongRunDrift, Claim::Past), context)
        .hence("G falls on average, and neither C nor the last step can make up for that"))
}

fn swings(context: &Context, corrected: &Corrected) -> Attempt<Proof> {
    let (variance, _) = corrected.fair_noise(context)?;
    Ok(corrected.describe_fair(Claim::Ast, &variance, context).hence(
        "from every state the loop ends with one positive probability, so it ends almost surely",
    ))
}

fn stays(context: &Context) -> Attempt<Proof> {
    let exits = parts_to_follow(context)?;
    let corrected = exits.iter().map(|part| Corrected::new(context, &part.polynomial));
    let corrected: Vec<Corrected> = corrected.collect::<Attempt<_>>()?;
    let rises = || {
        let mut proof = Proof::new(Rule::LongRunDrift, Claim::NotAst);
        let mut potentials = Vec::new();
        for own in &corrected {
            if !context.domain().is_positive(&own.drift) {
                let drift = context.system.names.scalar(&own.drift);
                return unmet(format!("the long-run drift {drift} is not known to be positive"));
            }
            let potential = settled(context, &own.noise(context)?)?.potential;
            potentials.push(vec![(own.correction.clone(), 1), (potential, 2)]);
            proof = own.describe(
                proof.fact("part", format!("G = {}", context.show(&own.witness))),
                context,
            );
        }
        Ok(proof.fact("survival", far_and_calm(context, &exits, &potentials)?).hence(
            "some runs get far from the exit, and the noise is unlikely ever to bring them back",
        ))
    };
    let lingers = || {
        let [own] = &*corrected else { return unmet("several parts of the guard can fail") };
        let (variance, potential) = own.fair_noise(context)?;
        let calm =
            [vec![(own.correction.clone(), 1), (variance.potential.clone(), 2), (potential, 4)]];
        Ok(own
            .describe_fair(Claim::NotPast, &variance, context)
            .about(format!("G = {}", context.show(&own.witness)))
            .fact("survival", far_and_calm(context, &exits, &calm)?)
            .hence("in finite mean time the mean of (G + C)^2 could not fall, yet it is small when the loop ends"))
    };
    let ways: [&dyn Fn() -> Attempt<Proof>; 2] = [&rises, &lingers];
    first_success(ways.iter().filter(|_| !exits.is_empty()).map(|way| way()))
}

/// A strategy that takes each exit `G` to infinity at least at a linear rate, while each of the
/// polynomials that is listed with it is negligible beside its power of `G`.
fn far_and_calm(
    context: &Context,
    exits: &[Condition],
    calm: &[Vec<(Polynomial, u32)>],
) -> Attempt<String> {
    let (domain, meter) = (context.domain(), context.meter);
    let goal = |part| Goal { part, at_least: Some(Growth::polynomial(1)) };
    let is_calm = |orbit: &Orbit| {
        for (part, calm) in exits.iter().zip(calm) {
            let height = orbit.envelope(&part.polynomial, context)?;
            for (polynomial, power) in calm {
                let size = orbit.envelope(polynomial, context)?.size(domain);
                let height = height.pow(*power, domain, meter)?;
                if !height.at_least().is_some_and(|own| size.is_negligible_beside(own, domain)) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    };
    strategy(context, &exits.iter().map(goal).collect::<Vec<_>>(), &|_| true, &is_calm)
}

fn settled(context: &Context, polynomial: &Polynomial) -> Attempt<Average> {
    match context.searching(|| average(context, polynomial))? {
        Some(average) => Ok(average),
        None => unmet(format!("the mean of {} is not known to settle", context.show(polynomial))),
    }
}

impl Corrected {
    fn new(context: &Context, witness: &Polynomial) -> Attempt<Self> {
        let Average { mean, potential } = settled(context, &context.drift(witness)?.0)?;
        Ok(Self { witness: witness.clone(), correction: potential, drift: mean })
    }

    /// `C²` plus the spread of `G`.
    fn noise(&self, context: &Context) -> Attempt<Polynomial> {
        let square = self.correction.times(&self.correction, context.meter)?;
        Ok(square + step_spread(context, &self.witness)?)
    }

    /// Where the drift is 0: the average variance of `G + C`, which must be positive, and the
    /// potential of the squares of the noise and of the variance's own potential.
    fn fair_noise(&self, context: &Context) -> Attempt<(Average, Polynomial)> {
        if !self.drift.is_zero() {
            let drift = context.system.names.scalar(&self.drift);
            return unmet(format!(
                "the long-run drift is {drift}, and its sign or the noise is in doubt"
            ));
        }
        let variance =
            settled(context, &step_variance(context, &(&self.witness + &self.correction))?)?;
        if !context.domain().is_positive(&variance.mean) {
            return unmet("G is not known to keep moving");
        }
        let meter = context.meter;
        let squares = self.noise(context)?.pow(2, meter)? + variance.potential.pow(2, meter)?;
        Ok((variance, settled(context, &squares)?.potential))
    }

    fn describe(&self, proof: Proof, context: &Context) -> Proof {
        let drift = context.system.names.scalar(&self.drift);
        let correction = context.show(&self.correction);
        proof
            .fact("drift", format!("with C = {correction}, the drift of G + C is {drift}"))
            .fact("noise", "from every state, the means of C^2 and of the spread tend to constants")
    }

    fn describe_fair(&self, claim: Claim, variance: &Average, context: &Context) -> Proof {
        let mean = context.system.names.scalar(&variance.mean);
        self.describe(Proof::new(Rule::LongRunDrift, claim), context).fact(
            "motion",
            format!("so do those of their squares, and the mean variance of G + C tends to {mean}"),
        )
    }
}
