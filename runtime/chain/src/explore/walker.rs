//! Follows all runs from one state to the next ones.

use std::ops::Range;

use super::arrival::{Arrival, pay_bit};
use super::cases::{Case, Cases, Region, UNDRAWN};
use super::code::{Line, Op, Stop};
use super::splits::MAX_VALUES;
use super::states::{Place, States};
use super::words::{Expression, Word, is_open};
use crate::plan::{Counting, Plan, Shortcut};
use crate::solver::{CERTAIN, Chance, State};
use prob_loop_model::algebra::{Meter, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::Location;

/// A uniform draw with more values than this stays open.
const NARROW: i64 = 12;
/// A run that is one of this many stops before it forks again, unless a wide draw is open.
const MAX_FAN: u32 = 16;
/// A run that is one of this many stops even then.
const MAX_OPEN_FAN: u32 = 1 << 12;

/// A run has reached a failure.
pub struct Failed {
    pub location: Location,
    pub registers: Box<[Word]>,
}

/// A run since its last state. Its probability is `chance` times that of the region.
#[derive(Clone, Copy)]
struct Path {
    location: Location,
    chance: Chance,
    region: Region,
    /// The product of the numbers of ways at its forks.
    fan: u32,
}

/// A path that is still to be followed.
#[derive(Clone, Copy)]
struct Fork {
    path: Path,
    /// The changes of registers that came before it.
    changes: usize,
    assignment: Option<(Symbol, Word)>,
}

/// What the value of a [`Case`] is.
#[derive(Clone, Copy)]
enum Outcome<'a> {
    /// The index of one of these successors.
    Arm(&'a [Location]),
    /// 1 for the first of two successors, and 0 for the second.
    Truth(&'a [Location]),
    /// That of a variable, with which the run goes on somewhere.
    Value(Symbol, Location),
}

pub struct Walker {
    pub cases: Cases,
    pub states: States,
    pub failed: Option<Failed>,
    /// One for each variable. Between states all are 0.
    registers: Box<[Word]>,
    /// The registers that were changed, with their earlier values.
    changes: Vec<(Symbol, Word)>,
    forks: Vec<Fork>,
    /// Room for the row of a state, or for the arguments of a draw.
    row: Box<[Word]>,
}

/// A walker at work.
struct Walk<'a> {
    walker: &'a mut Walker,
    plan: &'a Plan,
    lines: &'a [Line],
    meter: &'a Meter,
}

impl Walker {
    pub fn new(plan: &Plan) -> Self {
        let (states, changes, forks) = Default::default();
        let cases = Cases::new(if plan.source.uses(Shortcut::Polytopes) {
            NARROW
        } else {
            MAX_VALUES as i64
        });
        let size = plan.source.whole.len();
        let arguments = plan.source.actions.iter().map(|action| action.polynomials().len());
        let row = vec![0; arguments.fold(2 * size + 1, usize::max)].into();
        Self { cases, states, failed: None, registers: vec![0; size].into(), changes, forks, row }
    }

    /// Gives a state of the frontier its edges. After an error or a failure it has none.
    pub fn list(
        &mut self,
        state: State,
        plan: &Plan,
        lines: &[Line],
        meter: &Meter,
    ) -> Attempt<()> {
        self.cases.tidy();
        let result = Walk { walker: self, plan, lines, meter }.list(state);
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

impl Walk<'_> {
    fn list(&mut self, state: State) -> Attempt<()> {
        let walker = &mut *self.walker;
        let mut path =
            Path { location: self.plan.landings[0], chance: CERTAIN, region: UNDRAWN, fan: 1 };
        let (place, lines) = (walker.states.place(state, self.lines), self.lines);
        if let Place::At { location, values } | Place::Block { location, values, .. } = place {
            path.location = location;
            for (&variable, &value) in lines[location].stop().variables.iter().zip(values) {
                walker.changes.push((variable, 0));
                walker.registers[variable] = value;
            }
        }
        match place {
            Place::Start => self.run(path, false)?,
            Place::At { .. } => self.run(path, true)?,
            Place::Block { variable, draw, .. } => {
                self.arrival(path.location).halve(variable, draw)?
            }
            Place::Spread { target, draw, last } => {
                pay_bit(&mut walker.states, &mut walker.cases.words, target, draw, last)
            }
        }
        while let Some(Fork { path, changes, assignment }) = self.walker.forks.pop() {
            self.walker.undo(changes);
            if let Some((register, value)) = assignment {
                self.walker.set(register, value);
            }
            self.run(path, false)?;
        }
        Ok(())
    }

    /// Follows a path until it stops or forks.
    fn run(&mut self, mut path: Path, is_resumed: bool) -> Attempt<()> {
        let mut ticks = 0;
        let result = loop {
            let Line { op, next, stop } = &self.lines[path.location];
            if let Some(stop) = stop
                && !(is_resumed && ticks == 0)
                && (!stop.is_optional || (path.fan >= MAX_FAN && self.may_pause(stop, path)))
            {
                let is_averaged = self.plan.counting == Counting::OnAverage;
                break match self.arrival(path.location).lead(
                    path.chance,
                    path.region,
                    is_averaged,
                )? {
                    Some(open) => self.fix(open, path),
                    None => Ok(()),
                };
            }
            ticks += 1;
            path.location = match op {
                Op::Pass => next[0],
                Op::Set(target, value) => {
                    let value = self.evaluate(value)?;
                    self.walker.set(*target, value);
                    next[0]
                }
                Op::Floor(target, value) => match self.floor(value)? {
                    word if is_open(word) => {
                        let cases = self.walker.cases.floor(word, path.region, self.meter)?;
                        break self.fork(path, cases, Outcome::Value(*target, next[0]));
                    }
                    word => {
                        self.walker.set(*target, word);
                        next[0]
                    }
                },
                Op::Branch(test, relation) => {
                    let sign = match test.numerator(&self.walker.registers) {
                        Some(number) => number.cmp(&0),
                        None => match self.evaluate(test)? {
                            word if is_open(word) => {
                                let cases = self.walker.cases.test(
                                    word,
                                    *relation,
                                    path.region,
                                    self.meter,
                                )?;
                                break self.fork(path, cases, Outcome::Truth(next));
                            }
                            word => self.walker.cases.words.sign(word),
                        },
                    };
                    next[!relation.holds(sign) as usize]
                }
                Op::Random(target, arguments) => break self.draw(path, *target, arguments, next),
                Op::Fail => {
                    let registers = self.walker.registers.clone();
                    self.walker.failed = Some(Failed { location: path.location, registers });
                    self.walker.forks.clear();
                    break Ok(());
                }
                Op::End | Op::Unknown => break unmet("a value depends on a parameter"),
            };
        };
        self.meter.charge(ticks + 4)?;
        result
    }

    #[inline(always)]
    fn evaluate(&mut self, expression: &Expression) -> Attempt<Word> {
        self.walker.cases.value(expression, &self.walker.registers, self.meter)
    }

    /// The floor of a value, or the value itself if that is open.
    fn floor(&mut self, value: &Expression) -> Attempt<Word> {
        let floor = match value.numerator(&self.walker.registers) {
            Some(number) => number.div_euclid(value.denominator).into(),
            None => match self.evaluate(value)? {
                word if is_open(word) => return Ok(word),
                word => self.walker.cases.words.number(word).floor(),
            },
        };
        Ok(self.walker.cases.words.of(floor))
    }

    fn fork(&mut self, path: Path, cases: Range<usize>, outcome: Outcome) -> Attempt<()> {
        let Walker { cases: known, states, forks, changes, .. } = &mut *self.walker;
        let (cases, changes) = (&known.all[cases], changes.len());
        let (fan, mut index) = (path.fan.saturating_mul(cases.len() as u32), cases.len());
        while index > 0 {
            index -= 1;
            let Case { value, chance, region } = cases[index];
            let (location, assignment) = match outcome {
                Outcome::Arm(next) => (next[value as usize], None),
                Outcome::Truth(next) => (next[1 - value as usize], None),
                Outcome::Value(register, next) => (next, Some((register, value))),
            };
            let chance = states.chain.chances.product(path.chance, chance);
            forks.push(Fork { path: Path { location, chance, region, fan }, changes, assignment });
        }
        Ok(())
    }

    /// Comes back to the same location with each value of an open register.
    fn fix(&mut self, register: Symbol, path: Path) -> Attempt<()> {
        let cases =
            self.walker.cases.list(self.walker.registers[register], path.region, self.meter)?;
        self.fork(path, cases, Outcome::Value(register, path.location))
    }

    fn draw(
        &mut self,
        path: Path,
        target: Option<Symbol>,
        arguments: &[Expression],
        next: &[Location],
    ) -> Attempt<()> {
        for (index, argument) in arguments.iter().enumerate() {
            if let Some(&open) =
                argument.reads.iter().find(|&&variable| is_open(self.walker.registers[variable]))
            {
                return self.fix(open, path);
            }
            self.walker.row[index] = self.evaluate(argument)?;
        }
        let Walker { cases, states, row, .. } = &mut *self.walker;
        let action = (path.location, &self.plan.source.actions[path.location]);
        let (arguments, chances) = (&row[..arguments.len()], &mut states.chain.chances);
        let cases = cases.draw(action, arguments, path.region, chances, self.meter)?;
        self.fork(
            path,
            cases,
            target.map_or(Outcome::Arm(next), |variable| Outcome::Value(variable, next[0])),
        )
    }

    fn may_pause(&self, stop: &Stop, path: Path) -> bool {
        path.fan >= MAX_OPEN_FAN
            || !stop.variables.iter().any(|&variable| is_open(self.walker.registers[variable]))
    }

    fn arrival(&mut self, location: Location) -> Arrival<'_> {
        let Walker { cases, states, registers, row, .. } = &mut *self.walker;
        let (stop, meter) = (self.lines[location].stop(), self.meter);
        let is_end = matches!(self.lines[location].op, Op::End);
        Arrival {
            source: &self.plan.source,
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
