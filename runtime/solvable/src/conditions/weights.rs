//! Bounds the growth of variables by powers of a *scale*, which is one variable that grows
//! exponentially. The exponent for a variable is its *weight*, which is counted in 64ths. Where the
//! scale is large, the terms of the greatest weight decide the sign of a polynomial.
//!
//! The proof rules need that sign to tell whether the guard holds far from 0.

use std::cmp::Ordering;

use super::context::Context;
use super::logarithms::{factors, log_drift};
use crate::run::affine_branches;
use prob_loop_model::algebra::{Metered, Monomial, Polynomial, Symbol};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

/// The weight of the scale. That of another variable may be any whole number.
pub const UNIT: u64 = 64;
/// The greatest power of the scale that the factors of another variable are compared with.
const MAX_POWER: u64 = 8;

/// For each variable a weight `w`, such that it grows no faster than `scale^(w/UNIT)`.
///
/// The factors of a variable alone would let it grow strictly slower, and no term that it adds has
/// a greater weight. What is added to the scale has a lower weight than the scale. Without a scale,
/// all weights are 0.
pub struct Weights {
    pub scale: Option<Symbol>,
    pub of: SortedMap<Symbol, u64>,
}

impl Weights {
    /// The least weights of the variables among `symbols`. The set must include all that those
    /// variables read.
    pub fn new(
        context: &Context,
        symbols: &SortedSet<Symbol>,
        scale: Option<Symbol>,
    ) -> Metered<Option<Self>> {
        let mut weights = Self { scale, of: SortedMap::new() };
        for &variable in symbols.range(..context.system.variables) {
            let cases = context.system.update(variable).map(affine_branches).unwrap_or_default();
            context.meter.charge(cases.iter().map(|(_, rest)| 1 + rest.weight()).total())?;
            let added = cases.iter().map(|(_, rest)| weights.degree(rest)).greatest().unwrap_or(0);
            let weight = match scale {
                Some(scale) if scale == variable => (added < UNIT).then_some(UNIT),
                _ if added > UNIT * UNIT * MAX_POWER => None,
                _ => least_weight(context, variable, added, scale)?,
            };
            let Some(weight) = weight else { return Ok(None) };
            weights.of.insert(variable, weight);
        }
        Ok(Some(weights))
    }

    /// The greatest weight of a term.
    pub fn degree(&self, polynomial: &Polynomial) -> u64 {
        polynomial.terms().iter().map(|(monomial, _)| self.weigh(monomial)).greatest().unwrap_or(0)
    }

    /// The terms of exactly this weight.
    pub fn terms_of(&self, weight: u64, polynomial: &Polynomial) -> Polynomial {
        polynomial
            .terms()
            .iter()
            .filter(|(monomial, _)| self.weigh(monomial) == weight)
            .cloned()
            .collect()
    }

    /// The terms of the greatest weight.
    pub fn heaviest_terms(&self, polynomial: &Polynomial) -> Polynomial {
        self.terms_of(self.degree(polynomial), polynomial)
    }

    fn weigh(&self, monomial: &Monomial) -> u64 {
        let weight = |(symbol, power)| self.of.get(&symbol).unwrap_or(&0) * u64::from(power);
        monomial.powers().map(weight).total()
    }
}

/// The variables among `symbols` whose factors are positive, and whose logarithms drift up.
pub fn scales(context: &Context, symbols: &SortedSet<Symbol>) -> Metered<Vec<Symbol>> {
    let mut scales = Vec::new();
    for &variable in symbols.range(..context.system.variables) {
        if log_drift(context, &[(variable, 1)])? == Some(Ordering::Greater) {
            scales.push(variable);
        }
    }
    Ok(scales)
}

/// The least weight from `at_least` on at which the power of the scale outgrows the factors of
/// `variable`.
fn least_weight(
    context: &Context,
    variable: Symbol,
    at_least: u64,
    scale: Option<Symbol>,
) -> Metered<Option<u64>> {
    let alone = log_drift(context, &[(variable, 1)])?;
    let scale = match (alone, scale) {
        (Some(Ordering::Less), _) => return Ok(Some(at_least)),
        (_, None) => return Ok(None),
        (Some(Ordering::Equal), Some(_)) => return Ok(Some(at_least.max(1))),
        (_, Some(scale)) => scale,
    };
    // High powers of parameters are too long to compare.
    let has_numbers = |symbol| {
        factors(context, symbol).iter().all(|(factor, probability)| {
            factor.as_rational().and(probability.as_rational()).is_some()
        })
    };
    let is_numeric = has_numbers(variable) && has_numbers(scale);
    let stride = if is_numeric { 1 } else { UNIT };
    let is_slower = |strides: u64| {
        let powers = [(variable, (UNIT / stride) as i64), (scale, -(strides as i64))];
        Ok(log_drift(context, &powers)? == Some(Ordering::Less))
    };
    let mut low = at_least.div_ceil(stride);
    let mut high = low.max(if is_numeric { MAX_POWER * UNIT } else { 1 });
    if !is_slower(high)? {
        return Ok(None);
    }
    while low < high {
        let middle = low.midpoint(high);
        if is_slower(middle)? {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Ok(Some(high * stride))
}
