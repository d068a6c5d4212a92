//! Variables that are always multiples of ones that never change.

use super::context::Context;
use crate::algebra::{Metered, Polynomial, Values};
use crate::analysis::solvable::run::direct_cases;
use crate::analysis::solvable::step::{System, reads};

/// The loop with each variable divided by the frozen ones that its start and all it adds share.
///
/// Returns it with the meaning of its variables, if any was divided.
pub fn divided_by_frozen(context: &Context) -> Metered<Option<(System, String)>> {
    let (old, meter) = (&context.system, context.meter);
    meter.charge(old.weight())?;
    let mut system = old.clone();
    let (mut products, mut meanings) = (Values::default(), Vec::new());
    for update in system.body.iter_mut().filter(|update| !old.is_frozen(update.target)) {
        let variable = update.target;
        for branch in &mut update.branches {
            branch.value = branch.value.substitute(|own| products.get(&own), meter)?;
        }
        let cases = direct_cases(update);
        let start = system.start.iter_mut().find(|start| start.target == variable);
        let starts = start.map(|start| &mut start.branches[..]).unwrap_or_default();
        let values = cases.iter().map(|(_, rest)| rest).chain(starts.iter().map(|own| &own.value));
        let shared = values
            .flat_map(Polynomial::terms)
            .map(|(monomial, _)| monomial.split(|own| own < variable && old.is_frozen(own)).0)
            .reduce(|all, own| all.gcd(&own));
        let Some(shared) = shared.filter(|shared| !shared.is_one()) else { continue };
        meter.charge(old.start.len() as u64)?;
        if old.start.iter().any(|start| reads(start).contains(&variable)) {
            continue;
        }
        let own = Polynomial::symbol(variable);
        for (branch, (factor, rest)) in update.branches.iter_mut().zip(cases) {
            branch.value = own.scaled(&factor) + rest.over(&shared);
        }
        starts.iter_mut().for_each(|branch| branch.value = branch.value.over(&shared));
        let (name, product) = (context.show(&own), own * Polynomial::term(shared, 1));
        meanings.push(format!("{} stands for the loop's {name}", context.show(&product)));
        products.insert(variable, product);
    }
    for part in &mut system.guard {
        part.polynomial = part.polynomial.substitute(|own| products.get(&own), meter)?;
    }
    Ok((!meanings.is_empty()).then(|| (system, meanings.join(", and "))))
}
