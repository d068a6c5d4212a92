//! Variables that are only ever multiplied by positive numbers, so that their logarithms walk.

use std::cmp::Ordering;

use super::context::Context;
use crate::algebra::{Metered, OutOfBudget, Polynomial, Rational, Scalar, Symbol};
use crate::analysis::answers::{Attempt, Proof};
use crate::analysis::solvable::run::direct_cases;
use crate::model::Assignment;

/// Applies `rule` with each variable whose branches share a fixed point measured from there,
/// towards its start.
pub fn with_centred_variables(
    context: &Context,
    rule: &dyn Fn(&Context) -> Attempt<Proof>,
) -> Attempt<Proof> {
    let mut system = context.system.clone();
    let mut notes = Vec::new();
    for update in &context.system.body {
        let variable = update.target;
        let Some(centre) = system.update(variable).and_then(fixed_point) else { continue };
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

/// The sign of `E[log a]`, if the update of `variable` is a choice among positive numbers `a` times it.
pub fn log_drift(context: &Context, variable: Symbol) -> Metered<Option<Ordering>> {
    let Some(update) = context.system.update(variable).filter(|update| update.branches.len() > 1)
    else {
        return Ok(None);
    };
    let factors =
        direct_cases(update).into_iter().zip(&update.branches).map(|((factor, rest), branch)| {
            let factor =
                factor.as_rational().filter(|factor| factor.is_positive() && rest.is_zero())?;
            Some((factor.clone(), branch.probability.as_rational()?))
        });
    let Some(factors) = factors.collect::<Option<Vec<_>>>() else { return Ok(None) };
    // Σ p·log a has the sign of log Π a^(p/unit), in which the exponents are whole.
    let unit = factors.iter().fold(Rational::ZERO, |unit, (_, probability)| unit.gcd(probability));
    let (mut above, mut below) = (Scalar::ONE, Scalar::ONE);
    for (factor, probability) in factors {
        let exponent = (probability / &unit).to_i64().ok_or(OutOfBudget)?.unsigned_abs();
        for (product, part) in
            [(&mut above, factor.numerator()), (&mut below, factor.denominator())]
        {
            *product =
                product.times(&Scalar::from(part).pow(exponent, context.meter)?, context.meter)?;
        }
    }
    Ok((above - below).as_rational().map(Rational::sign))
}

/// The one value that every branch of a choice leaves as it is.
fn fixed_point(update: &Assignment) -> Option<Scalar> {
    let maps = direct_cases(update)
        .into_iter()
        .map(|(factor, rest)| Some((Rational::ONE - factor.as_rational()?, rest.as_constant()?)));
    let maps: Vec<(Rational, Scalar)> =
        maps.collect::<Option<_>>().filter(|_| update.branches.len() > 1)?;
    let point = maps
        .iter()
        .find_map(|(shrink, shift)| Some(shift * Scalar::from(shrink.clone()).reciprocal()?))?;
    maps.iter()
        .all(|(shrink, shift)| &point * Scalar::from(shrink.clone()) == *shift)
        .then_some(point)
}
