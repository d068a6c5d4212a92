//! Proves a finite mean time for a stable system, by Foster's criterion with a sum of small powers
//! of the variables. This is a case of rule R5 in `docs/internals/rules.md`.
//!
//! If the factors of each variable have a logarithm with a negative mean, runs keep returning
//! quickly to a bounded set. The loop is PAST if it can be left from every bounded set. The
//! variables may first be divided by powers of a positive variable that grows exponentially, or
//! measured from a variable that they track.
//!
//! A *factor* of `x` is the constant `a` in a branch `a·x + P` of its update. PAST means that the
//! mean number of iterations is finite.

use crate::conditions::near_zero::has_finite_logarithm;
use crate::conditions::weights::{Weights, scales};
use crate::conditions::{Context, LoopOrigin, exit_by_anchor, relative_to, with_centred_variables};
use crate::run::affine_branches;
use prob_loop_model::algebra::{Metered, Polynomial, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::Relation;

pub fn prove(context: &Context) -> Attempt<Proof> {
    let plain = || with_some_part(context, &|part| prove_for(context, part, None));
    let scaled = || {
        with_centred_variables(context, &|context| {
            with_some_part(context, &|part| {
                let scales = scales(context, &context.system.sources(part))?;
                first_success(scales.into_iter().map(|scale| prove_for(context, part, Some(scale))))
            })
        })
    };
    let relative = || {
        let attempt = |target| {
            let Some((system, meaning)) = relative_to(context, target)? else {
                return unmet("no variable tracks another");
            };
            let context = context.derive(system, LoopOrigin::Derived);
            let proof = with_some_part(&context, &|part| prove_for(&context, part, None));
            Ok(proof?.preface("below", meaning))
        };
        context.with_search_budget(|| {
            first_success(context.system.body.iter().map(|update| attempt(update.target)))
        })
    };
    let ways: [&dyn Fn() -> Attempt<Proof>; 3] = [&plain, &scaled, &relative];
    first_success(ways.iter().map(|way| way()))
}

fn with_some_part(
    context: &Context,
    rule: &dyn Fn(&Polynomial) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let parts = context.system.guard.iter().filter(|part| part.relation != Relation::NonZero);
    context.with_search_budget(|| first_success(parts.map(|part| rule(&part.polynomial))))
}

fn prove_for(context: &Context, part: &Polynomial, scale: Option<Symbol>) -> Attempt<Proof> {
    if let Some(scale) = scale
        && !stays_positive(context, scale)?
    {
        return unmet("the variable that grows is not known to be positive");
    }
    let Some(weights) = Weights::new(context, &context.system.sources(part), scale)? else {
        return unmet("some variable is not known to shrink in the long run");
    };
    let Some(exit) = exit_by_anchor(context, part, &weights)? else {
        return unmet("no way out of the loop was found that works from every bounded set");
    };
    let divided = scale.map_or(String::new(), |scale| {
        let name = context.system.names.symbol(scale);
        format!("{name} grows exponentially, and once they are divided by powers of it, ")
    });
    Ok(Proof::new(Rule::Escape, Claim::Past)
        .about(format!("G = {}", context.show(part)))
        .fact("returns", format!("{divided}the variables have factors whose logarithms drift down"))
        .fact("exit", format!("from every bounded set, {exit}"))
        .hence("by Foster's criterion runs keep returning quickly to one such set, and each visit may be the last"))
}

/// Whether `scale` starts positive and not too close to 0, and nothing is taken from it.
fn stays_positive(context: &Context, scale: Symbol) -> Metered<bool> {
    let unguarded = context.unguarded().invariant()?;
    for (_, rest) in context.system.update(scale).map(affine_branches).unwrap_or_default() {
        if !unguarded.after.range(&rest, context.domain(), context.meter)?.is_non_negative() {
            return Ok(false);
        }
    }
    Ok(unguarded.start.get(scale).is_positive()
        && has_finite_logarithm(context, &Polynomial::symbol(scale))?)
}
