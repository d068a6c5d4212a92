//! Polynomials that move in whole multiples of a unit.

use std::collections::BTreeMap;

use super::context::Context;
use crate::algebra::{Interval, Metered, Polynomial, Rational, Symbol};
use crate::analysis::solvable::run::direct_cases;
use crate::analysis::solvable::step::{System, outcomes};

/// The most joint branches of the start that are listed.
const MAX_STARTS: usize = 4096;

/// What is known of every change of a polynomial.
pub struct Changes {
    pub range: Interval,
    /// A positive number of which each change is a whole multiple.
    pub unit: Option<Rational>,
}

pub fn changes(context: &Context, polynomial: &Polynomial) -> Metered<Changes> {
    let Some(outcomes) = context.outcomes()? else {
        return Ok(Changes { range: Interval::ALL, unit: None });
    };
    let units = units(&context.system);
    let mut range: Option<Interval> = None;
    let mut unit = Some(Rational::ZERO);
    for outcome in outcomes {
        let change = outcome.apply(polynomial, context.meter)? - polynomial;
        let own = context.range(&change)?;
        range = Some(range.map_or_else(|| own.clone(), |range| range.join(&own)));
        unit = unit.zip(unit_of(&change, &units)).map(|(unit, own)| unit.gcd(&own));
    }
    Ok(Changes { range: range.unwrap_or(Interval::ALL), unit: unit.filter(Rational::is_positive) })
}

/// For each symbol that has one, a number of which it is always a whole multiple.
fn units(system: &System) -> BTreeMap<Symbol, Rational> {
    let discrete = (system.variables..).zip(&system.draws).filter(|(_, law)| !law.is_continuous());
    let mut units: BTreeMap<Symbol, Rational> =
        discrete.map(|(draw, _)| (draw, Rational::ONE)).collect();
    let shared = |values: Vec<Option<Rational>>| {
        values.into_iter().try_fold(Rational::ZERO, |unit, own| Some(unit.gcd(&own?)))
    };
    for start in &system.start {
        let unit =
            shared(start.branches.iter().map(|branch| unit_of(&branch.value, &units)).collect());
        units.extend(unit.map(|unit| (start.target, unit)));
    }
    for update in &system.body {
        let at_start = units.remove(&update.target);
        let is_whole = |factor: &Rational| factor.is_integer();
        let added = direct_cases(update).into_iter().map(|(factor, rest)| {
            unit_of(&rest, &units).filter(|_| factor.as_rational().is_some_and(is_whole))
        });
        let unit = shared(added.chain([at_start]).collect());
        units.extend(unit.map(|unit| (update.target, unit)));
    }
    units
}

fn unit_of(polynomial: &Polynomial, units: &BTreeMap<Symbol, Rational>) -> Option<Rational> {
    polynomial.terms().iter().try_fold(Rational::ZERO, |unit, (monomial, coefficient)| {
        let own = monomial.powers().try_fold(
            coefficient.as_rational()?.clone(),
            |own, (symbol, exponent)| {
                let unit = units
                    .get(&symbol)
                    .filter(|unit| unit.bits() * u64::from(exponent) < 1 << 12)?;
                Some(own * unit.pow(exponent))
            },
        );
        Some(unit.gcd(&own?))
    })
}

/// Whether every start value of `polynomial` is known to be a whole multiple of `unit`.
pub fn starts_on(context: &Context, polynomial: &Polynomial, unit: &Rational) -> Metered<bool> {
    let (system, meter) = (&context.system, context.meter);
    let Some(starts) = outcomes::all(&system.start, &polynomial.symbols(), MAX_STARTS, meter)?
    else {
        return Ok(false);
    };
    let units = units(system);
    for start in starts {
        let own = unit_of(&start.apply(polynomial, meter)?, &units);
        if !own.is_some_and(|own| (own / unit).is_integer()) {
            return Ok(false);
        }
    }
    Ok(true)
}
