//! Rule R11, multiplicative walks: decides termination for updates such as `x = 2*x [1/2] x/3`, by
//! taking logarithms.
//!
//! A comparison in the guard compares two products of variables that are only ever multiplied by
//! independent positive numbers. The logarithm of their ratio is then a random walk with one
//! barrier: PAST if it drifts towards it, AST but not PAST if its mean step is 0, and else not AST.
//!
//! AST means that the loop ends with probability 1, and PAST that its mean time is finite.

use std::cmp::Ordering;

use crate::conditions::logarithms::{has_random_factor, is_only_multiplied, log_drift};
use crate::conditions::near_zero::has_finite_logarithm;
use crate::conditions::{Context, assuming_entry, exits, some_entry};
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::{Consume, MapEach, PushAll};

/// A part of the guard that holds while `|above/below|` is large enough.
struct MonomialRatio {
    above: Monomial,
    below: Monomial,
    /// The sign of the mean step of its logarithm.
    drift: Ordering,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let mut ratios = Vec::new();
    for part in &context.system.guard {
        ratios.push_all(MonomialRatio::of(part, context)?.map(|ratio| (part, ratio)));
    }
    let mut ast = unmet(
        "no part of the guard compares products of variables that are only ever multiplied, at known rates",
    );
    for (_, ratio) in ratios.iter().filter(|(_, ratio)| ratio.drift != Ordering::Greater) {
        let below = Polynomial::term(ratio.below.clone(), 1);
        if ratio.drift == Ordering::Less && has_finite_logarithm(context, &below)? {
            return Ok(ratio.proof(Claim::Past, context).hence("R1 applies to the logarithm"));
        }
        ast = Ok(ratio.proof(Claim::Ast, context).hence("R2 applies to the logarithm"));
    }
    if let Some(proof) = prove_by_leaving_bounds(context)? {
        return Ok(proof);
    }
    ratios.retain(|(_, ratio)| ratio.drift != Ordering::Less);
    if ratios.is_empty() {
        return ast;
    }
    let disproof = assuming_entry(context, &|context| {
        let exits = exits(context)?;
        let Some((_, ratio)) =
            ratios.iter().find(|(part, _)| exits.iter().all(|exit| exit == *part))
        else {
            return unmet("another part of the guard can fail");
        };
        let Some(start) = some_entry(context)? else {
            return unmet("the loop is not known to be entered");
        };
        let survival = format!(
            "the start {start} is inside the guard, and some step leads away from the barrier"
        );
        let (claim, rule) = match ratio.drift {
            Ordering::Equal => (Claim::NotPast, "R4"),
            _ => (Claim::NotAst, "R3"),
        };
        let proof = ratio.proof(claim, context).fact("survival", survival);
        Ok(proof.hence(format!("{rule} applies to the logarithm")))
    });
    Proof::joined(ast, disproof)
}

/// Proves PAST where the guard bounds a variable on both sides, so that its sign does not matter,
/// and the logarithm of its size drifts up.
fn prove_by_leaving_bounds(context: &Context) -> Metered<Option<Proof>> {
    for variable in context.system.guard_variables() {
        let range = context.invariant()?.facts.region.get(variable);
        if range.is_bounded_below()
            && range.is_bounded_above()
            && is_only_multiplied(context, variable)
            && log_drift(context, &[(variable, 1)])? == Some(Ordering::Greater)
            && has_finite_logarithm(context, &Polynomial::symbol(variable))?
        {
            let below = Monomial::power(variable, 1);
            let ratio = MonomialRatio { above: Monomial::one(), below, drift: Ordering::Less };
            return Ok(Some(
                ratio.proof(Claim::Past, context).hence("R1 applies to the logarithm"),
            ));
        }
    }
    Ok(None)
}

impl MonomialRatio {
    fn of(part: &Condition, context: &Context) -> Metered<Option<Self>> {
        let (domain, meter) = (context.domain(), context.meter);
        let [first, second] = part.polynomial.terms() else { return Ok(None) };
        let variables = part.polynomial.symbols();
        if part.relation == Relation::NonZero
            || !variables.iter().all(|variable| is_only_multiplied(context, *variable))
        {
            return Ok(None);
        }
        let start = &context.invariant()?.start;
        let [left, right] = [first, second]
            .map_each(|term| start.range(&Polynomial::from_iter([term.clone()]), domain, meter));
        let (above, below) = match (left?, right?) {
            (left, right) if left.is_positive() && right.is_negative() => (&first.0, &second.0),
            (left, right) if left.is_negative() && right.is_positive() => (&second.0, &first.0),
            _ => return Ok(None),
        };
        let power =
            |variable| i64::from(above.exponent(variable)) - i64::from(below.exponent(variable));
        let powers: Vec<(Symbol, i64)> = variables
            .iter()
            .map(|variable| (*variable, power(*variable)))
            .filter(|(_, exponent)| *exponent != 0)
            .collect_vec();
        let moves = powers.iter().any(|(variable, _)| has_random_factor(context, *variable));
        let drift = log_drift(context, &powers)?.filter(|drift| drift.is_ne() || moves);
        Ok(drift.map(|drift| Self { above: above.clone(), below: below.clone(), drift }))
    }

    fn proof(&self, claim: Claim, context: &Context) -> Proof {
        let [above, below] = [&self.above, &self.below]
            .map_each(|monomial| context.show(&Polynomial::term(monomial.clone(), 1)));
        let walk = match (self.above.is_one(), self.below.is_one()) {
            (_, true) => format!("log |{above}|"),
            (true, _) => format!("-log |{below}|"),
            _ => format!("log |{above}| - log |{below}|"),
        };
        let trend = match self.drift {
            Ordering::Less => "points towards the barrier",
            Ordering::Equal => "is 0",
            Ordering::Greater => "points away from the barrier",
        };
        Proof::new(Rule::MultiplicativeWalk, claim)
            .about(format!("{walk}, which takes independent steps of finitely many sizes"))
            .fact(
                "drift",
                format!("the mean step, decided by comparing whole powers of the factors, {trend}"),
            )
    }
}
