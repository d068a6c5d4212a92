//! Moves: a *move* is a joint branch, which takes one branch of each assignment, with each draw
//! pinned to one neighbourhood, a value or a narrow interval in its support. It has the same
//! positive probability in every state, so proofs can build runs out of moves.
//!
//! A continuous draw is never pinned to a point, which has probability 0. It is pinned to a narrow
//! interval, which is spanned by a *unit symbol*. Unit symbols come after the loop's variables and
//! draws, and range over (0, 1).

use super::assignments::symbols_in;
use super::draws::{self, Neighbourhood};
use super::outcomes::JointOutcome;
use super::system::LoopSystem;
use prob_loop_model::algebra::{
    Meter, Metered, Polynomial, Rational, Scalar, Substitution, Symbol,
};
use prob_loop_model::answers::abridged;
use prob_loop_model::collections::{Consume, SortedSet, StableSort};

/// With more draws than this in an outcome, not all combinations of neighbourhoods are tried.
const MAX_DRAWS_COMBINED: usize = 2;

/// The most draws that are each taken to their extremes while the other draws stay typical.
const MAX_DRAWS_SINGLED_OUT: usize = 16;

/// A way for an iteration, or the start, to go. Its probability is positive and constant.
#[derive(Clone)]
pub struct LoopMove {
    /// The new values, in the old ones and unit symbols.
    pub pinned: Substitution,
    /// The joint branch that the move belongs to.
    pub outcome: JointOutcome,
    /// Where each draw of that branch is pinned.
    pub neighbourhoods: Vec<(Symbol, Neighbourhood)>,
}

impl LoopMove {
    /// The new value of `polynomial`.
    pub fn apply(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        polynomial.substitute(|symbol| self.pinned.get(&symbol), meter)
    }

    /// The exact probability, which is known if no draw takes part.
    pub fn probability(&self) -> Option<&Scalar> {
        self.neighbourhoods.is_empty().then_some(&self.outcome.probability)
    }

    pub fn describe(&self, system: &LoopSystem) -> String {
        let neighbourhoods =
            self.neighbourhoods.iter().map(|(draw, neighbourhood)| match neighbourhood {
                Neighbourhood::Exactly(value) => {
                    format!("{} = {}", system.names.symbol(*draw), system.names.scalar(value))
                }
                Neighbourhood::Near { centre, .. } => {
                    format!("{} near {centre}", system.names.symbol(*draw))
                }
            });
        let neighbourhoods: Vec<String> = neighbourhoods.collect_vec();
        let values = describe(&self.outcome.values, system);
        if neighbourhoods.is_empty() {
            values
        } else {
            format!("{values} with {}", neighbourhoods.join(" and "))
        }
    }
}

/// The values as `{x = x + 1, y = 0}`.
pub fn describe(values: &Substitution, system: &LoopSystem) -> String {
    let assignments = values.iter().map(|(variable, value)| {
        format!("{} = {}", system.names.symbol(*variable), system.show(value))
    });
    format!("{{{}}}", abridged(assignments.collect_vec().join(", ")))
}

/// The moves within each of the outcomes.
pub fn of(system: &LoopSystem, outcomes: &[JointOutcome], meter: &Meter) -> Metered<Vec<LoopMove>> {
    let mut moves = Vec::new();
    for outcome in outcomes {
        let drawn: Vec<Symbol> =
            symbols_from(&outcome.values, system.variables).into_iter().collect_vec();
        let options: Vec<[Neighbourhood; 3]> = drawn
            .iter()
            .filter_map(|draw| system.law(*draw))
            .map(draws::neighbourhoods)
            .collect_vec();
        let mut choices: Vec<Vec<(Symbol, Neighbourhood)>> = Vec::new();
        for picks in combinations(drawn.len()) {
            choices.push(
                (0..drawn.len()).map(|k| (drawn[k], options[k][picks[k]].clone())).collect_vec(),
            );
        }
        if let [draw] = *drawn {
            for neighbourhood in critical_neighbourhoods(system, outcome, draw, meter)? {
                choices.push(vec![(draw, neighbourhood)]);
            }
        }
        for neighbourhoods in choices {
            let mut pins = Substitution::default();
            for (draw, neighbourhood) in &neighbourhoods {
                pins.insert(*draw, pin(system, *draw, neighbourhood));
            }
            let pinned = substituted(&outcome.values, &pins, meter)?;
            moves.push(LoopMove { pinned, outcome: outcome.clone(), neighbourhoods });
        }
    }
    Ok(moves)
}

/// Neighbourhoods at and between the values of `draw` at which a part of the guard changes sign or
/// has its extremum.
fn critical_neighbourhoods(
    system: &LoopSystem,
    outcome: &JointOutcome,
    draw: Symbol,
    meter: &Meter,
) -> Metered<Vec<Neighbourhood>> {
    let mut critical_values = Vec::new();
    for part in system.guard.iter().filter(|part| part.polynomial.symbols().len() == 1) {
        let coefficients = outcome.apply(&part.polynomial, meter)?.coefficients_in(draw);
        let numbers: Option<Vec<Rational>> = coefficients
            .iter()
            .map(|value| value.as_constant()?.as_rational().cloned())
            .try_collect_vec();
        match numbers.as_deref() {
            Some([constant, slope]) => critical_values.push(-constant / slope),
            Some([_, slope, square]) => critical_values.push(-slope / (square + square)),
            _ => {}
        }
    }
    critical_values.stable_sort();
    for index in 1..critical_values.len() {
        let sum = &critical_values[index - 1] + &critical_values[index];
        critical_values.push(sum / Rational::from(2));
    }
    let neighbourhood = |value| draws::neighbourhood_of(system.law(draw)?, value, &system.domain);
    Ok(critical_values.into_iter().filter_map(neighbourhood).collect_vec())
}

/// A neighbourhood of a draw as a polynomial: a constant, or a linear function of a unit symbol.
pub fn pin(system: &LoopSystem, draw: Symbol, neighbourhood: &Neighbourhood) -> Polynomial {
    match neighbourhood {
        Neighbourhood::Exactly(value) => Polynomial::constant(value.clone()),
        Neighbourhood::Near { centre, radius } => {
            let unit = Polynomial::symbol(draw + system.draws.len());
            Polynomial::constant(centre - radius) + unit.scaled(&(radius + radius).into())
        }
    }
}

/// The values after `first` and then `second`, whose unit symbols are independent of those of `first`.
pub fn compose(
    system: &LoopSystem,
    first: &Substitution,
    second: &Substitution,
    meter: &Meter,
) -> Metered<Substitution> {
    let mut before = first.clone();
    let renamed = renamed_units(system, first, second);
    before.extend(renamed.map(|(old, new)| (old, Polynomial::symbol(new))));
    let mut after = first.clone();
    after.extend(substituted(second, &before, meter)?);
    Ok(after)
}

/// Pairs each unit symbol of `second` with an unused one, which replaces it after `first`.
pub fn renamed_units(
    system: &LoopSystem,
    first: &Substitution,
    second: &Substitution,
) -> impl Iterator<Item = (Symbol, Symbol)> + use<> {
    let unused = units(system, first).last().map_or(system.fresh_symbol(), |last| last + 1);
    units(system, second).into_iter().zip(unused..)
}

/// The values with each continuous draw at the centre of its interval.
pub fn centred(system: &LoopSystem, values: &Substitution, meter: &Meter) -> Metered<Substitution> {
    let centres = units(system, values)
        .into_iter()
        .map(|unit| (unit, Polynomial::constant(Rational::new(1, 2))));
    substituted(values, &centres.collect(), meter)
}

/// The unit symbols that occur.
pub fn units(system: &LoopSystem, values: &Substitution) -> SortedSet<Symbol> {
    symbols_from(values, system.fresh_symbol())
}

/// The size of the values, for a meter.
pub fn weight(values: &Substitution) -> u64 {
    values.values().map(Polynomial::weight).total()
}

fn symbols_from(values: &Substitution, least: Symbol) -> SortedSet<Symbol> {
    symbols_in(values.values()).split_off(&least)
}

/// The values with the `replacements` substituted into them.
pub fn substituted(
    values: &Substitution,
    replacements: &Substitution,
    meter: &Meter,
) -> Metered<Substitution> {
    let mut replaced = Substitution::default();
    for (variable, value) in values.iter() {
        replaced.insert(*variable, value.substitute(|symbol| replacements.get(&symbol), meter)?);
    }
    Ok(replaced)
}

/// The combinations to try. Each gives every draw an index: 0 for its typical neighbourhood, 1 for
/// the high one and 2 for the low one.
fn combinations(draws: usize) -> Vec<Vec<usize>> {
    if draws <= MAX_DRAWS_COMBINED {
        let digits = |number: usize| {
            (0..draws as u32).map(|place| number / 3_usize.pow(place) % 3).collect_vec()
        };
        return (0..3_usize.pow(draws as u32)).map(digits).collect_vec();
    }
    let mut combinations = vec![vec![0; draws], vec![1; draws], vec![2; draws]];
    for draw in 0..draws.min(MAX_DRAWS_SINGLED_OUT) {
        for extreme in [1, 2] {
            let mut picks = vec![0; draws];
            picks[draw] = extreme;
            combinations.push(picks);
        }
    }
    combinations
}
