//! The cells of a part, as a chain that every run follows. That shows that runs do not fail.

use std::slice::Iter;

use super::format::{Cell, Inequality, Move, Number, Poly, Witness};
use super::frame::Frame;
use super::judge::Judge;
use super::refusal::{Checked, Refusal, ensure, refuse};
use super::symbols::Symbols;
use super::transition::{Outcome, Transition};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Program;

/// Cells, with every way to go on from them.
#[derive(Clone)]
pub struct Chain<'a> {
    pub symbols: Symbols<'a>,
    pub cells: Vec<Cell>,
    /// For each cell, any of its states.
    pub entries: Vec<Frame>,
    pub transitions: Vec<Transition>,
}

impl<'a> Chain<'a> {
    /// Follows the plan of each cell.
    pub fn confirm(cells: &[Cell], judge: Judge<'a, '_>) -> Checked<Self> {
        let symbols = &judge.symbols;
        let mut start =
            Frame::enter(&Cell { location: Program::START, ..Cell::default() }, symbols)?;
        let variables = symbols.variable(0)..symbols.first_atom();
        start.values.extend(variables.map(|own| (own, Poly::zero())));
        let entries =
            cells.iter().map(|cell| Frame::enter(cell, symbols)).collect::<Checked<Vec<_>>>()?;
        land(&start, cells, 0, &judge)?;
        let mut transitions = Vec::new();
        for (from, (cell, entry)) in cells.iter().zip(&entries).enumerate() {
            let followed = follow_plan(from, entry.clone(), cells, &judge);
            transitions.extend(followed.map_err(|refusal| located(refusal, cell, symbols))?);
        }
        let has_run = has_run(&transitions, cells.len(), symbols)?;
        ensure(has_run, "any values of the parameters meet its assumptions")?;
        Ok(Self { symbols: judge.symbols, cells: cells.to_vec(), entries, transitions })
    }

    /// Checks each transition, and names the place of a refusal.
    pub fn each(&self, check: &mut dyn FnMut(usize, &Transition) -> Checked<()>) -> Checked<()> {
        self.transitions.iter().enumerate().try_for_each(|(index, transition)| {
            self.symbols.meter.charge(1 + transition.outcomes.len() as u64)?;
            let cell = &self.cells[transition.from];
            check(index, transition).map_err(|refusal| located(refusal, cell, &self.symbols))
        })
    }

    /// Requires `witness` to be at least 0 in every cell, or only where a step begins.
    pub fn require_non_negative(
        &self,
        witness: &Witness,
        everywhere: bool,
        judge: &Judge,
    ) -> Checked<()> {
        judge.symbols.meter.charge(self.entries.len() as u64)?;
        for (index, entry) in self.entries.iter().enumerate() {
            if everywhere || judge.symbols.program.is_step(entry.at) {
                let value = entry.witness(witness, Some(index), &judge.symbols)?;
                ensure(judge.at_least_zero(&entry.facts, value)?, "the witness is at least 0")?;
            }
        }
        Ok(())
    }
}

/// Whether some sequence of transitions from the first cell ends or goes on for ever. If none does,
/// every run is refuted, so the assumptions contradict each other and would prove anything.
fn has_run(transitions: &[Transition], cells: usize, symbols: &Symbols) -> Checked<bool> {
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
    entry: Frame,
    cells: &[Cell],
    judge: &Judge,
) -> Checked<Vec<Transition>> {
    let is_step = judge.symbols.program.is_step(entry.at);
    let (mut plan, mut cases, mut transitions) = (cells[from].plan.iter(), vec![entry], Vec::new());
    while let Some(start) = cases.pop() {
        let step = next(&mut plan)?;
        if matches!(step, Move::Split(_) | Move::Residues(..) | Move::Absurd) {
            take(start, step, &mut cases, judge)?;
        } else {
            let outcomes = outcomes(start.clone(), step, &mut plan, cells, judge)?;
            transitions.push(Transition { from, start, is_step, outcomes });
        }
    }
    ensure(plan.next().is_none(), "a plan ends with its last path")?;
    Ok(transitions)
}

/// Every path from `start`. Each does at least one action, and stops before the next step.
fn outcomes(
    start: Frame,
    first: &Move,
    plan: &mut Iter<Move>,
    cells: &[Cell],
    judge: &Judge,
) -> Checked<Vec<Outcome>> {
    let (program, mut paths, mut outcomes) = (judge.symbols.program, Vec::new(), Vec::new());
    let act = |frame, step: &Move, paths: &mut Vec<Frame>| match step {
        Move::Next | Move::Then | Move::Otherwise | Move::Values | Move::Parts(_) => {
            take(frame, step, paths, judge)
        }
        _ => refuse("a transition follows all of its paths"),
    };
    act(start, first, &mut paths)?;
    while let Some(frame) = paths.pop() {
        match next(plan)? {
            Move::Absurd => take(frame, &Move::Absurd, &mut paths, judge)?,
            Move::Finish if frame.at == program.end() => outcomes.push(Outcome { frame, to: None }),
            &Move::Land(cell) => {
                land(&frame, cells, cell, judge)?;
                outcomes.push(Outcome { frame, to: Some(cell) });
            }
            _ if program.is_step(frame.at) => return refuse("each step begins in a cell"),
            step => act(frame, step, &mut paths)?,
        }
    }
    Ok(outcomes)
}

pub fn next<'m>(moves: &mut Iter<'m, Move>) -> Checked<&'m Move> {
    moves.next().map_or_else(|| refuse("every path is followed"), Ok)
}

/// Dispels the doubts about `step`, and puts the paths after it on the stack.
pub fn take(frame: Frame, step: &Move, stack: &mut Vec<Frame>, judge: &Judge) -> Checked<()> {
    judge.symbols.meter.charge(1)?;
    for doubt in frame.doubts(step, &judge.symbols)? {
        ensure(judge.refutes(&frame.facts, &doubt)?, "a path that it leaves out is impossible")?;
    }
    stack.extend(frame.advance(step, &judge.symbols)?.into_iter().rev());
    Ok(())
}

/// Requires the state of `frame` to be in a cell.
pub fn land(frame: &Frame, cells: &[Cell], index: usize, judge: &Judge) -> Checked<()> {
    let (symbols, mut goals) = (&judge.symbols, Vec::new());
    let Some(cell) = cells.get(index).filter(|cell| cell.location == frame.at) else {
        return refuse("a path lands in a cell at its location");
    };
    for (variable, Number(modulus), Number(rest)) in &cell.residues {
        let multiple =
            frame.value(&(Poly::symbol(*variable) - Poly::constant(rest.clone())), symbols)?;
        let quotient = multiple.times(&Poly::constant(Rational::ONE / modulus), symbols.meter)?;
        ensure(symbols.is_whole(&quotient), "the residues are kept")?;
    }
    for (variable, value) in &cell.values {
        goals.extend(Inequality::zero(frame.value(&(Poly::symbol(*variable) - value), symbols)?));
    }
    for fact in &cell.facts {
        goals.push(frame.fact(fact, symbols)?);
    }
    let require = |goal| ensure(judge.shows(&frame.facts, goal)?, "the invariant is kept");
    goals.into_iter().try_for_each(require)
}

/// `refusal`, with the statement at which `cell` begins.
fn located(refusal: Refusal, cell: &Cell, symbols: &Symbols) -> Refusal {
    let Refusal::NotShown(claim) = refusal else { return refusal };
    let statement = &symbols.program.nodes()[cell.location].statement;
    Refusal::NotShown(format!("{claim}, from `{statement}`"))
}
