//! Certified bounds on the cost-to-go: the steps or the final value that are still to come, as a
//! function of the state. They account for the runs that leave the listed part of a Markov chain.
//!
//! This file is trusted. The checker has confirmed the witnesses, but nothing checks the values that
//! are computed from them here.

use super::formulas::quantity;
use super::means::{BoundRequest, mean_bounds};
use prob_loop_certificate::{
    Argument, Atom, Cell, Checked, Findings, MeanBound, Move, Poly, SymbolTable, SymbolicState,
    Theorem,
};
use prob_loop_model::algebra::{Meter, Polynomial, Rational};
use prob_loop_model::answers::Quantity;
use prob_loop_model::checked::{Action, Location, Observation, Program, Relation, Value};

/// The steps that one evaluation may take.
const WORK: u64 = 20_000_000;

/// Bounds on the mean of the steps that remain, or of an observed value at the end, where an
/// endless run counts as 0. They hold at every state that a run can reach.
#[derive(Clone, Debug)]
pub struct RemainderBounds {
    /// What the bounds say at the start of the program.
    pub at_start: Quantity,
    program: Program,
    payoff: Option<Polynomial>,
    bounds: Vec<(Vec<Cell>, Argument)>,
}

/// Looks for bounds on the cost-to-go of a program without open parameters, of which `known` holds.
///
/// For the probability of ending, observe the value 1.
pub fn remainder_bounds(
    program: &Program,
    observed: Option<&Observation>,
    known: &Findings,
    budget: u64,
) -> RemainderBounds {
    let proved = mean_bounds(program, observed, known, BoundRequest::Everywhere, budget);
    let is_ast = proved.findings.ast == Some(true);
    let mut bounds = Vec::new();
    for part in &proved.parts {
        for argument in &part.arguments {
            if let Theorem::Bound(bound) = &argument.theorem
                && (is_ast || bound.noise.is_none())
                && program.parameters().is_empty()
                && !part.scalarised
            {
                bounds.push((part.cells.clone(), argument.clone()));
            }
        }
    }
    RemainderBounds {
        at_start: quantity(program, &proved.findings, observed.is_none()),
        program: observed.map_or(program, |observation| &observation.program).clone(),
        payoff: observed.map(|observation| observation.value.clone()),
        bounds,
    }
}

impl RemainderBounds {
    /// Whether no bound was found.
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The lower and the upper bound at `location`, which is a step or the head of a loop. `state`
    /// has a value for each variable, and any value will do for a variable that is dead.
    pub fn at(&self, location: Location, state: &[Rational]) -> [Option<Rational>; 2] {
        [false, true].map(|is_upper| {
            let mut values = Vec::new();
            for (cells, argument) in &self.bounds {
                if let Theorem::Bound(bound) = &argument.theorem
                    && bound.upper == is_upper
                {
                    values.extend(self.bound_at(location, state, cells, &argument.atoms, bound));
                }
            }
            if is_upper { values.into_iter().min() } else { values.into_iter().max() }
        })
    }

    /// What one bound says at `location`, where the variables have `values`.
    fn bound_at(
        &self,
        location: Location,
        values: &[Rational],
        cells: &[Cell],
        atoms: &[Atom],
        bound: &MeanBound,
    ) -> Option<Rational> {
        let meter = Meter::new(WORK);
        let symbols = SymbolTable::new(&self.program, &meter).with_atoms(atoms).ok()?;
        let mut start =
            SymbolicState::enter(&Cell { location, ..Cell::default() }, &symbols).ok()?;
        for variable in 0..self.program.variables().len() {
            let value = values.get(variable).cloned().unwrap_or_default();
            start.values.insert(variable, Poly::constant(value));
        }
        self.mean(start, cells, bound, &symbols).ok()?
    }

    /// If `location` is a step: for each polynomial bound on one side, its pieces in all cells there.
    pub fn pieces(&self, location: Location, is_upper: bool) -> Vec<Vec<Poly>> {
        let by_bound = self.bounds.iter().filter_map(|(cells, argument)| match &argument.theorem {
            Theorem::Bound(bound) if bound.upper == is_upper && self.program.is_step(location) => {
                let here = (0..cells.len()).filter(|&cell| cells[cell].location == location);
                let piece = |cell| bound.witness.get(&cell).cloned().unwrap_or_else(Poly::zero);
                Some(here.map(piece).collect::<Vec<_>>())
            }
            _ => None,
        });
        let is_variable = |symbol| symbol < self.program.variables().len();
        by_bound.filter(|pieces| pieces.iter().flat_map(Poly::symbols).all(is_variable)).collect()
    }

    /// The mean of the witness over all paths from `start` to the next step or to the end.
    /// There is none if a path meets a condition that is not a number, or a step in no cell.
    fn mean(
        &self,
        start: SymbolicState,
        cells: &[Cell],
        bound: &MeanBound,
        symbols: &SymbolTable,
    ) -> Checked<Option<Rational>> {
        let (mut paths, mut sum) = (vec![start], Poly::zero());
        while let Some(state) = paths.pop() {
            let step = match self.program.action(state.at) {
                _ if state.weight.is_zero() => continue,
                Action::End => {
                    let payoff = self
                        .payoff
                        .as_ref()
                        .map(|payoff| state.evaluate(payoff, symbols))
                        .transpose()?;
                    sum = sum + payoff.unwrap_or_else(Poly::zero) * &state.weight;
                    continue;
                }
                _ if self.program.is_step(state.at) => {
                    let Some(cell) =
                        cells.iter().position(|cell| contains(cell, &state, symbols) == Ok(true))
                    else {
                        return Ok(None);
                    };
                    sum = sum
                        + state
                            .value(bound.witness.get(&cell).unwrap_or(&Poly::zero()), symbols)?
                            * &state.weight;
                    continue;
                }
                Action::Branch { condition, .. } => {
                    let value = state.evaluate(&condition.polynomial, symbols)?;
                    let Some(number) = value.as_constant() else { return Ok(None) };
                    let holds = match condition.relation {
                        Relation::Positive => number.is_positive(),
                        Relation::NonNegative => !number.is_negative(),
                        Relation::NonZero => !number.is_zero(),
                    };
                    if holds { Move::Then } else { Move::Otherwise }
                }
                Action::Set { value: Value::Draw(_), .. } => Move::Values,
                Action::Set {
                    value:
                        Value::Exact(_)
                        | Value::Floor(_)
                        | Value::Entry { .. }
                        | Value::Reduce { .. }
                        | Value::Apply(_),
                    ..
                }
                | Action::Step { .. }
                | Action::Choose { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Fail { .. } => Move::Next,
            };
            paths.extend(state.advance(&step, symbols)?);
        }
        Ok(sum.as_constant())
    }
}

/// Whether the variables of `state` that have numbers as values show that it is in `cell`.
fn contains(cell: &Cell, state: &SymbolicState, symbols: &SymbolTable) -> Checked<bool> {
    let mut holds = cell.location == state.at;
    for (variable, value) in &cell.values {
        holds = holds && state.value(&(value - Poly::symbol(*variable)), symbols)?.is_zero();
    }
    for (variable, modulus, rest) in &cell.residues {
        let value = state.values[variable].as_constant();
        holds = holds && value.is_some_and(|value| ((value - &rest.0) / &modulus.0).is_integer());
    }
    for fact in &cell.facts {
        holds = holds && state.fact(fact, symbols)?.truth() == Some(true);
    }
    Ok(holds)
}
