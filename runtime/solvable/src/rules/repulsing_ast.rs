//! Rule R3: proves that some runs never end, because `G` drifts away from the exit, and so gives a
//! repulsing supermartingale. This is the paper's Algorithm 4, generalised.
//!
//! Let the drift eventually be at least `ε(i)`, where `ε` is nonnegative or summable, let the
//! variance of a step be at most `v(i)`, and let `S(i) = 1 + Σ_{j<i} max(ε(j), 0)`. The loop is not
//! AST if `Σ v(i)/S(i)²` is finite and runs can be in the loop arbitrarily late with `G = Ω(S)`.
//! For a conjunction this must hold of every comparison in it, on the same runs.
//!
//! Rises may be cut off, so falls of at most the drift's order do as well as a small variance.
//! And the drift need only be positive where `G` is large, if runs can get there.
//!
//! `G` is the polynomial of an inequality `G > 0` or `G ≥ 0` in the guard, and its *drift* is its
//! mean change in iteration `i`, given the state. AST means that the loop ends with probability 1.

use crate::conditions::{
    Context, SurvivalGoal, bound_variance, parts_to_follow, proportion, show_at_least, show_order,
    show_size, step_bounds, survival, with_inequalities,
};
use prob_loop_model::algebra::{AsymptoticSize, GrowthOrder, Interval, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};

/// Why one part of the guard is unlikely to fail once it has reached the order `height`.
struct Repulsion {
    drift: String,
    noise: String,
    height: GrowthOrder,
    /// Whether the drift is positive, so that steps at their mean lift the part to that height.
    rises: bool,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    with_inequalities(context, &prove_for_inequalities)
}

fn prove_for_inequalities(context: &Context) -> Attempt<Proof> {
    let parts = parts_to_follow(context)?;
    if parts.is_empty() {
        return unmet("the guard has no part to follow");
    }
    let mut proof = Proof::new(Rule::RepulsingAst, Claim::NotAst);
    let mut goals = Vec::new();
    for part in &parts {
        let polynomial = &part.polynomial;
        let Repulsion { drift, noise, height, rises } = match by_drift(context, polynomial) {
            Err(stop) if !context.options.from_start => {
                by_expansion(context, polynomial)?.ok_or(stop)?
            }
            found => found?,
        };
        let witness = format!("G = {}", context.show(polynomial));
        proof = if parts.len() == 1 { proof.about(witness) } else { proof.fact("part", witness) };
        proof = proof.fact("drift", drift).fact("noise", noise);
        goals.push(SurvivalGoal { part, at_least: (!rises || parts.len() > 1).then_some(height) });
    }
    Ok(proof.fact("survival", survival(context, &goals)?).hence(
        "some runs get far from the exit, and the noise is unlikely ever to bring them back",
    ))
}

/// The repulsion from a drift that is eventually nonnegative or summable.
fn by_drift(context: &Context, polynomial: &Polynomial) -> Attempt<Repulsion> {
    let domain = context.domain();
    let (drift, bounds) = context.drift(polynomial)?;
    let shown = show_at_least(context, &drift, &bounds);
    if !bounds.deficit().is_summable_over(&GrowthOrder::CONSTANT, domain) {
        return unmet(format!("the drift is not known to stay at or above 0: it is {shown}"));
    }
    let increase = bounds.at_least();
    let test =
        if increase.is_some() { Interval::is_clear_of_zero } else { Interval::is_non_negative };
    context.demand_from_start(&drift, test, "the drift has its bound")?;

    let falls = step_bounds(context, polynomial)?.deficit();
    let fall_order = match &falls {
        AsymptoticSize::Order(order) if order.base.is_one() => order.clone(),
        _ => GrowthOrder::CONSTANT,
    };
    if falls.is_within(&fall_order, domain)
        && increase.is_some_and(|increase| increase.is_at_least(&fall_order, domain))
    {
        let noise = format!("the falls are {}, no more than the drift", show_size(context, &falls));
        return Ok(Repulsion {
            drift: shown,
            noise,
            height: GrowthOrder::polynomial(fall_order.degree + 1),
            rises: true,
        });
    }

    let summed = increase.and_then(|increase| increase.accumulated(&Scalar::ONE, domain));
    let (rises, height) = (summed.is_some(), summed.unwrap_or(GrowthOrder::CONSTANT));
    let squared = height.times(&height, context.meter)?;
    let summed = show_order(context, &height);
    match bound_variance(context, polynomial, &|variance| {
        variance.is_summable_over(&squared, domain)
    })? {
        (true, noise) => Ok(Repulsion {
            drift: shown,
            noise: format!("{noise}; that is summable over S^2, for S = {summed}"),
            height,
            rises,
        }),
        (false, noise) => {
            unmet(format!("the noise may outgrow the summed drift, of order {summed}: {noise}"))
        }
    }
}

/// The repulsion from a drift of at least `δ·G − C`, where the falls or the variance are bounded.
fn by_expansion(context: &Context, polynomial: &Polynomial) -> Attempt<Option<Repulsion>> {
    let drift = context.drift(polynomial)?.0;
    let Some(rate) = proportion(context, &drift, polynomial, &GrowthOrder::CONSTANT)? else {
        return Ok(None);
    };
    let is_bounded =
        |size: &AsymptoticSize| size.is_within(&GrowthOrder::CONSTANT, context.domain());
    let (is_noise_small, noise) = match is_bounded(&step_bounds(context, polynomial)?.deficit()) {
        true => (true, "the falls are bounded".to_owned()),
        false => bound_variance(context, polynomial, &is_bounded)?,
    };
    let drift = format!(
        "{}, eventually at least ({})*G minus a constant",
        context.show(&drift),
        context.system.names.scalar(&rate)
    );
    Ok(is_noise_small.then_some(Repulsion {
        drift,
        noise,
        height: GrowthOrder::polynomial(1),
        rises: false,
    }))
}
