//! The facts of a backward liveness analysis: how the path and the final value of a run depend on
//! each variable or array. A dead variable is left out of the state, and a *counter*, which only adds to the
//! final value, becomes a cost on the edges. Both keep the chain small.

use super::graph::CutGraph;
use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location, Value};
use prob_loop_model::collections::SortedMap;

/// What becomes of the variables that only add to the final value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    /// Counters are a part of the state like any other.
    Never,
    /// Counters are costs on the edges.
    Exactly,
    /// Counters are costs, of which only the mean matters.
    OnAverage,
}

/// How the rest of a run depends on a live variable, from the weakest dependence to the strongest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    /// A counter: the final value has this multiple of it, and nothing else depends on it.
    Slope(Rational),
    /// The final value is linear in it, by a factor that varies, and the path is free of it.
    Factor,
    /// Anything may depend on it.
    Full,
}

/// The live variables at one location.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Liveness {
    /// Whether a path leads to the end. If none does, any slope would be right.
    pub can_end: bool,
    /// The variables that are left out do not matter.
    pub variables: SortedMap<Symbol, Dependence>,
}

impl Liveness {
    pub fn at_end(value: &Polynomial, counting: Counting) -> Self {
        let mut needs = Self { can_end: true, variables: SortedMap::new() };
        match counting {
            Counting::Never => needs.read(value.symbols()),
            _ => needs.count(value, &Rational::ONE),
        }
        needs
    }

    /// The variables of the state.
    pub fn listed(&self) -> impl Iterator<Item = Symbol> {
        self.variables.keys().copied().filter(|&symbol| !self.is_counter(symbol))
    }

    pub fn is_counter(&self, symbol: Symbol) -> bool {
        matches!(self.variables.get(&symbol), Some(Dependence::Slope(_)))
    }

    /// Whether anything may depend on `symbol`.
    pub fn is_full(&self, symbol: Symbol) -> bool {
        matches!(self.variables.get(&symbol), Some(Dependence::Full))
    }

    /// What the counters add to the final value.
    pub fn counted(&self) -> Polynomial<Rational> {
        self.variables.iter().fold(Polynomial::zero(), |sum, (&symbol, need)| match need {
            Dependence::Slope(slope) => sum + Polynomial::symbol(symbol).scaled(slope),
            _ => sum,
        })
    }

    /// Adds the needs of another successor.
    pub fn join(&mut self, other: &Self) {
        let lacks_slope =
            |needs: &Self, symbol| needs.can_end && !needs.variables.contains_key(symbol);
        for (symbol, need) in &mut self.variables {
            if lacks_slope(other, symbol) && *need < Dependence::Factor {
                *need = Dependence::Factor;
            }
        }
        for (&symbol, need) in &other.variables {
            let differs = self.variables.get(&symbol).map_or(self.can_end, |known| known != need);
            self.raise(symbol, if differs { need.max(&Dependence::Factor) } else { need });
        }
        self.can_end |= other.can_end;
    }

    /// Turns the needs after an action that matters into those before it.
    pub fn transfer_backwards(&mut self, graph: &CutGraph, location: Location) {
        let action = &graph.actions[location];
        match action {
            Action::Set { target, value: Value::Exact(value), .. } => {
                if let Some(Dependence::Slope(slope)) = self.variables.remove(target) {
                    return self.count(value, &slope);
                }
            }
            Action::Set {
                target,
                value:
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            } => {
                self.variables.remove(target);
            }
            Action::Fill { array, .. } => {
                self.variables.remove(&graph.symbol_of(*array));
            }
            Action::Step { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::Store { .. }
            | Action::Fail { .. }
            | Action::End => {}
        }
        self.read(action.reads());
        self.read(graph.other_reads(location));
    }

    fn read(&mut self, symbols: impl IntoIterator<Item = Symbol>) {
        self.variables.extend(symbols.into_iter().map(|symbol| (symbol, Dependence::Full)));
    }

    /// Notes that `slope` times `value` is added to the final value.
    fn count(&mut self, value: &Polynomial, slope: &Rational) {
        for (monomial, coefficient) in value.terms() {
            let (Some((symbol, 1)), Some(factor)) =
                (monomial.as_power(), coefficient.as_rational())
            else {
                for (symbol, exponent) in monomial.powers() {
                    self.raise(
                        symbol,
                        if exponent == 1 { &Dependence::Factor } else { &Dependence::Full },
                    );
                }
                continue;
            };
            if let Dependence::Slope(sum) =
                self.variables.entry(symbol).or_insert(Dependence::Slope(Rational::ZERO))
            {
                *sum = &*sum + slope * factor;
                if sum.is_zero() {
                    self.variables.remove(&symbol);
                }
            }
        }
    }

    fn raise(&mut self, symbol: Symbol, need: &Dependence) {
        if self.variables.get(&symbol).is_none_or(|known| known < need) {
            self.variables.insert(symbol, need.clone());
        }
    }
}
