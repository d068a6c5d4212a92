//! Measures variables by their distance from a variable that they track. The distances may be
//! stable even though the tracked variable wanders, and then Foster's criterion applies to them.
//! That criterion shows that runs keep returning quickly to a bounded set, which helps to prove a
//! finite mean time.

use super::context::Context;
use super::logarithms::factors;
use crate::run::affine_branches;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Scalar, Substitution, Symbol};

/// The loop in which `target` stands for its last step, and each later `x` for `x − c·target`, with
/// the meaning of its variables in words.
///
/// That loop exists if `target` is only added to, and nothing else then depends on its value. It
/// has no start values, so a proof about it holds from every start.
pub fn relative_to(context: &Context, target: Symbol) -> Metered<Option<(LoopSystem, String)>> {
    let (domain, meter) = (context.domain(), context.meter);
    if context.system.is_frozen(target)
        || !factors(context, target).iter().all(|(factor, _)| factor.is_one())
    {
        return Ok(None);
    }
    meter.charge(context.system.weight())?;
    let mut system = LoopSystem { start: Vec::new(), ..context.system.clone() };
    let position = Polynomial::symbol(target);
    let (mut shifted, mut meanings) = (Substitution::default(), Vec::new());
    for update in system.body.iter_mut().filter(|update| update.target >= target) {
        let variable = Polynomial::symbol(update.target);
        if update.target == target {
            for branch in &mut update.branches {
                branch.value = &branch.value - &variable;
            }
            continue;
        }
        let mut cases = affine_branches(update);
        for (_, rest) in &mut cases {
            *rest = rest.substitute(|symbol| shifted.get(&symbol), meter)?;
        }
        let share = cases.iter().find_map(|(factor, rest)| {
            let slope = rest.coefficient(&Monomial::power(target, 1));
            Some(slope * domain.reciprocal(&(Scalar::ONE - factor))?)
        });
        let offset = position.scaled(&share.unwrap_or(Scalar::ZERO));
        for (branch, (factor, rest)) in update.branches.iter_mut().zip(cases) {
            let rest = rest + offset.scaled(&(&factor - Scalar::ONE));
            if rest.mentions(target) {
                return Ok(None);
            }
            branch.value = (&variable - &offset).scaled(&factor) + rest;
        }
        if !offset.is_zero() {
            meanings.push(format!(
                "{} stands for {}",
                context.show(&variable),
                context.show(&(&variable - &offset))
            ));
            shifted.insert(update.target, variable + offset);
        }
    }
    for part in &mut system.guard {
        part.polynomial = part.polynomial.substitute(|symbol| shifted.get(&symbol), meter)?;
    }
    // Without some of its parts, the guard ends no run earlier.
    system.guard.retain(|part| !part.polynomial.mentions(target));
    meanings.push(format!("{} for its last step", context.show(&position)));
    Ok((meanings.len() > 1).then(|| (system, meanings.join(", "))))
}
