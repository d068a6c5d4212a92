//! Rule R5, escape: proves a finite mean time where a streak of luck ends the loop, as in a loop
//! that retries until it succeeds.
//!
//! The loop is PAST, with a geometric tail, if eventually one fixed sequence of outcomes ends it
//! from every state, or from every state of a set to which runs keep returning quickly.
//!
//! An *outcome* takes one branch of each update. PAST means that the mean number of iterations is
//! finite.

use crate::conditions::{
    Context, Witness, bound_variance, contraction_rate, find_exit_sequence, show_at_most,
    show_order, show_size, steepest_fall, with_some_witness,
};
use crate::run::{AffineBranch, affine_branches};
use prob_loop_model::algebra::{GrowthOrder, Metered, Monomial, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};

const FALLS_IN_A_ROW: &str =
    "a fixed number of such falls in a row ends the loop, and has a fixed probability";

pub fn prove(context: &Context) -> Attempt<Proof> {
    let by_falling = || with_some_witness(context, &|witness| by_falling(context, witness));
    let by_growing_variable =
        || with_some_witness(context, &|witness| by_growing_variable(context, witness));
    let ways: [&dyn Fn() -> Attempt<Proof>; 4] =
        [&by_falling, &by_growing_variable, &|| by_late_move(context), &|| by_sequence(context)];
    first_success(ways.iter().map(|way| way()))
}

/// Proves PAST where some branch lowers `G` by `Ω(u)`, for a nondecreasing `u`, and `G` is `O(u)`
/// or keeps returning to `O(u)`.
fn by_falling(context: &Context, witness: &Witness) -> Attempt<Proof> {
    let domain = context.domain();
    let fall = steepest_fall(context, &witness.polynomial)?;
    let Some(fall) = fall.filter(|fall| fall.order.is_at_least(&GrowthOrder::CONSTANT, domain))
    else {
        return unmet(
            "no branch is known to lower G by a constant, and no short sequence of branches to end the loop",
        );
    };
    let order = show_order(context, &fall.order);
    let height = context.envelope(&witness.polynomial)?.excess();
    let height = if height.is_within(&fall.order, domain) {
        format!("G is {}", show_size(context, &height))
    } else if let Some(reason) = reason_for_returning(context, &witness.polynomial, &fall.order)? {
        format!("G keeps returning to O({order}): {reason}")
    } else {
        let height = show_size(context, &height);
        return unmet(format!("G is {height}, but the steepest known fall has order {order}"));
    };
    Ok(Proof::new(Rule::Escape, Claim::Past)
        .about(witness.describe(context))
        .fact("height", height)
        .fact("fall", format!("{} eventually lowers G by the order of {order}", fall.how))
        .hence(FALLS_IN_A_ROW))
}

/// Checks Foster's criterion for `G/scale`, which must shrink on average by a factor, up to a
/// constant. Returns the reason in words.
fn reason_for_returning(
    context: &Context,
    witness: &Polynomial,
    scale: &GrowthOrder,
) -> Metered<Option<String>> {
    let domain = context.domain();
    // A scale that grows exponentially does the shrinking by itself.
    let is_exponential = scale.compare_base(&Scalar::ONE, domain).is_some_and(|base| base.is_gt());
    let pull = if is_exponential && context.drift(witness)?.1.excess().is_within(scale, domain) {
        String::new()
    } else if let Some(rate) = contraction_rate(context, witness, scale)? {
        format!(" - ({})*G", context.system.names.scalar(&rate))
    } else {
        return Ok(None);
    };
    let squared = scale.times(scale, context.meter)?;
    let (is_noise_small, noise) = if context
        .invariant()?
        .after
        .over_time()
        .range(witness, domain, context.meter)?
        .is_bounded_below()
    {
        (true, "G is bounded below after every iteration".to_owned())
    } else {
        bound_variance(context, witness, &|variance| variance.is_within(&squared, domain))?
    };
    Ok(is_noise_small.then(|| {
        format!("its drift is at most O({}){pull}, and {noise}", show_order(context, scale))
    }))
}

/// Proves PAST where a variable grows by a factor in every iteration, like a doubled stake, and a
/// power of it outweighs all earlier rises of `G`.
fn by_growing_variable(context: &Context, witness: &Witness) -> Attempt<Proof> {
    let (domain, meter) = (context.domain(), context.meter);
    let is_bounded_above = |value: &Polynomial| {
        Ok(context.envelope(value)?.excess().is_within(&GrowthOrder::CONSTANT, domain))
    };
    for update in &context.system.body {
        let (growing, cases) = (update.target, affine_branches(update));
        let is_growing = |(factor, rest): &AffineBranch| {
            Ok(domain.is_positive(&(factor - Scalar::ONE))
                && context.invariant()?.after.range(rest, domain, meter)?.is_non_negative())
        };
        if !context.invariant()?.start.get(growing).is_clear_of_zero()
            || !all_pass(&cases, is_growing)?
        {
            continue;
        }
        let Some(outcomes) = context.outcomes()? else { break };
        let change = |next: Polynomial| (next - &witness.polynomial).coefficients_in(growing);
        let (mut coefficients, mut power) = (Vec::new(), 0);
        for outcome in outcomes {
            let mut of_outcome = change(outcome.apply(&witness.polynomial, meter)?);
            power = power.max(of_outcome.len().saturating_sub(1));
            coefficients.append(&mut of_outcome);
        }
        if power == 0 || !all_pass(&coefficients, is_bounded_above)? {
            continue;
        }
        for step in context.moves()? {
            let Some(leading) =
                change(step.apply(&witness.polynomial, meter)?).into_iter().nth(power)
            else {
                continue;
            };
            if context
                .envelope(&-&leading)?
                .at_least()
                .is_some_and(|order| order.is_at_least(&GrowthOrder::CONSTANT, domain))
            {
                let scale =
                    context.show(&Polynomial::term(Monomial::power(growing, power as u32), 1));
                return Ok(Proof::new(Rule::Escape, Claim::Past)
                    .about(witness.describe(context))
                    .fact("height", format!("G rises by O({scale}), which grows by a factor in every iteration, so G is O({scale})"))
                    .fact("fall", format!("{} eventually lowers G by the order of {scale}", step.describe(&context.system)))
                    .hence(FALLS_IN_A_ROW));
            }
        }
    }
    unmet("no variable that keeps growing by a factor sets the size of the steps")
}

fn all_pass<T>(items: &[T], test: impl Fn(&T) -> Metered<bool>) -> Metered<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Proves PAST where, from some iteration on, a single move ends the loop.
fn by_late_move(context: &Context) -> Attempt<Proof> {
    with_some_witness(context, &|witness| {
        for step in context.moves()?.iter().filter(|_| witness.is_non_negative) {
            let next = step.apply(&witness.polynomial, context.meter)?;
            let bounds = context.envelope(&next)?;
            if bounds.negated().at_least().is_some() {
                return Ok(Proof::new(Rule::Escape, Claim::Past)
                    .about(witness.describe(context))
                    .fact(
                        "exit",
                        format!(
                            "after {}, G is {}",
                            step.describe(&context.system),
                            show_at_most(context, &next, &bounds)
                        ),
                    )
                    .hence("each late iteration ends the loop with a fixed probability"));
            }
        }
        unmet("no branch is known to end the loop")
    })
}

/// Proves PAST where a fixed sequence of moves ends the loop from every state.
fn by_sequence(context: &Context) -> Attempt<Proof> {
    let Some(exit) = find_exit_sequence(context)? else {
        return unmet("no short sequence of branches is known to end the loop");
    };
    let taken = match &*exit.moves {
        [only] => only.describe(&context.system),
        sequence => format!("each of {} joint branches in turn", sequence.len()),
    };
    let repeats = match exit.doublings {
        0 => String::new(),
        doublings => format!(", {} times over,", 1 << doublings),
    };
    Ok(Proof::new(Rule::Escape, Claim::Past)
        .fact(
            "exit",
            format!("taking {taken}{repeats} breaks the guard from every state in the loop"),
        )
        .hence("each stretch of that length ends the loop with a fixed probability"))
}
