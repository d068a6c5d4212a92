//! Polynomials that move in whole multiples of a unit.

use std::collections::BTreeMap;

use super::context::Context;
use crate::algebra::{Interval, Metered, Polynomial, Rational, Scalar, Symbol};
use crate::analysis::solvable::run::direct_cases;
use crate::analysis::solvable::step::{Outcome, System, outcomes};
use crate::model::Assumption;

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
        unit =
            unit.zip(unit_of(&context.system, &change, &units)).map(|(unit, own)| unit.gcd(&own));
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
        let unit = shared(
            start.branches.iter().map(|branch| unit_of(system, &branch.value, &units)).collect(),
        );
        units.extend(unit.map(|unit| (start.target, unit)));
    }
    for update in &system.body {
        let at_start = units.remove(&update.target);
        let is_whole = |factor: &Rational| factor.is_integer();
        let added = direct_cases(update).into_iter().map(|(factor, rest)| {
            unit_of(system, &rest, &units).filter(|_| factor.as_rational().is_some_and(is_whole))
        });
        let unit = shared(added.chain([at_start]).collect());
        units.extend(unit.map(|unit| (update.target, unit)));
    }
    units
}

fn unit_of(
    system: &System,
    polynomial: &Polynomial,
    units: &BTreeMap<Symbol, Rational>,
) -> Option<Rational> {
    polynomial.terms().iter().try_fold(Rational::ZERO, |unit, (monomial, coefficient)| {
        let own = monomial.powers().try_fold(
            unit_of_constant(system, coefficient)?,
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

/// A number of which `value` is a whole multiple, for all parameters.
fn unit_of_constant(system: &System, value: &Scalar) -> Option<Rational> {
    if let Some(number) = value.as_rational() {
        return Some(number.clone());
    }
    let is_whole = |parameter| {
        let own = Scalar::parameter(parameter);
        system.assumptions.iter().any(|one| matches!(one, Assumption::Integer(it) if *it == own))
    };
    let polynomial = value.as_polynomial().filter(|own| own.symbols().into_iter().all(is_whole))?;
    Some(polynomial.terms().iter().fold(Rational::ZERO, |unit, (_, own)| unit.gcd(own)))
}

/// The start values of `polynomial`, in the draws, unless there are too many joint branches.
pub fn start_values(
    context: &Context,
    polynomial: &Polynomial,
) -> Metered<Option<Vec<Polynomial>>> {
    let starts =
        outcomes::all(&context.system.start, &polynomial.symbols(), MAX_STARTS, context.meter)?;
    let apply = |start: &Outcome| start.apply(polynomial, context.meter);
    starts.map(|starts| starts.iter().map(apply).collect()).transpose()
}

/// The range of `polynomial` at the start, where its variables may depend on each other.
pub fn start_range(context: &Context, polynomial: &Polynomial) -> Metered<Interval> {
    let start = &context.invariant()?.start;
    let range = |value| start.range(value, context.domain(), context.meter);
    let values = start_values(context, polynomial)?.unwrap_or_default();
    let ranges: Vec<Interval> = values.iter().map(range).collect::<Metered<_>>()?;
    let joint = ranges.into_iter().reduce(|all, own| all.join(&own)).unwrap_or(Interval::ALL);
    Ok(joint.meet(&range(polynomial)?))
}

/// A number from which every start value of `polynomial` differs by a whole multiple of `unit`.
pub fn origin(
    context: &Context,
    polynomial: &Polynomial,
    unit: &Rational,
) -> Metered<Option<Rational>> {
    let Some(values) = start_values(context, polynomial)? else { return Ok(None) };
    let origin = values[0].constant_term().as_polynomial().map(|own| own.constant_term());
    let units = units(&context.system);
    Ok(origin.filter(|origin| {
        values.iter().all(|value| {
            unit_of(&context.system, &(value - Polynomial::constant(origin.clone())), &units)
                .is_some_and(|own| (own / unit).is_integer())
        })
    }))
}
