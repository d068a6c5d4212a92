//! Divides variables by frozen ones, which keep their start values. For example, `v = v + a` from 0
//! becomes `a` times a counter, whose growth does not depend on the start. The proof rule in
//! `given_start` uses this where the speed towards the end of the loop is drawn at the start.

use super::context::Context;
use crate::run::affine_branches;
use crate::step::{LoopSystem, reads};
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Substitution};

/// The loop with each variable divided by the frozen variables that divide its start and every term
/// that it adds.
///
/// Returns that loop and the meaning of its variables in words, if any variable was divided.
pub fn divided_by_frozen(context: &Context) -> Metered<Option<(LoopSystem, String)>> {
    let (old, meter) = (&context.system, context.meter);
    meter.charge(old.weight())?;
    let mut system = old.clone();
    let (mut products, mut meanings) = (Substitution::default(), Vec::new());
    for update in system.body.iter_mut().filter(|update| !old.is_frozen(update.target)) {
        let variable = update.target;
        for branch in &mut update.branches {
            branch.value = branch.value.substitute(|symbol| products.get(&symbol), meter)?;
        }
        let cases = affine_branches(update);
        let start = system.start.iter_mut().find(|start| start.target == variable);
        let starts = start.map(|start| &mut start.branches[..]).unwrap_or_default();
        let values =
            cases.iter().map(|(_, rest)| rest).chain(starts.iter().map(|branch| &branch.value));
        let mut common: Option<Monomial> = None;
        for value in values {
            for (monomial, _) in value.terms() {
                common =
                    Some(common.map_or_else(|| monomial.clone(), |common| common.gcd(monomial)));
            }
        }
        let Some(common) = common else { continue };
        let (shared, _) = common.split(|symbol| symbol < variable && old.is_frozen(symbol));
        if shared.is_one() {
            continue;
        }
        meter.charge(old.start.len() as u64)?;
        if old.start.iter().any(|start| reads(start).contains(&variable)) {
            continue;
        }
        let quotient = Polynomial::symbol(variable);
        for (branch, (factor, rest)) in update.branches.iter_mut().zip(cases) {
            branch.value = quotient.scaled(&factor) + rest.over(&shared);
        }
        for branch in starts.iter_mut() {
            branch.value = branch.value.over(&shared);
        }
        let (name, product) = (context.show(&quotient), quotient * Polynomial::term(shared, 1));
        meanings.push(format!("{} stands for the loop's {name}", context.show(&product)));
        products.insert(variable, product);
    }
    for part in &mut system.guard {
        part.polynomial = part.polynomial.substitute(|symbol| products.get(&symbol), meter)?;
    }
    Ok((!meanings.is_empty()).then(|| (system, meanings.join(", and "))))
}
