//! Moves: a joint branch with each draw pinned to one spot of its support.
//!
//! A continuous draw is never pinned to a point, which has probability 0. It becomes a narrow
//! interval, spanned by a *unit symbol*: one past the loop's own, which ranges over (0, 1).

use std::collections::BTreeSet;

use super::assignments::symbols_in;
use super::draws::{self, Spot};
use super::outcomes::Outcome;
use super::system::System;
use crate::algebra::{Meter, Metered, Polynomial, Rational, Scalar, Symbol, Values};
use crate::analysis::answers::abridged;

/// With more draws than this in an outcome, not all combinations of spots are tried.
const MAX_DRAWS_COMBINED: usize = 2;

/// Of many draws, only so many are each pushed to their extremes alone.
const MAX_DRAWS_SINGLED_OUT: usize = 16;

/// A way for an iteration, or the start, to go. Its probability is positive and constant.
#[derive(Clone, Debug)]
pub struct Move {
    /// The new values, in the old ones and unit symbols.
    pub pinned: Values,
    /// The joint branch that it is part of.
    pub outcome: Outcome,
    /// Where each draw of that branch is pinned.
    pub spots: Vec<(Symbol, Spot)>,
}

impl Move {
    /// The new value of `polynomial`.
    pub fn apply(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        polynomial.substitute(|symbol| self.pinned.get(&symbol), meter)
    }

    /// The exact probability, which is known if no draw takes part.
    pub fn probability(&self) -> Option<&Scalar> {
        self.spots.is_empty().then_some(&self.outcome.probability)
    }

    pub fn describe(&self, system: &System) -> String {
        let spots = self.spots.iter().map(|(draw, spot)| match spot {
            Spot::Exactly(value) => {
                format!("{} = {}", system.names.symbol(*draw), system.names.scalar(value))
            }
            Spot::Near { centre, .. } => format!("{} near {centre}", system.names.symbol(*draw)),
        });
        let spots: Vec<String> = spots.collect();
        let values = describe(&self.outcome.values, system);
        if spots.is_empty() { values } else { format!("{values} with {}", spots.join(" and ")) }
    }
}

/// The values as `{x = x + 1, y = 0}`.
pub fn describe(values: &Values, system: &System) -> String {
    let assignments = values.iter().map(|(variable, value)| {
        format!("{} = {}", system.names.symbol(*variable), system.show(value))
    });
    format!("{{{}}}", abridged(assignments.collect::<Vec<_>>().join(", ")))
}

/// The moves within each of the outcomes.
pub fn of(system: &System, outcomes: &[Outcome], meter: &Meter) -> Metered<Vec<Move>> {
    let mut moves = Vec::new();
    for outcome in outcomes {
        let drawn: Vec<Symbol> =
            symbols_from(&outcome.values, system.variables).into_iter().collect();
        let options: Vec<[Spot; 3]> =
            drawn.iter().filter_map(|draw| system.law(*draw)).map(draws::spots).collect();
        let combined = combinations(drawn.len())
            .into_iter()
            .map(|picks| (0..drawn.len()).map(|k| options[k][picks[k]].clone()).collect());
        let aimed = if let [draw] = *drawn {
            aimed_spots(system, outcome, draw, meter)?
        } else {
            Vec::new()
        };
        for spots in combined.chain(aimed.into_iter().map(|spot| vec![spot])) {
            let spots: Vec<(Symbol, Spot)> = drawn.iter().copied().zip(spots).collect();
            let pins: Values =
                spots.iter().map(|(draw, spot)| (*draw, pin(system, *draw, spot))).collect();
            moves.push(Move {
                pinned: substituted(&outcome.values, &pins, meter)?,
                outcome: outcome.clone(),
                spots,
            });
        }
    }
    Ok(moves)
}

/// Spots at and between the values of `draw` at which a part of the guard changes sign or turns.
fn aimed_spots(
    system: &System,
    outcome: &Outcome,
    draw: Symbol,
    meter: &Meter,
) -> Metered<Vec<Spot>> {
    let mut marks = Vec::new();
    for part in system.guard.iter().filter(|part| part.polynomial.symbols().len() == 1) {
        let coefficients = outcome.apply(&part.polynomial, meter)?.coefficients_in(draw);
        let numbers: Option<Vec<Rational>> =
            coefficients.iter().map(|value| value.as_constant()?.as_rational().cloned()).collect();
        match numbers.as_deref() {
            Some([constant, slope]) => marks.push(-constant / slope),
            Some([_, slope, square]) => marks.push(-slope / (square + square)),
            _ => {}
        }
    }
    marks.sort();
    let between: Vec<Rational> =
        marks.windows(2).map(|pair| (&pair[0] + &pair[1]) / Rational::from(2)).collect();
    let spot = |value| draws::spot_at(system.law(draw)?, value, &system.domain);
    Ok(marks.into_iter().chain(between).filter_map(spot).collect())
}

/// A spot of a draw as a polynomial.
pub fn pin(system: &System, draw: Symbol, spot: &Spot) -> Polynomial {
    match spot {
        Spot::Exactly(value) => Polynomial::constant(value.clone()),
        Spot::Near { centre, radius } => {
            let unit = Polynomial::symbol(draw + system.draws.len());
            Polynomial::constant(centre - radius) + unit.scaled(&(radius + radius).into())
        }
    }
}

/// The values after `first` and then `second`, whose unit symbols are independent of those of `first`.
pub fn compose(system: &System, first: &Values, second: &Values, meter: &Meter) -> Metered<Values> {
    let mut before = first.clone();
    let renamed = renamed_units(system, first, second);
    before.extend(renamed.map(|(old, new)| (old, Polynomial::symbol(new))));
    let mut after = first.clone();
    after.append(&mut *substituted(second, &before, meter)?);
    Ok(after)
}

/// Each unit symbol of `second`, with the one that stands for it after `first`.
pub fn renamed_units(
    system: &System,
    first: &Values,
    second: &Values,
) -> impl Iterator<Item = (Symbol, Symbol)> + use<> {
    let unused = units(system, first).last().map_or(system.fresh_symbol(), |last| last + 1);
    units(system, second).into_iter().zip(unused..)
}

/// The values with each continuous draw at the centre of its interval.
pub fn centred(system: &System, values: &Values, meter: &Meter) -> Metered<Values> {
    let centres = units(system, values)
        .into_iter()
        .map(|unit| (unit, Polynomial::constant(Rational::new(1, 2))));
    substituted(values, &centres.collect(), meter)
}

/// The unit symbols that occur.
pub fn units(system: &System, values: &Values) -> BTreeSet<Symbol> {
    symbols_from(values, system.fresh_symbol())
}

pub fn weight(values: &Values) -> u64 {
    values.values().map(Polynomial::weight).sum()
}

fn symbols_from(values: &Values, least: Symbol) -> BTreeSet<Symbol> {
    symbols_in(values.values()).split_off(&least)
}

pub fn substituted(values: &Values, replacements: &Values, meter: &Meter) -> Metered<Values> {
    values
        .iter()
        .map(|(variable, value)| {
            Ok((*variable, value.substitute(|symbol| replacements.get(&symbol), meter)?))
        })
        .collect()
}

/// Lists of one spot index per draw.
fn combinations(draws: usize) -> Vec<Vec<usize>> {
    if draws <= MAX_DRAWS_COMBINED {
        let digits = |number: usize| {
            (0..draws as u32).map(|place| number / 3_usize.pow(place) % 3).collect()
        };
        return (0..3_usize.pow(draws as u32)).map(digits).collect();
    }
    let alike = (0..3).map(|pick| vec![pick; draws]);
    let one_extreme = (0..2 * draws.min(MAX_DRAWS_SINGLED_OUT))
        .map(|k| (0..draws).map(|draw| if draw == k / 2 { 1 + k % 2 } else { 0 }).collect());
    alike.chain(one_extreme).collect()
}
