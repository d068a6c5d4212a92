//! Takes a run through the operations on arrays, the functions such as `sqrt`, and the draws
//! with tails. The search for the successors of a state needs this for the actions that go beyond
//! polynomials and simple draws.

use super::search::{CaseMeaning, PartialRun, SuccessorFinder, SuccessorSearch};
use crate::explore::arrays::ticks_to_write;
use crate::explore::cases::NO_TAIL;
use crate::explore::code::ExtendedOp;
use crate::explore::functions::reduce;
use crate::explore::reals::undecided;
use crate::explore::words::{TABLE, Word, WordPolynomial, is_open};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Action, Function, Law, Location, Value};

impl SuccessorSearch<'_> {
    /// Takes the action at which `path` stands. `false` if the run has forked instead.
    #[inline(never)]
    pub(super) fn extended(
        &mut self,
        op: &ExtendedOp,
        operands: &[WordPolynomial],
        path: PartialRun,
    ) -> Attempt<bool> {
        let graph = &self.plan.graph;
        let function = match &graph.actions[path.location] {
            Action::Set { value: Value::Apply(function), .. } => Some(function),
            _ => None,
        };
        let is_quotient =
            matches!(function, Some(Function::Quotient(_) | Function::FloorQuotient(_)));
        let mut place = 0;
        while place < operands.len() {
            // Dividing by a number keeps an open value linear.
            let word = match self.evaluate(&operands[place])? {
                word if is_open(word) && !(is_quotient && place == 0) => {
                    let Some(word) = self.settle(word, &operands[place], path)? else {
                        return Ok(false);
                    };
                    word
                }
                word => word,
            };
            self.finder.row[place] = word;
            place += 1;
        }
        let mut ticks = operands.len() as u64;
        let SuccessorFinder { cases, arrays, registers, row, .. } = &mut *self.finder;
        let held = |array| (registers[graph.symbol_of(array)], graph.arrays[array].length);
        let (target, word) = match *op {
            ExtendedOp::Entry(target, array) => {
                let (entries, length) = held(array);
                (target, arrays.entry(entries, length, index(row[0], length)?))
            }
            ExtendedOp::Reduce(target, array, reduction) => {
                (target, reduce(reduction, held(array), arrays, &mut cases.words, self.meter)?)
            }
            ExtendedOp::Fill(array) => {
                let length = graph.arrays[array].length;
                ticks += ticks_to_write(length);
                let entries = match row[..operands.len()] {
                    [entry] => arrays.repeated(entry, length),
                    ref entries => arrays.of(entries),
                };
                (graph.symbol_of(array), entries)
            }
            ExtendedOp::Store(array) => {
                let (entries, length) = held(array);
                ticks += ticks_to_write(length);
                (
                    graph.symbol_of(array),
                    arrays.with(entries, length, index(row[0], length)?, row[1]),
                )
            }
            ExtendedOp::Apply(target) => {
                let function = function.expect("the action applies a function");
                let mut word =
                    cases.apply((path.location, function), &row[..operands.len()], self.meter)?;
                ticks += 2;
                if let Function::FloorQuotient(_) = function {
                    word = self.floor_of(word)?;
                    if is_open(word) {
                        let cases = self.finder.cases.floor(word, path.region, self.meter)?;
                        let next = self.instructions[path.location].next[0];
                        return self
                            .fork(path, cases, CaseMeaning::Value(target, next))
                            .map(|()| false);
                    }
                }
                (target, word)
            }
            ExtendedOp::Draw(target, tails) => {
                return self.tailed_draw(target, tails, operands.len(), path).map(|()| false);
            }
        };
        self.meter.charge(ticks)?;
        self.finder.set(target, word);
        Ok(true)
    }

    /// The number that the open `word` of `operand` is. If it can be several, the run forks instead.
    fn settle(
        &mut self,
        word: Word,
        operand: &WordPolynomial,
        path: PartialRun,
    ) -> Attempt<Option<Word>> {
        let mut open = operand.reads.iter().filter(|&&read| is_open(self.finder.registers[read]));
        if let (Some(&register), None) = (open.next(), open.next()) {
            return self.fix(register, path).map(|()| None);
        }
        // A remainder of a wide draw has far fewer values than the draw.
        let cases = self.finder.cases.list(word, path.region, self.meter)?;
        if cases.len() == 1 {
            return Ok(Some(self.finder.cases.table[cases.start].value));
        }
        self.fork(path, cases, CaseMeaning::Again).map(|()| None)
    }

    /// The first `count` words of the row are the arguments of the draw.
    fn tailed_draw(
        &mut self,
        target: Symbol,
        tails: [Location; 2],
        count: usize,
        path: PartialRun,
    ) -> Attempt<()> {
        self.finder.last_wide_draw = Some(path.location);
        let SuccessorFinder { cases, states, registers, row, .. } = &mut *self.finder;
        let (graph, location, chances) =
            (&self.plan.graph, path.location, &mut states.chain.chances);
        let (action, next) = (&graph.actions[location], self.instructions[location].next[0]);
        let arguments = &row[..count];
        if let (Some((_, Law::Binomial { .. })), [trials, ..]) = (action.draw(), arguments)
            && i64::from(*trials) <= graph.few_values()
        {
            let found =
                cases.draw((location, action), arguments, path.region, chances, self.meter)?;
            return self.fork(path, found, CaseMeaning::Value(target, next));
        }
        let tail = graph.tail_at(location).map(|(tail, _)| (tail, registers[target]));
        let found = cases.tailed_draw(
            (graph, location),
            arguments,
            tail,
            path.region,
            chances,
            self.meter,
        )?;
        for (case, location) in found.clone().zip(tails) {
            if self.finder.cases.table[case].value != NO_TAIL {
                self.fork(path, case..case + 1, CaseMeaning::Value(target, location))?;
            }
        }
        self.fork(path, found.start + tails.len()..found.end, CaseMeaning::Value(target, next))
    }

    /// Sets the entries to 0 that nothing reads from `location` on.
    pub(super) fn drop_dead_entries(&mut self, location: Location) -> Attempt<()> {
        let SuccessorFinder { arrays, live_entries, registers, changes, .. } = &mut *self.finder;
        let value = |variable: Symbol| Some(registers[variable]).filter(|word| *word < TABLE);
        let live = live_entries.as_ref().and_then(|live| live.at(self.plan, location, &value));
        let Some(live) = live else { return Ok(()) };
        let (graph, mut ticks) = (&self.plan.graph, 4);
        for &symbol in &self.instructions[location].stop().variables {
            if let Some(array) = graph.array_at(symbol) {
                let (length, first) = (graph.arrays[array].length, graph.first_entry(array));
                changes.push((symbol, registers[symbol]));
                registers[symbol] =
                    arrays.keeping(registers[symbol], length, first, live, &mut ticks);
            }
        }
        Ok(self.meter.charge(ticks)?)
    }
}

/// Tests have shown that `word` is whole and in range, and no expression passes those.
#[inline(always)]
fn index(word: Word, length: usize) -> Attempt<usize> {
    if (word as usize) < length { Ok(word as usize) } else { undecided() }
}
