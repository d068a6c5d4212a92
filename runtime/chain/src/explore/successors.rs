//! Finds the successors of one state, which give its edges in the chain. A depth-first search goes
//! over the choices and draws until each run reaches a *stop point*, a location at which it may
//! become a state. An undo log restores the variables between one path and the next. A value is
//! *open* while it still depends on a wide draw whose values are not listed.

mod extended;
mod search;
mod span;

use search::{CaseMeaning, PartialRun, PendingRun, Span, SuccessorSearch};
pub use search::{FailedRun, SuccessorFinder};

use super::cases::UNDRAWN;
use super::code::{Instruction, Op, StopPoint, Stopping};
use super::edges::pay_bit;
use super::splits::too_many;
use super::states::StateKind;
use super::words::{WordPolynomial, is_irrational, is_open};
use crate::plan::ListingPlan;
use crate::solver::{CERTAIN, StateId};
use prob_loop_model::algebra::{Meter, Symbol};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::Location;

/// Once the forks since the last state make this many paths, a run becomes a state before it forks
/// again, unless a wide draw is open.
const MAX_FAN: u32 = 16;
/// With this many paths, a run becomes a state even if a wide draw is open.
const MAX_OPEN_FAN: u32 = 1 << 12;
/// A run with an open value passes the heads of loops at most this often.
const MAX_OPEN_ROUNDS: u32 = 32;
/// A walk through an array becomes a state after this many actions, since it may never end.
const MAX_WALK: u64 = 1 << 14;

impl SuccessorFinder {
    /// Gives a state of the frontier its edges. After an error or a failure it has none.
    pub fn list(
        &mut self,
        state: StateId,
        plan: &ListingPlan,
        instructions: &[Instruction],
        meter: &Meter,
    ) -> Attempt<()> {
        self.cases.limit_memory();
        self.last_wide_draw = None;
        let result = SuccessorSearch { finder: self, plan, instructions, meter }.list(state);
        self.states.close((result.is_ok() && self.failed.is_none()).then_some(state));
        self.forks.clear();
        self.undo(0);
        result
    }
}

impl SuccessorSearch<'_> {
    fn list(&mut self, state: StateId) -> Attempt<()> {
        let finder = &mut *self.finder;
        let mut path = PartialRun {
            location: self.plan.next_relevant[0],
            chance: CERTAIN,
            region: UNDRAWN,
            span: Span::NONE,
            rounds: 0,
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
            StateKind::Block { variable, stride, count, .. } => {
                self.edge_builder(path.location).split(variable, stride, count)?
            }
            StateKind::Hull { .. } => return too_many(),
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
            let Instruction { op, next, stop, uniform, .. } = &instructions[path.location];
            if let Some(stop) = stop
                && !(is_resumed && ticks == 0)
                && match stop.stopping {
                    Stopping::All => true,
                    Stopping::Closed => {
                        path.rounds += 1;
                        path.rounds > MAX_OPEN_ROUNDS || !self.holds_open_value(stop)
                    }
                    Stopping::Walk => {
                        let is_drawn = path.region != UNDRAWN || path.span.is_open();
                        path.fan > 1 || is_drawn || ticks >= MAX_WALK
                    }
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
            if (path.span.is_open() || uniform.is_some()) && self.take_on_span(&mut path)? {
                ticks += 2;
                continue;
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
    fn stop(&mut self, mut path: PartialRun) -> Attempt<()> {
        if self.finder.live_entries.is_some() {
            self.drop_dead_entries(path.location)?;
        }
        if path.span.is_open() && self.stop_on_span(&mut path)? {
            return Ok(());
        }
        if path.region != UNDRAWN
            && let Some(open) =
                self.open_beside_irrational(&self.instructions[path.location].stop().cost.reads)
        {
            return self.fix(open, path);
        }
        let stop = self.instructions[path.location].stop();
        if self.plan.graph.keeps_draws_open && self.holds_open_value(stop) {
            return self.edge_builder(path.location).add_hull(path.chance, path.region);
        }
        match self.edge_builder(path.location).add_edges(path.chance, path.region)? {
            Some(open) => self.fix(open, path),
            None => Ok(()),
        }
    }

    /// Takes the action at which `path` stands, and says where it goes on, unless it has forked or
    /// failed. An error leaves the run as it was.
    #[inline(never)]
    fn take_slowly(&mut self, path: PartialRun) -> Attempt<Option<Location>> {
        let Instruction { op, reads, next, .. } = &self.instructions[path.location];
        self.finder.last_action = path.location;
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
            Op::Random(target, arguments) => self.take_draw(path, *target, arguments, next)?,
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

    fn take_draw(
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
        let found = cases.draw(action, arguments, path.region, chances, self.meter);
        if found.as_ref().map_or(true, |found| cases.table[found.start].region != path.region) {
            self.finder.last_wide_draw = Some(path.location);
        }
        self.fork(
            path,
            found?,
            target.map_or(CaseMeaning::Arm(next), |variable| CaseMeaning::Value(variable, next[0])),
        )
    }

    fn may_pause(&self, stop: &StopPoint, path: PartialRun) -> bool {
        (path.fan >= MAX_OPEN_FAN && !self.plan.graph.keeps_draws_open)
            || !self.holds_open_value(stop)
    }

    fn holds_open_value(&self, stop: &StopPoint) -> bool {
        stop.variables.iter().any(|&variable| is_open(self.finder.registers[variable]))
    }
}
