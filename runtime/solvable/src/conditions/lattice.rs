//! Congruence analysis: finds a unit such that a polynomial changes only by whole multiples of it.
//! The values then lie on a lattice, which shows whether a run can hit a point or jump over it.

use super::context::Context;
use super::starts::start_values;
use crate::run::affine_branches;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{Interval, Metered, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::checked::Assumption;
use prob_loop_model::collections::{Consume, SortedMap};

/// What is known of every change of a polynomial.
pub struct Changes {
    pub range: Interval,
    /// A positive number of which each change is a whole multiple.
    pub unit: Option<Rational>,
}

/// The range and the unit of the changes of `polynomial` in one iteration.
pub fn changes(context: &Context, polynomial: &Polynomial) -> Metered<Changes> {
    let Some(outcomes) = context.outcomes()? else {
        return Ok(Changes { range: Interval::ALL, unit: None });
    };
    let units = units(&context.system);
    let mut range: Option<Interval> = None;
    let mut unit = Some(Rational::ZERO);
    for outcome in outcomes {
        let change = outcome.apply(polynomial, context.meter)? - polynomial;
        let change_range = context.range(&change)?;
        range = Some(range.map_or_else(|| change_range.clone(), |range| range.join(&change_range)));
        unit = unit
            .zip(unit_of(&context.system, &change, &units))
            .map(|(unit, change_unit)| unit.gcd(&change_unit));
    }
    Ok(Changes { range: range.unwrap_or(Interval::ALL), unit: unit.filter(Rational::is_positive) })
}

/// For each symbol, a number of which its value is always a whole multiple, if one is known.
fn units(system: &LoopSystem) -> SortedMap<Symbol, Rational> {
    let discrete = (system.variables..).zip(&system.draws).filter(|(_, law)| !law.is_continuous());
    let mut units: SortedMap<Symbol, Rational> =
        discrete.map(|(draw, _)| (draw, Rational::ONE)).collect();
    let shared = |values: Vec<Option<Rational>>| {
        values.into_iter().try_fold(Rational::ZERO, |unit, value_unit| Some(unit.gcd(&value_unit?)))
    };
    for start in &system.start {
        let unit = shared(
            start
                .branches
                .iter()
                .map(|branch| unit_of(system, &branch.value, &units))
                .collect_vec(),
        );
        units.extend(unit.map(|unit| (start.target, unit)));
    }
    for update in &system.body {
        let at_start = units.remove(&update.target);
        let is_whole = |factor: &Rational| factor.is_integer();
        let added = affine_branches(update).into_iter().map(|(factor, rest)| {
            unit_of(system, &rest, &units).filter(|_| factor.as_rational().is_some_and(is_whole))
        });
        let unit = shared(added.chain([at_start]).collect_vec());
        units.extend(unit.map(|unit| (update.target, unit)));
    }
    units
}

/// A number of which `polynomial` is a whole multiple, given the `units` of its symbols.
fn unit_of(
    system: &LoopSystem,
    polynomial: &Polynomial,
    units: &SortedMap<Symbol, Rational>,
) -> Option<Rational> {
    let mut shared = Rational::ZERO;
    for (monomial, coefficient) in polynomial.terms() {
        let mut of_term = unit_of_constant(system, coefficient)?;
        for (symbol, exponent) in monomial.powers() {
            let unit =
                units.get(&symbol).filter(|unit| unit.bits() * u64::from(exponent) < 1 << 12)?;
            of_term = of_term * unit.pow(exponent);
        }
        shared = shared.gcd(&of_term);
    }
    Some(shared)
}

/// A number of which `value` is a whole multiple, for all parameters.
fn unit_of_constant(system: &LoopSystem, value: &Scalar) -> Option<Rational> {
    if let Some(number) = value.as_rational() {
        return Some(number.clone());
    }
    let is_whole = |parameter| {
        let scalar = Scalar::parameter(parameter);
        system
            .assumptions
            .iter()
            .any(|assumption| matches!(assumption, Assumption::Integer(whole) if *whole == scalar))
    };
    let polynomial = value
        .as_polynomial()
        .filter(|polynomial| polynomial.symbols().into_iter().all(is_whole))?;
    Some(
        polynomial
            .terms()
            .iter()
            .fold(Rational::ZERO, |unit, (_, coefficient)| unit.gcd(coefficient)),
    )
}

/// A number from which every start value of `polynomial` differs by a whole multiple of `unit`.
pub fn origin(
    context: &Context,
    polynomial: &Polynomial,
    unit: &Rational,
) -> Metered<Option<Rational>> {
    let Some(values) = start_values(context, polynomial)? else { return Ok(None) };
    let origin = values[0].constant_term().as_polynomial().map(|constant| constant.constant_term());
    let units = units(&context.system);
    Ok(origin.filter(|origin| {
        values.iter().all(|value| {
            unit_of(&context.system, &(value - Polynomial::constant(origin.clone())), &units)
                .is_some_and(|offset_unit| (offset_unit / unit).is_integer())
        })
    }))
}
