//! Certified bounds on the cost-to-go: the steps or the final value that are still to come, as a
//! function of the state. They account for the runs that leave the listed part of a Markov chain.

use super::formulas::quantity;
use super::means::{BoundRequest, mean_bounds};
use prob_loop_certificate::{
    Argument, Bound, Cell, Checked, Findings, Frame, Inequality, Move, Poly, Symbols, Theorem,
};
use prob_loop_model::algebra::{Meter, Polynomial, Rational};
use prob_loop_model::answers::Quantity;
use prob_loop_model::checked::{Action, Location, Observation, Program, Value};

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
    let arguments = proved.parts.iter().flat_map(|part| {
        part.arguments.iter().map(|argument| (part.cells.clone(), argument.clone()))
    });
    let holds = |argument: &Argument| {
        let Theorem::Bound(bound) = &argument.theorem else { return false };
        is_ast || bound.noise.is_none()
    };
    RemainderBounds {
        at_start: quantity(program, &proved.findings, observed.is_none()),
        program: observed.map_or(program, |observation| &observation.program).clone(),
        payoff: observed.map(|observation| observation.value.clone()),
        bounds: arguments
            .filter(|(_, argument)| holds(argument) && program.parameters().is_empty())
            .collect(),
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
            let values =
                self.bounds.iter().filter_map(|(cells, argument)| match &argument.theorem {
                    Theorem::Bound(bound) if bound.upper == is_upper => {
                        let meter = Meter::new(WORK);
                        let symbols =
                            Symbols::new(&self.program, &meter).declaring(&argument.atoms).ok()?;
                        let mut frame =
                            Frame::enter(&Cell { location, ..Cell::default() }, &symbols).ok()?;
                        let values = (0..self.program.variables().len())
                            .map(|variable| state.get(variable).cloned().unwrap_or_default());
                        frame.values.extend(values.map(Poly::constant).enumerate());
                        self.mean(frame, cells, bound, &symbols).ok()?
                    }
                    _ => None,
                });
            if is_upper { values.min() } else { values.max() }
        })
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
    fn mean(
        &self,
        start: Frame,
        cells: &[Cell],
        bound: &Bound,
        symbols: &Symbols,
    ) -> Checked<Option<Rational>> {
        let (mut paths, mut sum) = (vec![start], Poly::zero());
        while let Some(frame) = paths.pop() {
            let step = match self.program.action(frame.at) {
                _ if frame.weight.is_zero() => continue,
                Action::End => {
                    let payoff = self
                        .payoff
                        .as_ref()
                        .map(|payoff| frame.evaluate(payoff, symbols))
                        .transpose()?;
                    sum = sum + payoff.unwrap_or_else(Poly::zero) * &frame.weight;
                    continue;
                }
                _ if self.program.is_step(frame.at) => {
                    let Some(cell) =
                        cells.iter().position(|cell| contains(cell, &frame, symbols) == Ok(true))
                    else {
                        return Ok(None);
                    };
                    sum = sum
                        + frame
                            .value(bound.witness.get(&cell).unwrap_or(&Poly::zero()), symbols)?
                            * &frame.weight;
                    continue;
                }
                Action::Branch { .. } => {
                    let is_impossible = |violation: &Vec<Inequality>| {
                        violation.iter().any(|fact| fact.truth() == Some(false))
                    };
                    if frame.doubts(&Move::Then, symbols)?.iter().all(is_impossible) {
                        Move::Then
                    } else {
                        Move::Otherwise
                    }
                }
                Action::Set { value: Value::Draw(_), .. } => Move::Values,
                Action::Set { value: Value::Exact(_) | Value::Floor(_), .. }
                | Action::Step { .. }
                | Action::Choose { .. }
                | Action::Fail { .. } => Move::Next,
            };
            paths.extend(frame.advance(&step, symbols)?);
        }
        Ok(sum.as_constant())
    }
}

fn contains(cell: &Cell, frame: &Frame, symbols: &Symbols) -> Checked<bool> {
    let mut holds = cell.location == frame.at;
    for (variable, value) in &cell.values {
        holds = holds && frame.value(&(value - Poly::symbol(*variable)), symbols)?.is_zero();
    }
    for (variable, modulus, rest) in &cell.residues {
        holds =
            holds && ((frame.values[variable].constant_term() - &rest.0) / &modulus.0).is_integer();
    }
    cell.facts.iter().try_fold(holds, |so_far, fact| {
        Ok(so_far && frame.fact(fact, symbols)?.truth() == Some(true))
    })
}
