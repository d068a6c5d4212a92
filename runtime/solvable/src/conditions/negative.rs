//! Searches for values of the draws at which a polynomial in them is negative. The rules use this
//! to show that the guard fails with positive probability. A failed search shows nothing.

use crate::step::draws::{self, Neighbourhood};
use prob_loop_model::algebra::{
    Domain, Meter, Metered, Polynomial, Rational, Scalar, Substitution, Summand, Symbol, parts,
};
use prob_loop_model::checked::Distribution;
use prob_loop_model::collections::MapEach;

/// The most draws that are varied one at a time.
const MAX_DRAWS_VARIED: usize = 8;

/// Whether `polynomial`, in independent draws whose laws `law_of` gives, is negative with positive
/// probability, for all parameters.
pub fn can_be_negative(
    polynomial: &Polynomial,
    law_of: &dyn Fn(Symbol) -> Option<Distribution>,
    domain: &Domain,
    meter: &Meter,
) -> Metered<bool> {
    let is_negative = |value: &Polynomial| {
        value.as_constant().is_some_and(|value| domain.range(&value).is_negative())
    };
    let mut laws = Vec::new();
    for draw in polynomial.symbols() {
        let Some(law) = law_of(draw) else { return Ok(false) };
        laws.push((draw, law));
    }
    if laws.is_empty() {
        return Ok(is_negative(polynomial));
    }
    let at = |point: &Substitution| polynomial.substitute(|symbol| point.get(&symbol), meter);
    let point = |pick: usize| -> Substitution {
        laws.iter().map(|(draw, law)| (*draw, trial_values(law, domain)[pick].clone())).collect()
    };
    if is_negative(&at(&vertex(polynomial, point(0), &laws, domain, meter)?)?) {
        return Ok(true);
    }
    for pick in 0..if laws.len() == 1 { 1 } else { 3 } {
        for (draw, law) in laws.iter().take(MAX_DRAWS_VARIED) {
            let mut fixed_draws = point(pick);
            fixed_draws.remove(draw);
            let along = at(&fixed_draws)?;
            let (support, degree) = (draws::support(law, domain), along.degree_in(*draw));
            let leading = along.coefficients_in(*draw).pop().unwrap_or_else(Polynomial::zero);
            let mirrored = if degree % 2 == 1 { -&leading } else { leading.clone() };
            if (!support.is_bounded_above() && is_negative(&leading))
                || (!support.is_bounded_below() && is_negative(&mirrored))
            {
                return Ok(true);
            }
            for value in trial_values(law, domain) {
                if is_negative(&along.replace(*draw, &value, meter)?) {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// Moves `point` to where the squares of a quadratic vanish, as far as the supports allow.
fn vertex(
    polynomial: &Polynomial,
    mut point: Substitution,
    laws: &[(Symbol, Distribution)],
    domain: &Domain,
    meter: &Meter,
) -> Metered<Substitution> {
    // Each square has a different greatest symbol, which the later squares do not read.
    for part in parts(polynomial, domain, meter)?.into_iter().rev() {
        let Summand::Square { form, .. } = part else { continue };
        let Some((draw, law)) = laws.iter().rfind(|(draw, _)| form.mentions(*draw)) else {
            continue;
        };
        let root =
            (Polynomial::symbol(*draw) - form).substitute(|symbol| point.get(&symbol), meter)?;
        let support = draws::support(law, domain);
        let value = if support.is_bounded_below() {
            let nearest = |root: &Rational| {
                let shift = if law.is_continuous() { Rational::ZERO } else { Rational::new(1, 2) };
                let end = if support.low().is_some_and(|low| *root <= low) { 2 } else { 1 };
                draws::neighbourhood_of(law, root + shift, domain)
                    .unwrap_or_else(|| draws::neighbourhoods(law)[end].clone())
            };
            root.constant_term().as_rational().map(|root| centre(&nearest(root)))
        } else {
            Some(root)
        };
        point.extend(value.map(|value| (*draw, value)));
    }
    Ok(point)
}

/// A typical value, a high one and a low one. The ends of a support will do, by continuity.
fn trial_values(law: &Distribution, domain: &Domain) -> [Polynomial; 3] {
    let [middle, high, low] = draws::neighbourhoods(law).each_ref().map_each(centre);
    let support = draws::support(law, domain);
    let end = |end: Option<Rational>| end.filter(|_| law.is_continuous()).map(Polynomial::constant);
    [middle, end(support.high()).unwrap_or(high), end(support.low()).unwrap_or(low)]
}

fn centre(neighbourhood: &Neighbourhood) -> Polynomial {
    Polynomial::constant(match neighbourhood {
        Neighbourhood::Exactly(value) => value.clone(),
        Neighbourhood::Near { centre, .. } => Scalar::from(centre.clone()),
    })
}
