//! The state of the depth-first search for the successors of one state of the chain, and the basic
//! operations from which that search is built. They evaluate an expression, set a *register*, which
//! holds a current value of the run, and *fork* the run into a path for each outcome of a choice or
//! draw.

use std::ops::Range;

use crate::explore::arrays::ArrayTable;
use crate::explore::cases::{CaseCache, ForkCase, Region};
use crate::explore::code::{Instruction, NARROW, Op};
use crate::explore::edges::EdgeBuilder;
use crate::explore::splits::MAX_VALUES;
use crate::explore::states::StateTable;
use crate::explore::words::{Word, WordPolynomial, is_irrational, is_open};
use crate::plan::{Counting, ListingPlan, LiveEntries, Shortcut};
use crate::solver::Chance;
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Meter, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::Location;

/// A run has reached a failure.
pub struct FailedRun {
    pub location: Location,
    pub registers: Box<[Word]>,
}

/// The values that one open draw may still have, by their numbers: `count` from `first` on, among
/// `total` that are equally likely.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: i32,
    pub(super) count: i32,
    pub(super) total: i32,
}

impl Span {
    /// The span of a run without such a draw.
    pub(super) const NONE: Self = Self { first: 0, count: 0, total: 0 };

    #[inline(always)]
    pub(super) fn is_open(self) -> bool {
        self.total != 0
    }
}

/// A run since its last state. Its probability is `chance` times that of the region or
/// of the span. It never has both.
#[derive(Clone, Copy)]
pub(super) struct PartialRun {
    pub(super) location: Location,
    pub(super) chance: Chance,
    pub(super) region: Region,
    pub(super) span: Span,
    /// How often it has passed the head of a loop with an open value.
    pub(super) rounds: u32,
    /// The product of the numbers of ways at its forks.
    pub(super) fan: u32,
}

/// A path that is still to be followed.
#[derive(Clone, Copy)]
pub(super) struct PendingRun {
    pub(super) path: PartialRun,
    /// The changes of registers that came before it.
    pub(super) changes: usize,
    pub(super) assignment: Option<(Symbol, Word)>,
}

/// What the value of a [`ForkCase`] is.
#[derive(Clone, Copy)]
pub(super) enum CaseMeaning<'a> {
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
    /// The last slow action, and the last draw that was left open or had tails.
    pub last_action: Location,
    pub last_wide_draw: Option<Location>,
    /// The value of each variable and array. Between states, every value is 0.
    pub(super) registers: Box<[Word]>,
    /// The registers that were changed, with their earlier values.
    pub(super) changes: Vec<(Symbol, Word)>,
    pub(super) forks: Vec<PendingRun>,
    /// Room for the row of a state, or for the arguments of a draw.
    pub(super) row: Box<[Word]>,
}

/// The search for the successors of one state.
pub(super) struct SuccessorSearch<'a> {
    pub(super) finder: &'a mut SuccessorFinder,
    pub(super) plan: &'a ListingPlan,
    pub(super) instructions: &'a [Instruction],
    pub(super) meter: &'a Meter,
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
            last_action: 0,
            last_wide_draw: None,
            registers: vec![0; size].into(),
            changes,
            forks,
            row,
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, register: Symbol, value: Word) {
        self.changes.push((register, self.registers[register]));
        self.registers[register] = value;
    }

    pub(super) fn undo(&mut self, kept: usize) {
        let (changes, mut last) = (self.changes.as_slice(), self.changes.len());
        while last > kept {
            last -= 1;
            self.registers[changes[last].0] = changes[last].1;
        }
        self.changes.truncate(kept);
    }
}

impl SuccessorSearch<'_> {
    #[inline(always)]
    pub(super) fn evaluate(&mut self, expression: &WordPolynomial) -> Attempt<Word> {
        self.finder.cases.value(expression, &self.finder.registers, self.meter)
    }

    /// The floor of a value, or the value itself if that is open.
    pub(super) fn floor(&mut self, value: &WordPolynomial) -> Attempt<Word> {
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

    pub(super) fn floor_of(&mut self, word: Word) -> Attempt<Word> {
        let words = &mut self.finder.cases.words;
        match word {
            _ if is_open(word) => Ok(word),
            _ if is_irrational(word) => in_steps(self.meter, |meter| words.floor(word, meter)),
            _ => Ok(words.of(words.number(word).floor())),
        }
    }

    pub(super) fn fork(
        &mut self,
        path: PartialRun,
        cases: Range<usize>,
        outcome: CaseMeaning,
    ) -> Attempt<()> {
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
                path: PartialRun { location, chance, region, fan, ..path },
                changes,
                assignment,
            });
        }
        Ok(())
    }

    /// Comes back to the same location with each value of an open register.
    pub(super) fn fix(&mut self, register: Symbol, path: PartialRun) -> Attempt<()> {
        let cases =
            self.finder.cases.list(self.finder.registers[register], path.region, self.meter)?;
        self.fork(path, cases, CaseMeaning::Value(register, path.location))
    }

    pub(super) fn edge_builder(&mut self, location: Location) -> EdgeBuilder<'_> {
        let SuccessorFinder { cases, states, registers, row, .. } = &mut *self.finder;
        let (stop, meter) = (self.instructions[location].stop(), self.meter);
        let is_end = matches!(self.instructions[location].op, Op::End);
        EdgeBuilder {
            graph: &self.plan.graph,
            location,
            is_end,
            is_averaged: self.plan.counting == Counting::OnAverage,
            stop,
            cases,
            states,
            registers,
            row,
            meter,
        }
    }
}
