//! Rule R8, exploration: decides termination by following the runs of a loop, where they have few
//! states or end soon.
//!
//! A deterministic loop is decided by its closed form. A loop whose runs all end within a fixed
//! number of iterations is PAST. A loop with finitely many states, which is a finite Markov chain,
//! is PAST if every state can reach the exit, and otherwise not AST.
//!
//! AST means that the loop ends with probability 1, and PAST that its mean time is finite.

use crate::conditions::Context;
use crate::run::{GuardFacts, guard, image};
use crate::step::{graph_of, outcomes};
use prob_loop_model::algebra::{ExponentialPolynomial, IntervalBox, Metered, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, abridged, first_success, unmet};
use prob_loop_model::checked::{Condition, Relation};

const MAX_START_OUTCOMES: usize = 256;

pub fn prove(context: &Context) -> Attempt<Proof> {
    if is_never_entered(context)? {
        return Ok(Proof::new(Rule::Exploration, Claim::Past)
            .fact("start", "the guard fails almost surely")
            .hence("T = 0"));
    }
    let ways: [fn(&Context) -> Attempt<Proof>; 3] = [by_closed_form, by_chain, by_ranges];
    first_success(ways.iter().map(|way| context.with_search_budget(|| way(context))))
}

/// Whether the guard fails almost surely at the start.
pub fn is_never_entered(context: &Context) -> Metered<bool> {
    let (system, start) = (&context.system, &context.invariant()?.start);
    if is_outside(context, start, |part| Ok(part.clone()))? {
        return Ok(true);
    }
    let Some(cases) = outcomes::list_all(
        &system.start,
        &system.guard_variables(),
        MAX_START_OUTCOMES,
        context.meter,
    )?
    else {
        return Ok(false);
    };
    for case in cases {
        if !is_outside(context, start, |part| case.apply(part, context.meter))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether some part of the guard, rewritten by `value`, fails throughout `region`.
fn is_outside(
    context: &Context,
    region: &IntervalBox,
    value: impl Fn(&Polynomial) -> Metered<Polynomial>,
) -> Metered<bool> {
    for part in &context.system.guard {
        if guard::fails(
            part.relation,
            &region.range(&value(&part.polynomial)?, context.domain(), context.meter)?,
        ) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// For each part of the guard that nothing random affects, a sequence that must stay positive
/// (`true`) or nonnegative (`false`).
pub fn guard_sequences(context: &Context) -> Metered<Vec<(ExponentialPolynomial, bool)>> {
    let forms = &context.variable_bounds()?.closed_forms;
    let mut sequences = Vec::new();
    for Condition { polynomial, relation } in &context.system.guard {
        if !polynomial.symbols().iter().all(|symbol| forms.contains_key(symbol)) {
            continue;
        }
        let mut value = ExponentialPolynomial::of_polynomial(
            polynomial,
            |symbol| &forms[&symbol],
            context.meter,
        )?;
        if *relation == Relation::NonZero {
            value = value.times(&value, context.meter)?;
        }
        sequences.push((value, *relation != Relation::NonNegative));
    }
    Ok(sequences)
}

/// Decides the loop by the parts of the guard that nothing random affects.
pub fn by_closed_form(context: &Context) -> Attempt<Proof> {
    let (domain, meter) = (context.domain(), context.meter);
    let sequences = guard_sequences(context)?;
    let i = context.iteration();
    let shown = |value: &ExponentialPolynomial| abridged(value.describe(&i, &context.system.names));
    for (value, strict) in &sequences {
        let end = if value.envelope(domain, meter)?.negated().at_least().is_some() {
            Some("ends up negative".to_owned())
        } else if value.is_numeric() {
            value
                .first_violation(*strict, meter)?
                .map(|index| format!("breaks the guard at {i} = {index}"))
        } else {
            None
        };
        if let Some(end) = end {
            let proof = Proof::new(Rule::Exploration, Claim::Past).fact(
                "guard",
                format!("G is not random: it follows {}, which {end}", shown(value)),
            );
            return Ok(proof.hence("every run ends by the same iteration"));
        }
    }
    if sequences.len() < context.system.guard.len() {
        return unmet("the guard is random, and its states cannot all be listed");
    }
    let mut proof = Proof::new(Rule::Exploration, Claim::NotAst);
    for (value, strict) in &sequences {
        if !value.always_holds(*strict, domain, meter)? {
            return unmet(format!("the sign of {} depends on the parameters", shown(value)));
        }
        proof = proof.fact(
            "guard",
            format!(
                "G is not random: it follows {}, which satisfies the guard at every {i}",
                shown(value)
            ),
        );
    }
    Ok(proof.hence("the guard always holds"))
}

/// Decides the loop by listing its states.
fn by_chain(context: &Context) -> Attempt<Proof> {
    (context.classify_finite)(graph_of(&context.system), context.meter)
}

/// Follows a box of intervals around the states, for when draws or parameters keep the states from
/// being listed.
fn by_ranges(context: &Context) -> Attempt<Proof> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    let mut region = context.invariant()?.start.clone();
    let mut iteration = 0_u64;
    loop {
        meter.charge(region.0.len() as u64)?;
        let mut next = GuardFacts::new(&system.guard, region.clone(), domain, meter)?.region;
        if next.is_empty() || is_outside(context, &region, |part| Ok(part.clone()))? {
            return Ok(Proof::new(Rule::Exploration, Claim::Past)
                .fact("ranges", format!("after {iteration} iterations, no value that the variables can have satisfies the guard"))
                .hence(format!("T is at most {iteration}")));
        }
        for update in &system.body {
            next.0[update.target] = image(system, update, &next, meter)?;
        }
        // Once the box covers the previous box, it can only grow.
        if next.meet(&region) == region {
            return unmet("the runs do not all end within a fixed number of iterations");
        }
        (region, iteration) = (next, iteration + 1);
    }
}
