//! Finds the successors of one state, by a depth-first search over the choices and draws until each
//! run reaches a stop point. An undo log restores the variables between one path and the next.

mod extended;

use std::ops::Range;

use super::arrays::ArrayTable;
use super::cases::{CaseCache, ForkCase, Region, UNDRAWN};
use super::code::{Instruction, Op, StopPoint, Stopping};
use super::edges::{EdgeBuilder, pay_bit};
use super::splits::MAX_VALUES;
use super::states::{StateKind, StateTable};
use super::words::{Word, WordPolynomial, is_irrational, is_open};
use crate::plan::{Counting, ListingPlan, LiveEntries, Shortcut};
use crate::solver::{CERTAIN, Chance, StateId};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Meter, Symbol};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::Location;

/// A uniform draw with more values than this stays open.
const NARROW: i64 = 12;
/// Once the forks since the last state make this many paths, a run becomes a state before it forks
/// again, unless a wide draw is open.
const MAX_FAN: u32 = 16;
/// With this many paths, a run becomes a state even if a wide draw is open.
const MAX_OPEN_FAN: u32 = 1 << 12;
/// A walk through an array becomes a state after this many actions, since it may never end.
const MAX_WALK: u64 = 1 << 14;

/// A run has reached a failure.
pub struct FailedRun {
    pub location: Location,
    pub registers: Box<[Word]>,
}

/// A run since its last state. Its probability is `chance` times that of the region.
#[derive(Clone, Copy)]
struct PartialRun {
    location: Location,
    chance: Chance,
    region: Region,
    /// The product of the numbers of ways at its forks.
    fan: u32,
}

/// A path that is still to be followed.
#[derive(Clone, Copy)]
struct PendingRun {
    path: PartialRun,
    /// The changes of registers that came before it.
    changes: usize,
    assignment: Option<(Symbol, Word)>,
}

/// What the value of a [`ForkCase`] is.
#[derive(Clone, Copy)]
enum CaseMeaning<'a> {
    /// The index of one of these successors.
    Arm(&'a [Location]),
    /// 1 for the first of two successors, and 0 for the second.
    Truth(&'a [Location]),
    /// The new value of this variable, after which the run goes on at this location.
    Value(Symbol, Location),
    /// Nothing: the run repeats its action in the region of the case.
    Again,
}

pub struct SuccessorFinder {
    pub cases: CaseCache,
    pub states: StateTable,
    pub arrays: ArrayTable,
    pub live_entries: Option<LiveEntries>,
    pub failed: Option<FailedRun>,
    /// The value of each variable and array. Between states, every value is 0.
    registers: Box<[Word]>,
    /// The registers that were changed, with their earlier values.
    changes: Vec<(Symbol, Word)>,
    forks: Vec<PendingRun>,
    /// Room for the row of a state, or for the arguments of a draw.
    row: Box<[Word]>,
}

/// The search for the successors of one state.
struct SuccessorSearch<'a> {
    finder: &'a mut SuccessorFinder,
    plan: &'a ListingPlan,
    instructions: &'a [Instruction],
    meter: &'a Meter,
}

impl SuccessorFinder {
    /// The meter is in steps.
    pub fn new(plan: &ListingPlan, meter: &Meter) -> Self {
        let live_entries = LiveEntries::find(plan, meter);
        let (states, arrays, changes, forks) = Default::default();
        let cases = CaseCache::new(if plan.graph.uses(Shortcut::Polytopes) {
            NARROW
        } else {
            MAX_VALUES as i64
        });
        let size = plan.graph.whole.len();
        let arguments = plan.graph.actions.iter().map(|action| action.polynomials().len());
        let row = vec![0; arguments.fold(2 * size + 1, usize::max)].into();
        Self {
            cases,
            states,
            arrays,
            live_entries,
            failed: None,
            registers: vec![0; size].into(),
            changes,
            forks,
            row,
        }
    }

    /// Gives a state of the frontier its edges. After an error or a failure it has none.
    pub fn list(
        &mut self,
        state: StateId,
        plan: &ListingPlan,
        instructions: &[Instruction],
        meter: &Meter,
    ) -> Attempt<()> {
        self.cases.limit_memory();
        let result = SuccessorSearch { finder: self, plan, instructions, meter }.list(state);
        self.states.close((result.is_ok() && self.failed.is_none()).then_some(state));
        self.forks.clear();
        self.undo(0);
        result
    }

    #[inline(always)]
    fn set(&mut self, register: Symbol, value: Word) {
        self.changes.push((register, self.registers[register]));
        self.registers[register] = value;
    }

    fn undo(&mut self, kept: usize) {
        let (changes, mut last) = (self.changes.as_slice(), self.changes.len());
        while last > kept {
            last -= 1;
            self.registers[changes[last].0] = changes[last].1;
        }
        self.changes.truncate(kept);
    }
}

impl SuccessorSearch<'_> {
    fn list(&mut self, state: StateId) -> Attempt<()> {
        let finder = &mut *self.finder;
        let mut path = PartialRun {
            location: self.plan.next_relevant[0],
            chance: CERTAIN,
            region: UNDRAWN,
            fan: 1,
        };
        let (place, instructions) =
            (finder.states.place(state, self.instructions), self.instructions);
        if let StateKind::At { location, values } | StateKind::Block { location, values, .. } =
            place
        {
            path.location = location;
            for (&variable, &value) in instructions[location].stop().variables.iter().zip(values) {
                finder.changes.push((variable, 0));
                finder.registers[variable] = value;
            }
        }
        match place {
            StateKind::Start => self.run(path, false)?,
            StateKind::At { .. } => self.run(path, true)?,
            StateKind::Block { variable, draw, .. } => {
                self.edge_builder(path.location).halve(variable, draw)?
            }
            StateKind::Spread { target, draw, last } => {
                pay_bit(&mut finder.states, &mut finder.cases.words, target, draw, last)
            }
        }
        while let Some(PendingRun { path, changes, assignment }) = self.finder.forks.pop() {
            self.finder.undo(changes);
            if let Some((register, value)) = assignment {
                self.finder.set(register, value);
            }
            self.run(path, false)?;
        }
        Ok(())
    }

    /// Follows a path until it stops or forks.
    fn run(&mut self, mut path: PartialRun, is_resumed: bool) -> Attempt<()> {
        let (instructions, mut ticks) = (self.instructions, 0);
        let result = loop {
            let Instruction { op, next, stop, .. } = &instructions[path.location];
            if let Some(stop) = stop
                && !(is_resumed && ticks == 0)
                && match stop.stopping {
                    Stopping::All => true,
                    Stopping::Walk => path.fan > 1 || path.region != UNDRAWN || ticks >= MAX_WALK,
                    Stopping::Pause => path.fan >= MAX_FAN && self.may_pause(stop, path),
                    Stopping::Stuck => false,
                }
            {
                self.stop(path)?;
                break Ok(());
            }
            ticks += 1;
            // What machine words cannot do is left to `take_slowly`, so that this loop stays tight.
            let registers = &self.finder.registers;
            match op {
                Op::Pass => {
                    path.location = next[0];
                    continue;
                }
                Op::Set(target, value) => {
                    if let Some(word) = value.small_value(registers) {
                        self.finder.set(*target, word);
                        path.location = next[0];
                        continue;
                    }
                }
                Op::Branch(test, relation) => {
                    if let Some(number) = test.numerator(registers) {
                        path.location = next[!relation.holds(number.cmp(&0)) as usize];
                        continue;
                    }
                }
                _ => {}
            }
            match self.take_slowly(path) {
                Ok(Some(next)) => path.location = next,
                Ok(None) => break Ok(()),
                // Only this run is held up, as a state that will stay on the frontier.
                Err(Stop::Unmet(_))
                    if self.plan.graph.is_extended
                        && stop.is_some()
                        && !(is_resumed && ticks == 1) =>
                {
                    break self.stop(path);
                }
                Err(stop) => break Err(stop),
            }
        };
        self.meter.charge(ticks + 4)?;
        result
    }

    /// Gives the edges for a run that becomes a state where it is.
    #[inline(always)]
    fn stop(&mut self, path: PartialRun) -> Attempt<()> {
        if path.region != UNDRAWN
            && let Some(open) =
                self.open_beside_irrational(&self.instructions[path.location].stop().cost.reads)
        {
            return self.fix(open, path);
        }
        if self.finder.live_entries.is_some() {
            self.drop_dead_entries(path.location)?;
        }
        let is_averaged = self.plan.counting == Counting::OnAverage;
        match self.edge_builder(path.location).add_edges(path.chance, path.region, is_averaged)? {
            Some(open) => self.fix(open, path),
            None => Ok(()),
        }
    }

    /// Takes the action at which `path` stands, and says where it goes on, unless it has forked or
    /// failed. An error leaves the run as it was.
    #[inline(never)]
    fn take_slowly(&mut self, path: PartialRun) -> Attempt<Option<Location>> {
        let Instruction { op, reads, next, .. } = &self.instructions[path.location];
        if path.region != UNDRAWN
            && let Some(open) = self.open_beside_irrational(reads)
        {
            return self.fix(open, path).map(|()| None);
        }
        match op {
            Op::Pass => return Ok(Some(next[0])),
            Op::Set(target, value) => {
                let value = self.evaluate(value)?;
                self.finder.set(*target, value);
                return Ok(Some(next[0]));
            }
            Op::Floor(target, value) => {
                let word = self.floor(value)?;
                if !is_open(word) {
                    self.finder.set(*target, word);
                    return Ok(Some(next[0]));
                }
                let cases = self.finder.cases.floor(word, path.region, self.meter)?;
                self.fork(path, cases, CaseMeaning::Value(*target, next[0]))?;
            }
            Op::Branch(test, relation) => {
                let word = self.evaluate(test)?;
                if !is_open(word) {
                    let sign = self.finder.cases.words.sign(word)?;
                    return Ok(Some(next[!relation.holds(sign) as usize]));
                }
                let cases = self.finder.cases.test(word, *relation, path.region, self.meter)?;
                self.fork(path, cases, CaseMeaning::Truth(next))?;
            }
            Op::Random(target, arguments) => self.draw(path, *target, arguments, next)?,
            Op::Extended(op, operands) => {
                return Ok(if self.extended(op, operands, path)? { Some(next[0]) } else { None });
            }
            Op::Fail => {
                let registers = self.finder.registers.clone();
                self.finder.failed = Some(FailedRun { location: path.location, registers });
                self.finder.forks.clear();
            }
            Op::End | Op::Unknown => return unmet("a value depends on a parameter"),
        }
        Ok(None)
    }

    /// One of `variables` that is open, if another is irrational. No word can combine the two.
    fn open_beside_irrational(&self, variables: &[Symbol]) -> Option<Symbol> {
        let registers = &self.finder.registers;
        variables.iter().find(|&&variable| is_irrational(registers[variable]))?;
        variables.iter().copied().find(|&variable| is_open(registers[variable]))
    }

    #[inline(always)]
    fn evaluate(&mut self, expression: &WordPolynomial) -> Attempt<Word> {
        self.finder.cases.value(expression, &self.finder.registers, self.meter)
    }

    /// The floor of a value, or the value itself if that is open.
    fn floor(&mut self, value: &WordPolynomial) -> Attempt<Word> {
        match value.numerator(&self.finder.registers) {
            Some(number) => {
                Ok(self.finder.cases.words.of(number.div_euclid(value.denominator).into()))
            }
            None => {
                let word = self.evaluate(value)?;
                self.floor_of(word)
            }
        }
    }

    fn floor_of(&mut self, word: Word) -> Attempt<Word> {
        let words = &mut self.finder.cases.words;
        match word {
            _ if is_open(word) => Ok(word),
            _ if is_irrational(word) => in_steps(self.meter, |meter| words.floor(word, meter)),
            _ => Ok(words.of(words.number(word).floor())),
        }
    }

    fn fork(&mut self, path: PartialRun, cases: Range<usize>, outcome: CaseMeaning) -> Attempt<()> {
        let SuccessorFinder { cases: known, states, forks, changes, .. } = &mut *self.finder;
        let (cases, changes) = (&known.table[cases], changes.len());
        let (fan, mut index) = (path.fan.saturating_mul(cases.len() as u32), cases.len());
        while index > 0 {
            index -= 1;
            let ForkCase { value, chance, region } = cases[index];
            let (location, assignment) = match outcome {
                CaseMeaning::Arm(next) => (next[value as usize], None),
                CaseMeaning::Truth(next) => (next[1 - value as usize], None),
                CaseMeaning::Value(register, next) => (next, Some((register, value))),
                CaseMeaning::Again => (path.location, None),
            };
            let chance = states.chain.chances.product(path.chance, chance);
            forks.push(PendingRun {
                path: PartialRun { location, chance, region, fan },
                changes,
                assignment,
            });
        }
        Ok(())
    }

    /// Comes back to the same location with each value of an open register.
    fn fix(&mut self, register: Symbol, path: PartialRun) -> Attempt<()> {
        let cases =
            self.finder.cases.list(self.finder.registers[register], path.region, self.meter)?;
        self.fork(path, cases, CaseMeaning::Value(register, path.location))
    }

    fn draw(
        &mut self,
        path: PartialRun,
        target: Option<Symbol>,
        arguments: &[WordPolynomial],
        next: &[Location],
    ) -> Attempt<()> {
        for (index, argument) in arguments.iter().enumerate() {
            if let Some(&open) =
                argument.reads.iter().find(|&&variable| is_open(self.finder.registers[variable]))
            {
                return self.fix(open, path);
            }
            self.finder.row[index] = self.evaluate(argument)?;
        }
        let SuccessorFinder { cases, states, row, .. } = &mut *self.finder;
        let action = (path.location, &self.plan.graph.actions[path.location]);
        let (arguments, chances) = (&row[..arguments.len()], &mut states.chain.chances);
        let cases = cases.draw(action, arguments, path.region, chances, self.meter)?;
        self.fork(
            path,
            cases,
            target.map_or(CaseMeaning::Arm(next), |variable| CaseMeaning::Value(variable, next[0])),
        )
    }

    fn may_pause(&self, stop: &StopPoint, path: PartialRun) -> bool {
        path.fan >= MAX_OPEN_FAN
            || !stop.variables.iter().any(|&variable| is_open(self.finder.registers[variable]))
    }

    fn edge_builder(&mut self, location: Location) -> EdgeBuilder<'_> {
        let SuccessorFinder { cases, states, registers, row, .. } = &mut *self.finder;
        let (stop, meter) = (self.instructions[location].stop(), self.meter);
        let is_end = matches!(self.instructions[location].op, Op::End);
        EdgeBuilder {
            graph: &self.plan.graph,
            location,
            is_end,
            stop,
            cases,
            states,
            registers,
            row,
            meter,
        }
    }
}
