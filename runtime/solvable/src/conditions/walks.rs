//! Recognises random walks: linear combinations of variables whose steps are independent of the
//! state, and so of each other. The classical theorems on walks need only the mean and the
//! covariance of a step.

use super::context::Context;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Scalar, Symbol};
use prob_loop_model::collections::MapEach;

/// Whether `form` is linear, in variables that each only ever add fresh noise to themselves.
pub fn is_walk(system: &LoopSystem, form: &Polynomial) -> bool {
    form.degree() <= 1 && form.symbols().into_iter().all(|variable| only_adds(system, variable))
}

/// Whether each branch is `variable` plus fresh noise, or it has no update.
pub fn only_adds(system: &LoopSystem, variable: Symbol) -> bool {
    let monomial = Monomial::power(variable, 1);
    system.update(variable).is_none_or(|update| {
        update.branches.iter().all(|branch| branch.value.coefficient(&monomial).is_one())
            && reads_only_noise(system, variable)
    })
}

/// Whether all that `variable` reads, besides itself, is drawn anew in each iteration.
pub fn reads_only_noise(system: &LoopSystem, variable: Symbol) -> bool {
    let is_fresh = |source: Symbol| {
        source == variable || source >= system.variables || system.is_overwritten(source)
    };
    system.sources(&Polynomial::symbol(variable)).into_iter().all(is_fresh)
}

/// The mean step of a walk.
pub fn mean_step(context: &Context, walk: &Polynomial) -> Metered<Scalar> {
    Ok(context.system.drift(walk, context.meter)?.constant_term())
}

/// The covariance of the steps of two walks.
pub fn covariance(context: &Context, left: &Polynomial, right: &Polynomial) -> Metered<Scalar> {
    let (system, meter) = (&context.system, context.meter);
    // From the origin, the next values are the steps.
    let [left, right] =
        [left, right].map_each(|form| form - Polynomial::constant(form.constant_term()));
    let product = system.expected_next(&left.times(&right, meter)?, meter)?.constant_term();
    Ok(product - mean_step(context, &left)?.times(&mean_step(context, &right)?, meter)?)
}
