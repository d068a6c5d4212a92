//! Proves a finite mean time where the guard keeps a linear combination of variables in a bounded
//! band, as `x > 0 && x < 10` does. This is a case of rule R5 in `docs/internals/rules.md`.
//!
//! The loop is PAST if a branch adds a constant times an unbounded draw to the combination. Whatever
//! else it adds, two far-apart values of that draw cannot both stay in the band. It is also PAST if
//! there are two fixed sequences of moves whose results, from every state, differ by more than the
//! width of the band. One of them leaves it.
//!
//! A *move* fixes the branch of each update and, nearly, the value of each draw. PAST means that
//! the mean number of iterations is finite.

use crate::conditions::{Context, Orbit};
use crate::step::{LoopMove, draws, moves};
use prob_loop_model::algebra::{GrowthOrder, Metered, Monomial, Polynomial, Substitution};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::collections::MapEach;

pub fn prove(context: &Context) -> Attempt<Proof> {
    for (form, range) in &context.invariant()?.facts.bounded_forms {
        if range.is_bounded_below()
            && range.is_bounded_above()
            && let Some(choice) = context.with_search_budget(|| wide_choice(context, form))?
        {
            return Ok(Proof::new(Rule::Escape, Claim::Past)
                .about(format!("G = {}, which the guard bounds on both sides", context.show(form)))
                .fact("choice", format!("{choice}, by amounts that do not depend on the state"))
                .hence("from every state, the loop ends soon with a fixed probability"));
        }
    }
    unmet("no choice of branches is known to spread a bounded form arbitrarily far")
}

/// Describes a choice of draws or moves that gives `form` values arbitrarily far apart.
fn wide_choice(context: &Context, form: &Polynomial) -> Metered<Option<String>> {
    let (system, domain, meter) = (&context.system, context.domain(), context.meter);
    for outcome in context.outcomes()?.unwrap_or_default() {
        let next = outcome.apply(form, meter)?;
        for draw in next.symbols().split_off(&system.variables) {
            if system.law(draw).is_some_and(|law| !draws::support(law, domain).is_bounded_above())
                && let [_, slope] = &*next.coefficients_in(draw)
                && slope.as_constant().is_some_and(|slope| domain.range(&slope).excludes_zero())
            {
                let draw = system.names.symbol(draw);
                return Ok(Some(format!("the values of {draw} spread G arbitrarily far")));
            }
        }
    }

    // The first move with each linear part, and the constants that it adds.
    let mut known: Vec<(Substitution, Substitution, &LoopMove)> = Vec::new();
    for step in context.moves()? {
        let Some((linear, added)) = affine_parts(context, form, step)? else { continue };
        let Some((_, earlier_added, earlier)) =
            known.iter().find(|(known_linear, ..)| *known_linear == linear)
        else {
            known.push((linear, added, step));
            continue;
        };
        let apart = linear.iter().map(|(variable, value)| {
            (*variable, value + &added[variable] - &earlier_added[variable])
        });
        let together = linear.keys().map(|variable| (*variable, Polynomial::zero())).collect();
        let Some(orbit) = Orbit::new(context, &together, &apart.collect())? else { continue };
        let distance = orbit.envelope(form, context)?;
        let is_endless = |order: &GrowthOrder| {
            order.compare(&GrowthOrder::CONSTANT, domain).is_some_and(|order| order.is_gt())
        };
        if [distance.negated(), distance]
            .iter()
            .any(|bounds| bounds.at_least().is_some_and(is_endless))
        {
            let [step, earlier] = [step, earlier].map_each(|repeated| repeated.describe(system));
            return Ok(Some(format!(
                "repeats of {step} and of {earlier} drive G ever further apart"
            )));
        }
    }
    Ok(None)
}

/// The linear part of `step` and the constants that it adds, if it is affine in all that `form`
/// depends on.
fn affine_parts(
    context: &Context,
    form: &Polynomial,
    step: &LoopMove,
) -> Metered<Option<(Substitution, Substitution)>> {
    let system = &context.system;
    let centred = moves::centred(system, &step.pinned, context.meter)?;
    let (mut linear, mut added) = (Substitution::default(), Substitution::default());
    let is_state = |variable: &usize| form.mentions(*variable) || !system.is_overwritten(*variable);
    for variable in system.sources(form).range(..system.variables).copied().filter(is_state) {
        let unchanged = Polynomial::symbol(variable);
        let is_affine = |(monomial, _): &(Monomial, _)| {
            monomial.degree() == 1
                || monomial.powers().all(|(symbol, _)| symbol >= system.variables)
        };
        if !step.pinned.get(&variable).unwrap_or(&unchanged).terms().iter().all(is_affine) {
            return Ok(None);
        }
        let value = centred.get(&variable).unwrap_or(&unchanged);
        let constant = Polynomial::constant(value.constant_term());
        linear.insert(variable, value - &constant);
        added.insert(variable, constant);
    }
    Ok(Some((linear, added)))
}
