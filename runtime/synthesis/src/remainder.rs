//! Certified bounds on the cost-to-go: the steps or the final value that are still to come, as a
//! function of the state. They account for the runs that leave the listed part of a Markov chain.
//!
//! This file is trusted. The checker has confirmed the witnesses, but nothing checks the values that
//! are computed from them here.

use super::formulas::quantity;
use super::means::{BoundRequest, mean_bounds};
use super::search::Proved;
use super::ways_out::{ExplicitBound, explicit_bound};
use prob_loop_certificate::{
    Argument, Atom, Cell, Checked, Findings, MeanBound, PathMove, Poly, Subject, SymbolTable,
    SymbolicState, Theorem,
};
use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::answers::{FIRST_ENTRY, LoopHeadState, Quantity};
use prob_loop_model::checked::{Action, Array, Location, Observation, Program, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// The work that one evaluation may take.
const WORK: u64 = 20_000_000;

/// Bounds on the mean of the steps that remain, or of an observed value at the end, where an
/// endless run counts as 0. They hold at every state that a run can reach.
#[derive(Clone, Debug)]
pub struct RemainderBounds {
    /// What the bounds say at the start of the program.
    pub at_start: Quantity,
    /// The program that the bounds are about, which may be scalarised.
    program: Program,
    payoff: Option<Polynomial>,
    /// If `program` is scalarised: the program with arrays, and where each of its locations went.
    with_arrays: Option<(Program, Vec<Location>)>,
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
            {
                bounds.push((part.cells.clone(), argument.clone()));
            }
        }
    }
    // The parts of one search all treat the arrays alike.
    let scalarised = proved.parts.iter().any(|part| part.scalarised);
    let subject = Subject::new(program, observed, scalarised).expect("the search had this subject");
    let at_start = quantity(program, &proved.findings, observed.is_none());
    RemainderBounds::new(program, subject, at_start, bounds)
}

/// The bound on the steps that a confirmed proof of PAST gives, for a program without open
/// parameters. It may be far too high.
pub fn steps_by_proof(program: &Program, proved: &Proved, budget: u64) -> Option<RemainderBounds> {
    program.parameters().is_empty().then_some(())?;
    let mut arguments = proved
        .parts
        .iter()
        .flat_map(|part| part.arguments.iter().map(move |argument| (part, argument)));
    arguments.find_map(|(part, argument)| {
        let subject = Subject::new(program, None, part.scalarised)?;
        let (at_start, theorem) = match &argument.theorem {
            Theorem::Bound(MeanBound { upper: true, noise: None, .. }) => {
                (quantity(program, &proved.findings, true), argument.theorem.clone())
            }
            Theorem::Past { .. } => {
                let meter = &Meter::new(budget);
                let ExplicitBound { witness, at_start } =
                    explicit_bound(&subject.program, part, argument, meter).ok()?;
                let bound = MeanBound { upper: true, formula: Vec::new(), witness, noise: None };
                (Quantity::new(Rational::ZERO, at_start), Theorem::Bound(bound))
            }
            _ => return None,
        };
        let bounds = vec![(part.cells.clone(), Argument { theorem, ..argument.clone() })];
        Some(RemainderBounds::new(program, subject, at_start, bounds))
    })
}

impl RemainderBounds {
    /// `subject` is the version of `program` that the `bounds` are about.
    fn new(
        program: &Program,
        subject: Subject,
        at_start: Quantity,
        mut bounds: Vec<(Vec<Cell>, Argument)>,
    ) -> Self {
        // The nodes of a question come after all loops, and leave the places of the others as they are.
        let places = subject.is_scalarised().then(|| program.scalarised_with_locations()).flatten();
        bounds.retain(|_| places.is_some() == subject.is_scalarised());
        Self {
            at_start,
            program: subject.program.into_owned(),
            payoff: subject.payoff,
            with_arrays: places.map(|(_, places)| (program.clone(), places)),
            bounds,
        }
    }

    /// Whether no bound was found.
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The lower and the upper bound at `location`, which is a step or the head of a loop.
    ///
    /// A variable that `state` lacks is a counter or does not matter, so it may have any value, and a
    /// dead entry may be 0. The bounds hold on all of a cell, whether or not a run gets there. Such
    /// variables are 0 unless that is in no cell, and what the counters then hold is taken off.
    pub fn at(&self, location: Location, state: &LoopHeadState) -> [Option<Rational>; 2] {
        let Some((values, is_free)) = &self.values(state) else { return [None, None] };
        let (location, mut found) = (self.place(location), [Vec::new(), Vec::new()]);
        for (cells, argument) in &self.bounds {
            let Theorem::Bound(bound) = &argument.theorem else { continue };
            let at = |values: &[Rational]| {
                let value = self.bound_at(location, values, cells, &argument.atoms, bound)?;
                let held = state.counted.evaluate(|counter| &values[self.symbol(counter)]);
                Some(if self.payoff.is_some() { value - held } else { value })
            };
            let in_some_cell = || cells.iter().find_map(|cell| at(&moved(values, is_free, cell)?));
            found[usize::from(bound.upper)].push_all(at(values).or_else(in_some_cell));
        }
        let [lower, upper] = found;
        [lower.into_iter().greatest(), upper.into_iter().least()]
    }

    /// The symbol of `variable` in the program that the bounds are about.
    fn symbol(&self, variable: Symbol) -> Symbol {
        let original = self.with_arrays.as_ref().map(|(original, _)| original);
        original.map_or(variable, |original| original.scalarised_symbol(variable))
    }

    /// The place of `location` in the program that the bounds are about.
    fn place(&self, location: Location) -> Location {
        self.with_arrays.as_ref().map_or(location, |(_, places)| places[location])
    }

    /// The value of each variable of that program, and whether `state` lacks it. There is none if an
    /// entry is irrational.
    fn values(&self, state: &LoopHeadState) -> Option<(Vec<Rational>, Vec<bool>)> {
        let count = self.program.variables().len();
        let (mut values, mut is_free) = (vec![Rational::ZERO; count], vec![true; count]);
        let mut set = |symbol: Symbol, value: Rational| {
            // The bounds on ending know nothing of the temporaries of a question.
            if symbol < count {
                (values[symbol], is_free[symbol]) = (value, false);
            }
        };
        for (variable, value) in state.values {
            set(self.symbol(*variable), value.clone());
        }
        if let Some((original, _)) = &self.with_arrays {
            for (array, Array { length, .. }) in original.arrays().iter().enumerate() {
                for index in 0..*length {
                    set(original.entry_symbol(array, index), (state.entry)(array, index)?);
                }
            }
        }
        Some((values, is_free))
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
        for (variable, value) in values.iter().enumerate() {
            start.values.insert(variable, Poly::constant(value.clone()));
        }
        self.mean(start, cells, bound, &symbols).ok()?
    }

    /// If `location` is a step: for each polynomial bound on one side, its pieces in all cells there.
    /// The entries of arrays have the symbols from [`FIRST_ENTRY`] on.
    pub fn pieces(&self, location: Location, is_upper: bool) -> Vec<Vec<Poly>> {
        let location = self.place(location);
        let mut by_bound = Vec::new();
        for (cells, argument) in &self.bounds {
            if let Theorem::Bound(bound) = &argument.theorem
                && bound.upper == is_upper
                && self.program.is_step(location)
            {
                by_bound.push_all(self.pieces_of(bound, cells, location));
            }
        }
        by_bound
    }

    /// The witness of `bound` in each cell at `location`, unless it has an atom in one of them.
    fn pieces_of(
        &self,
        bound: &MeanBound,
        cells: &[Cell],
        location: Location,
    ) -> Option<Vec<Poly>> {
        let mut pieces = Vec::new();
        for (index, cell) in cells.iter().enumerate() {
            if cell.location == location {
                let piece = bound.witness.get(&index).cloned().unwrap_or_default();
                if piece.symbols().last() >= Some(&self.program.variables().len()) {
                    return None;
                }
                pieces.push(self.with_entries(&piece)?);
            }
        }
        Some(pieces)
    }

    /// `piece` in the symbols of the program with arrays.
    fn with_entries(&self, piece: &Poly) -> Option<Poly> {
        let Some((original, _)) = &self.with_arrays else { return Some(piece.clone()) };
        let entries = original.steps()..self.program.steps();
        let renamed = |symbol: Symbol| match symbol {
            _ if symbol < entries.start => symbol,
            _ if symbol < entries.end => FIRST_ENTRY + symbol - entries.start,
            _ => symbol - entries.len(),
        };
        let symbols = piece.symbols().into_iter();
        let renaming: SortedMap<_, _> =
            symbols.map(|old| (old, Poly::symbol(renamed(old)))).collect();
        piece.substitute(|symbol| renaming.get(&symbol), &Meter::new(WORK)).ok()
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
            let path_move = match self.program.action(state.at) {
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
                    if condition.relation.holds(number.sign()) {
                        PathMove::Then
                    } else {
                        PathMove::Otherwise
                    }
                }
                Action::Set { value: Value::Draw(_), .. } => PathMove::Values,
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
                | Action::Fail { .. } => PathMove::Next,
            };
            paths.extend(state.advance(&path_move, symbols)?);
        }
        Ok(sum.as_constant())
    }
}

/// Other whole values for the free variables, which may put the state into `cell`. It is only a guess.
fn moved(original: &[Rational], is_free: &[bool], cell: &Cell) -> Option<Vec<Rational>> {
    let mut values = original.to_vec();
    let evaluate = |polynomial: &Poly, values: &[Rational]| {
        let is_known = polynomial.symbols().last().is_none_or(|&last| last < values.len());
        is_known.then(|| polynomial.evaluate(|symbol| &values[symbol]))
    };
    for fact in &cell.facts {
        let excess = evaluate(&fact.value, &values)?;
        let mut terms = fact.value.terms().iter();
        let free = terms.find_map(|(monomial, factor)| match monomial.as_power() {
            Some((symbol, 1)) if is_free[symbol] => Some((symbol, factor)),
            _ => None,
        });
        if let Some((symbol, factor)) = free.filter(|_| !excess.is_positive()) {
            let needed = -excess / factor.abs();
            let shift = if fact.strict { needed.floor() + Rational::ONE } else { needed.ceil() };
            values[symbol] = &values[symbol] + shift * factor / factor.abs();
        }
    }
    for (variable, value) in &cell.values {
        if is_free[*variable] {
            values[*variable] = evaluate(value, &values).filter(Rational::is_integer)?;
        }
    }
    (values != original).then_some(values)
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
