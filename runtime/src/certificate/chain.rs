//! The cells of a part, as a chain that every run follows. That shows that runs do not fail.

use std::slice::Iter;

use super::format::{Cell, Inequality, Move, Number, Poly, Witness};
use super::frame::Frame;
use super::judge::Judge;
use super::refusal::{Checked, Refusal, ensure, refuse};
use super::symbols::Symbols;
use crate::algebra::Rational;
use crate::model::{Action, Program};

/// Cells, with every way to go on from them.
#[derive(Clone)]
pub struct Chain<'a> {
    pub symbols: Symbols<'a>,
    pub cells: Vec<Cell>,
    /// For each cell, any of its states.
    pub entries: Vec<Frame>,
    pub transitions: Vec<Transition>,
}

/// All that can happen next in one case of a cell.
#[derive(Clone)]
pub struct Transition {
    pub from: usize,
    /// Any state of the case.
    pub start: Frame,
    /// Whether it enters the body of a loop. It does so at most once, as its first action.
    pub is_step: bool,
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone)]
pub struct Outcome {
    pub frame: Frame,
    /// The next cell, unless the run ends.
    pub to: Option<usize>,
}

impl<'a> Chain<'a> {
    /// Follows the plan of each cell.
    pub fn confirm(cells: &[Cell], judge: Judge<'a, '_>) -> Checked<Self> {
        let symbols = &judge.symbols;
        let mut start =
            Frame::enter(&Cell { location: Program::START, ..Cell::default() }, symbols)?;
        start
            .values
            .extend((symbols.variable(0)..symbols.first_atom()).map(|own| (own, Poly::zero())));
        let entries =
            cells.iter().map(|cell| Frame::enter(cell, symbols)).collect::<Checked<Vec<_>>>()?;
        land(&start, cells, 0, &judge)?;
        let mut transitions = Vec::new();
        for (from, (cell, entry)) in cells.iter().zip(&entries).enumerate() {
            let (mut plan, mut cases) = (cell.plan.iter(), vec![entry.clone()]);
            let is_step = is_step(symbols.program, cell.location);
            let followed = (|| {
                while let Some(start) = cases.pop() {
                    match next(&mut plan)? {
                        step @ (Move::Split(_) | Move::Residues(..) | Move::Absurd) => {
                            take(start, step, &mut cases, &judge)?;
                        }
                        first => {
                            let outcomes =
                                outcomes(start.clone(), first, &mut plan, cells, &judge)?;
                            transitions.push(Transition { from, start, is_step, outcomes });
                        }
                    }
                }
                ensure(plan.next().is_none(), "a plan ends with its last path")
            })();
            followed.map_err(|refusal| after(refusal, symbols.program, cell))?;
        }
        Ok(Self { symbols: judge.symbols, cells: cells.to_vec(), entries, transitions })
    }

    /// Checks each transition, and names the place of a refusal.
    pub fn each(&self, check: &mut dyn FnMut(usize, &Transition) -> Checked<()>) -> Checked<()> {
        self.transitions.iter().enumerate().try_for_each(|(index, transition)| {
            self.symbols.meter.charge(1 + transition.outcomes.len() as u64)?;
            check(index, transition).map_err(|refusal| {
                after(refusal, self.symbols.program, &self.cells[transition.from])
            })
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
            if everywhere || is_step(judge.symbols.program, entry.at) {
                let value = at(witness, Some(index), entry, &judge.symbols)?;
                ensure(judge.at_least_zero(&entry.facts, value)?, "the witness is at least 0")?;
            }
        }
        Ok(())
    }
}

impl Transition {
    pub fn before(&self, witness: &Witness, symbols: &Symbols) -> Checked<Poly> {
        at(witness, Some(self.from), &self.start, symbols)
    }

    /// For each outcome, how much `witness` rises.
    pub fn changes(&self, witness: &Witness, symbols: &Symbols) -> Checked<Vec<Poly>> {
        let before = self.before(witness, symbols)?;
        symbols.meter.charge(before.weight().saturating_mul(self.outcomes.len() as u64))?;
        self.outcomes.iter().map(|own| Ok(own.after(witness, symbols)? - &before)).collect()
    }

    /// The mean of a power of what has one value for each outcome.
    pub fn moment(&self, values: &[Poly], order: u32, symbols: &Symbols) -> Checked<Poly> {
        let parts = self.outcomes.iter().zip(values).map(|(outcome, value)| {
            let mean = symbols.mean(&value.pow(order, symbols.meter)?)?;
            Ok(mean.times(&outcome.frame.weight, symbols.meter)?)
        });
        Ok(Poly::total(parts.collect::<Checked<Vec<_>>>()?, symbols.meter)?)
    }

    /// How many steps it takes.
    pub fn steps(&self) -> Poly {
        Poly::constant(u8::from(self.is_step))
    }

    /// Whether `test` holds of each outcome's facts and value.
    pub fn surely(
        &self,
        values: &[Poly],
        test: &dyn Fn(&[Inequality], &Poly) -> Checked<bool>,
    ) -> Checked<bool> {
        let mut pairs = self.outcomes.iter().zip(values);
        pairs.try_fold(true, |all, (outcome, value)| Ok(all && test(&outcome.frame.facts, value)?))
    }

    /// The same transition, from those of its states in which `value` is above 0.
    pub fn where_positive(&self, value: &Poly, symbols: &Symbols) -> Checked<Self> {
        let mut narrowed = self.clone();
        let frames = narrowed.outcomes.iter_mut().map(|outcome| &mut outcome.frame);
        for frame in frames.chain([&mut narrowed.start]) {
            frame.facts.push(Inequality::positive(value.clone()));
            frame.pay_for_copy(symbols)?;
        }
        Ok(narrowed)
    }

    /// Whether the mean distance of `rises` from their mean is under control, given that this mean
    /// is at least 0: each is at most what `is_paid` allows, or else their variance is.
    pub fn is_quiet(
        &self,
        rises: &[Poly],
        symbols: &Symbols,
        is_paid: &dyn Fn(&[Inequality], &Poly) -> Checked<bool>,
    ) -> Checked<bool> {
        if matches!(rises, [only] if !symbols.is_random(only)) || self.surely(rises, is_paid)? {
            return Ok(true);
        }
        let mean = self.moment(rises, 1, symbols)?;
        is_paid(&self.start.facts, &(self.moment(rises, 2, symbols)? - mean.pow(2, symbols.meter)?))
    }
}

impl Outcome {
    /// The value of `witness` afterwards, which is 0 if the run ends.
    pub fn after(&self, witness: &Witness, symbols: &Symbols) -> Checked<Poly> {
        at(witness, self.to, &self.frame, symbols)
    }
}

pub fn at(
    witness: &Witness,
    cell: Option<usize>,
    frame: &Frame,
    symbols: &Symbols,
) -> Checked<Poly> {
    let value = cell.and_then(|cell| witness.get(&cell));
    value.map_or(Ok(Poly::zero()), |value| frame.value(value, symbols))
}

pub fn is_step(program: &Program, location: usize) -> bool {
    matches!(program.action(location), Action::Step { .. })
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
            _ if is_step(program, frame.at) => return refuse("each step begins in a cell"),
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
    goals
        .into_iter()
        .try_for_each(|goal| judge.require(&frame.facts, goal, "the invariant is kept"))
}

fn after(refusal: Refusal, program: &Program, cell: &Cell) -> Refusal {
    let Refusal::NotShown(claim) = refusal else { return refusal };
    Refusal::NotShown(format!("{claim}, from `{}`", program.nodes()[cell.location].statement))
}
