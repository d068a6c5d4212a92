//! Checks that the *cells*, which are locations with invariants, of one part of a certificate are
//! an inductive invariant: runs start in the first cell, and each path from a cell ends or lands in
//! a cell. That shows that runs do not fail. It also gives the *transitions* that the theorems
//! reason about, each of which is one case of a cell with all its paths.

use std::slice::Iter;

use super::format::{Cell, Inequality, Number, PathMove, Poly, Witness};
use super::refusal::{Checked, Refusal, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::symbols::SymbolTable;
use super::transition::{Transition, TransitionOutcome};
use super::verifier::Verifier;
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Program;
use prob_loop_model::collections::PushAll;

/// Cells, with all the transitions between them.
#[derive(Clone)]
pub struct CellGraph<'a> {
    /// The symbols that the entries and the transitions use.
    pub symbols: SymbolTable<'a>,
    /// The cells. Every run starts in the first.
    pub cells: Vec<Cell>,
    /// For each cell, an arbitrary state of that cell.
    pub entries: Vec<SymbolicState>,
    /// The transitions of all cells, in the order of the plans.
    pub transitions: Vec<Transition>,
}

impl<'a> CellGraph<'a> {
    /// Follows the plan of each cell.
    pub fn confirm(cells: &[Cell], verifier: Verifier<'a, '_>) -> Checked<Self> {
        let symbols = &verifier.symbols;
        let mut start =
            SymbolicState::enter(&Cell { location: Program::START, ..Cell::default() }, symbols)?;
        let variables = symbols.variable(0)..symbols.first_atom();
        start.values.extend(variables.map(|variable| (variable, Poly::zero())));
        let mut entries = Vec::new();
        for cell in cells {
            entries.push(SymbolicState::enter(cell, symbols)?);
        }
        require_in_cell(&start, cells, 0, &verifier)?;
        let mut transitions = Vec::new();
        for (from, (cell, entry)) in cells.iter().zip(&entries).enumerate() {
            let followed = follow_plan(from, entry.clone(), cells, &verifier);
            transitions.extend(followed.map_err(|refusal| with_statement(refusal, cell, symbols))?);
        }
        let has_run = has_run(&transitions, cells.len(), symbols)?;
        ensure(has_run, "any values of the parameters meet its assumptions")?;
        Ok(Self { symbols: verifier.symbols, cells: cells.to_vec(), entries, transitions })
    }

    /// Checks each transition, and names the place of a refusal.
    pub fn check_transitions(
        &self,
        check: &mut dyn FnMut(usize, &Transition) -> Checked<()>,
    ) -> Checked<()> {
        for (index, transition) in self.transitions.iter().enumerate() {
            self.symbols.meter.charge(1 + transition.outcomes.len() as u64)?;
            let cell = &self.cells[transition.from];
            check(index, transition)
                .map_err(|refusal| with_statement(refusal, cell, &self.symbols))?;
        }
        Ok(())
    }

    /// Requires `witness` to be at least 0 in every cell, or only where a step begins.
    pub fn require_non_negative(
        &self,
        witness: &Witness,
        everywhere: bool,
        verifier: &Verifier,
    ) -> Checked<()> {
        verifier.symbols.meter.charge(self.entries.len() as u64)?;
        for (index, entry) in self.entries.iter().enumerate() {
            if everywhere || verifier.symbols.program.is_step(entry.at) {
                let value = entry.witness(witness, Some(index), &verifier.symbols)?;
                ensure(verifier.at_least_zero(&entry.facts, value)?, "the witness is at least 0")?;
            }
        }
        Ok(())
    }
}

/// Whether some sequence of transitions from the first cell ends or goes on for ever. If none does,
/// every run is refuted, so the assumptions contradict each other and would prove anything.
fn has_run(transitions: &[Transition], cells: usize, symbols: &SymbolTable) -> Checked<bool> {
    let mut goes_on = vec![true; cells];
    loop {
        let mut still_goes_on = vec![false; cells];
        for Transition { from, outcomes, .. } in transitions {
            still_goes_on[*from] |=
                outcomes.iter().any(|next| next.to.is_none_or(|to| goes_on[to]));
        }
        if still_goes_on == goes_on {
            return Ok(goes_on[0]);
        }
        symbols.meter.charge((cells + transitions.len()) as u64)?;
        goes_on = still_goes_on;
    }
}

/// The transitions of the cell `from`, which has the states of `entry`.
fn follow_plan(
    from: usize,
    entry: SymbolicState,
    cells: &[Cell],
    verifier: &Verifier,
) -> Checked<Vec<Transition>> {
    let is_step = verifier.symbols.program.is_step(entry.at);
    let (mut plan, mut cases, mut transitions) = (cells[from].plan.iter(), vec![entry], Vec::new());
    while let Some(start) = cases.pop() {
        let path_move = next_move(&mut plan)?;
        if matches!(path_move, PathMove::Split(_) | PathMove::Residues(..) | PathMove::Absurd) {
            take_move(start, path_move, &mut cases, verifier)?;
        } else {
            let outcomes = outcomes(start.clone(), path_move, &mut plan, cells, verifier)?;
            transitions.push(Transition { from, start, is_step, outcomes });
        }
    }
    ensure(plan.next().is_none(), "a plan ends with its last path")?;
    Ok(transitions)
}

/// Every path from `start`. Each does at least one action, and stops before the next step.
fn outcomes(
    start: SymbolicState,
    first: &PathMove,
    plan: &mut Iter<PathMove>,
    cells: &[Cell],
    verifier: &Verifier,
) -> Checked<Vec<TransitionOutcome>> {
    let (program, mut paths, mut outcomes) = (verifier.symbols.program, Vec::new(), Vec::new());
    let act = |state, path_move: &PathMove, paths: &mut Vec<SymbolicState>| match path_move {
        PathMove::Next
        | PathMove::Then
        | PathMove::Otherwise
        | PathMove::Values
        | PathMove::Parts(_) => take_move(state, path_move, paths, verifier),
        _ => refuse("a transition follows all of its paths"),
    };
    act(start, first, &mut paths)?;
    while let Some(state) = paths.pop() {
        match next_move(plan)? {
            PathMove::Absurd => take_move(state, &PathMove::Absurd, &mut paths, verifier)?,
            PathMove::Finish if state.at == program.end() => {
                outcomes.push(TransitionOutcome { state, to: None })
            }
            &PathMove::Land(cell) => {
                require_in_cell(&state, cells, cell, verifier)?;
                outcomes.push(TransitionOutcome { state, to: Some(cell) });
            }
            _ if program.is_step(state.at) => return refuse("each step begins in a cell"),
            path_move => act(state, path_move, &mut paths)?,
        }
    }
    Ok(outcomes)
}

pub fn next_move<'m>(moves: &mut Iter<'m, PathMove>) -> Checked<&'m PathMove> {
    moves.next().map_or_else(|| refuse("every path is followed"), Ok)
}

/// Discharges the proof obligations of `path_move`, and puts the paths after it on the stack.
pub fn take_move(
    state: SymbolicState,
    path_move: &PathMove,
    stack: &mut Vec<SymbolicState>,
    verifier: &Verifier,
) -> Checked<()> {
    verifier.symbols.meter.charge(1)?;
    for violation in state.obligations(path_move, &verifier.symbols)? {
        ensure(
            verifier.refutes(&state.facts, &violation)?,
            "a path that it leaves out is impossible",
        )?;
    }
    stack.push_all(state.advance(path_move, &verifier.symbols)?.into_iter().rev());
    Ok(())
}

/// Requires `state` to be in the cell with this index.
pub fn require_in_cell(
    state: &SymbolicState,
    cells: &[Cell],
    index: usize,
    verifier: &Verifier,
) -> Checked<()> {
    let (symbols, mut goals) = (&verifier.symbols, Vec::new());
    let Some(cell) = cells.get(index).filter(|cell| cell.location == state.at) else {
        return refuse("a path lands in a cell at its location");
    };
    for (variable, Number(modulus), Number(rest)) in &cell.residues {
        let multiple =
            state.value(&(Poly::symbol(*variable) - Poly::constant(rest.clone())), symbols)?;
        let quotient = multiple.times(&Poly::constant(Rational::ONE / modulus), symbols.meter)?;
        ensure(symbols.is_whole(&quotient), "the residues are kept")?;
    }
    for (variable, value) in &cell.values {
        goals.push_all(Inequality::zero(state.value(&(Poly::symbol(*variable) - value), symbols)?));
    }
    for fact in &cell.facts {
        goals.push(state.fact(fact, symbols)?);
    }
    for goal in goals {
        ensure(verifier.shows(&state.facts, goal)?, "the invariant is kept")?;
    }
    Ok(())
}

/// Extends `refusal` with the statement at which `cell` begins.
fn with_statement(refusal: Refusal, cell: &Cell, symbols: &SymbolTable) -> Refusal {
    let Refusal::NotShown(claim) = refusal else { return refusal };
    let statement = &symbols.program.nodes()[cell.location].statement;
    Refusal::NotShown(format!("{claim}, from `{statement}`"))
}
