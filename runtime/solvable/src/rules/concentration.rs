//! Rule R7, concentration: proves termination where a polynomial `G`, which is never negative
//! inside the loop, would come to lie close to a negative mean if the body were repeated for ever.
//!
//! Let `T` be the number of iterations, and `m(n)` the mean of `G` after `n` iterations without the
//! guard. If `m` is eventually negative, then `P(T > n) ≤ E[(G − m)^(2k)] / m^(2k)` by Markov's
//! inequality. The loop ends almost surely (AST) if that tends to 0, and in finite mean time (PAST)
//! if it is summable.

use crate::conditions::{Context, Witness, with_some_witness};
use crate::run::MomentSolver;
use prob_loop_model::algebra::GrowthOrder;
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, Stop, abridged, unmet};

const ORDERS: [u32; 3] = [2, 4, 6];

pub fn prove(context: &Context) -> Attempt<Proof> {
    let weaker = std::cell::RefCell::new(None);
    let strongest = with_some_witness(context, &|witness| {
        prove_by_moments(context, witness, &mut weaker.borrow_mut())
    });
    strongest.or_else(|stop| weaker.into_inner().ok_or(stop))
}

/// Proves PAST. A proof of AST that it finds on the way goes to `weaker`.
pub fn prove_by_moments(
    context: &Context,
    witness: &Witness,
    weaker: &mut Option<Proof>,
) -> Attempt<Proof> {
    let (domain, meter) = (context.domain(), context.meter);
    let mut moments = MomentSolver::new(&context.system, meter);
    let demand_valid = |moments: &MomentSolver| match moments.hold_for_all_parameters() {
        true => Ok(()),
        false => Err(Stop::Unmet(
            "the closed forms of the moments do not hold for all parameters".to_owned(),
        )),
    };
    let mean = moments.mean(&witness.polynomial)?;
    demand_valid(&moments)?;
    let n = context.count();
    let shown = abridged(mean.describe(&n, &context.system.names));
    let is_deep = |depth: &GrowthOrder| witness.is_outside_at(depth, domain);
    let Some(depth) = mean.envelope(domain, meter)?.negated().at_least().cloned().filter(is_deep)
    else {
        return unmet(format!(
            "the mean of G without the guard is not known to end up negative: it is {shown}"
        ));
    };
    let mut scale = GrowthOrder::CONSTANT;
    for order in ORDERS {
        scale = scale.times(&depth, meter)?.times(&depth, meter)?;
        let central = moments.central(&witness.polynomial, order)?;
        demand_valid(&moments)?;
        let size = central.envelope(domain, meter)?.excess();
        let proof = |claim, tail: &str| {
            let names = &context.system.names;
            Proof::new(Rule::Concentration, claim)
                .about(witness.describe(context))
                .fact(
                    "mean",
                    format!("without the guard, E[G] = m({n}) = {shown}, which ends up negative"),
                )
                .fact(
                    "moment",
                    format!(
                        "E[(G - m)^{order}] is {}, and m^{order} has order {}",
                        size.describe(&n, names),
                        scale.describe(&n, names)
                    ),
                )
                .hence(format!(
                    "by Markov's inequality P(T > {n}) is at most their ratio, which {tail}"
                ))
        };
        if size.is_summable_over(&scale, domain) {
            return Ok(proof(Claim::Past, "is summable"));
        }
        // If the variance is not even negligible beside the squared mean, no higher moment can do
        // better.
        if !size.is_negligible_beside(&scale, domain) {
            break;
        }
        weaker.get_or_insert_with(|| proof(Claim::Ast, "tends to 0"));
    }
    unmet(format!("G does not concentrate around its mean, {shown}"))
}
