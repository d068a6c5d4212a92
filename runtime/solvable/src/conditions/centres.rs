//! Measures a variable from the fixed point that all its branches share. An update such as
//! `x = 2*x - 1` then only multiplies its variable, as the proof rules about factors need.
//! A *factor* of `x` is the constant `a` in a branch `a·x + P` of its update.

use super::context::Context;
use crate::run::affine_branches;
use prob_loop_model::algebra::{Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Proof};
use prob_loop_model::checked::Assignment;

/// Applies `rule` to the loop in which each such variable is measured from its fixed point, in the
/// direction of its start.
pub fn with_centred_variables(
    context: &Context,
    rule: &dyn Fn(&Context) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let mut system = context.system.clone();
    let mut notes = Vec::new();
    for update in &context.system.body {
        let variable = update.target;
        let Some(centre) =
            system.update(variable).and_then(|current| fixed_point(context, current))
        else {
            continue;
        };
        let is_below = (context.invariant()?.start.get(variable) - context.domain().range(&centre))
            .is_negative();
        if is_below || !centre.is_zero() {
            let sign = Scalar::from(if is_below { -1 } else { 1 });
            system.recentre(variable, &centre, &sign, context.meter)?;
            let meaning =
                (Polynomial::symbol(variable) - Polynomial::constant(centre)).scaled(&sign);
            notes.push(format!(
                "{} stands for the loop's {}",
                system.names.symbol(variable),
                context.show(&meaning)
            ));
        }
    }
    if notes.is_empty() {
        return rule(context);
    }
    Ok(rule(&context.derive(system, context.origin))?.preface("below", notes.join(", and ")))
}

/// The one value that every branch leaves as it is.
fn fixed_point(context: &Context, update: &Assignment) -> Option<Scalar> {
    let mut maps = Vec::new();
    for (factor, rest) in affine_branches(update) {
        maps.push((Scalar::ONE - factor, rest.as_constant()?));
    }
    let point = maps
        .iter()
        .find_map(|(shrink, shift)| Some(shift * context.domain().reciprocal(shrink)?))?;
    maps.iter().all(|(shrink, shift)| &point * shrink == *shift).then_some(point)
}
