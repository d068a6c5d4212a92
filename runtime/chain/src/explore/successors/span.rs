//! Follows a run with just one open draw in machine words, which is many times quicker than with
//! polynomials and polytopes.
//!
//! The values of the draw are numbered from 0, and those that the run may still have are a *span* of
//! these numbers. Each open value is a *line* in that number, so a test cuts a span into at most
//! three. Whatever is not linear turns the span into a region, and the lines into polynomials.

use super::search::{PartialRun, PendingRun, Span, SuccessorSearch};
use crate::explore::cases::UNDRAWN;
use crate::explore::code::{ExtendedOp, Instruction, Op};
use crate::explore::edges::ValueRange;
use crate::explore::splits::MAX_VALUES;
use crate::explore::words::{Line, WordPolynomial, is_line};
use crate::plan::{Counting, Shortcut};
use crate::solver::Chance;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Location, Relation};

impl SuccessorSearch<'_> {
    /// Takes the action at which `path` stands, if that opens a span or is linear in one. Otherwise
    /// it leaves `path` such that the general code can take the action.
    #[inline(never)]
    pub(super) fn take_on_span(&mut self, path: &mut PartialRun) -> Attempt<bool> {
        let Instruction { op, next, uniform, .. } = &self.instructions[path.location];
        let (registers, words) = (&self.finder.registers, &mut self.finder.cases.words);
        let assignment = match (op, uniform.as_deref()) {
            (Op::Random(Some(target), _), Some([low, high])) if !path.span.is_open() => {
                let ends = low.small_value(registers).zip(high.small_value(registers));
                let Some((low, high)) = ends.filter(|_| path.region == UNDRAWN) else {
                    return Ok(false);
                };
                let total = high - low + 1;
                if i64::from(total) <= self.finder.cases.narrow {
                    return Ok(false);
                }
                self.finder.last_wide_draw = Some(path.location);
                path.span = Span { first: 0, count: total, total };
                let line = Line { offset: low.into(), slope: 1 };
                self.finder.cases.words.of_line(line).map(|word| (*target, word))
            }
            (Op::Set(target, value), _) if value.denominator == 1 => {
                let word = value.line(registers, words).and_then(|line| words.of_line(line));
                word.map(|word| (*target, word))
            }
            (Op::Branch(test, relation), _) => {
                if let Some(line) = test.line(registers, words) {
                    self.cut_span(path, line, *relation, next);
                    return Ok(true);
                }
                None
            }
            _ => None,
        };
        if let Some((target, word)) = assignment {
            self.finder.set(target, word);
            path.location = next[0];
            return Ok(true);
        }
        let needs_region = match op {
            Op::Set(_, value) | Op::Floor(_, value) | Op::Branch(value, _) => {
                self.reads_line(value)
            }
            Op::Extended(ExtendedOp::Draw(..), _) => true,
            Op::Random(_, operands) | Op::Extended(_, operands) => {
                uniform.is_some() || operands.iter().any(|operand| self.reads_line(operand))
            }
            Op::Pass | Op::Fail | Op::End | Op::Unknown => false,
        };
        if needs_region {
            self.close_span(path)?;
        }
        Ok(false)
    }

    /// Gives the edges for a run with a span that becomes a state where it is. Otherwise it closes
    /// the span, and returns `false`.
    pub(super) fn stop_on_span(&mut self, path: &mut PartialRun) -> Attempt<bool> {
        let (stop, graph) = (self.instructions[path.location].stop(), &self.plan.graph);
        let (registers, words) = (&self.finder.registers, &mut self.finder.cases.words);
        let mut open = stop.variables.iter().copied().filter(|&held| is_line(registers[held]));
        let (variable, second) = (open.next(), open.next());
        let Span { first, count, total } = path.span;
        let (first, last) = (i64::from(first), i64::from(first + count - 1));
        let has_open_cost = stop.cost.reads.iter().any(|&read| is_line(registers[read]));
        match (variable, second, has_open_cost) {
            (None, _, false) => {
                let chance = self.share_of_span(path);
                self.edge_builder(path.location).add_edges(chance, UNDRAWN)?;
                return Ok(true);
            }
            _ if count == 1 => {}
            (Some(variable), None, false) if graph.uses(Shortcut::Blocks) => {
                let line = words.line(registers[variable]);
                let least = line.at(first).min(line.at(last));
                let (first, stride) = (words.of_whole(least), words.of_whole(line.slope.abs()));
                let range = ValueRange { first, stride, count: count.into() };
                self.edge_builder(path.location).add_range(variable, range, path.chance, total)?;
                return Ok(true);
            }
            (None, _, true) if self.plan.counting == Counting::OnAverage => {
                if let Some(line) = stop.cost.line(registers, words) {
                    let middle = Rational::from(line.slope) * Rational::new(first + last, 2);
                    let mean = middle + Rational::from(line.offset);
                    let cost = words.of(mean / Rational::from(stop.cost.denominator));
                    let chance = self.share_of_span(path);
                    self.edge_builder(path.location).add_edge(chance, cost)?;
                    return Ok(true);
                }
            }
            (Some(_), ..) if count as usize <= MAX_VALUES => {
                let fan = path.fan.saturating_mul(count as u32);
                for first in (first..=last).rev() {
                    let span = Span { first: first as i32, count: 1, total };
                    self.postpone(PartialRun { span, fan, ..*path });
                }
                return Ok(true);
            }
            _ => {}
        }
        self.close_span(path).map(|()| false)
    }

    /// Goes on with one part of the span on which a test has one result, and leaves the others for later.
    fn cut_span(
        &mut self,
        path: &mut PartialRun,
        line: Line,
        relation: Relation,
        next: &[Location],
    ) {
        let (first, end) =
            (i64::from(path.span.first), i64::from(path.span.first + path.span.count));
        // The sign of the line is the same before its root, at it, and after it.
        let (root, is_whole, sign) = match line.slope.signum() {
            0 => (end, false, -line.offset.signum()),
            sign => {
                let (above, below) = (-line.offset * sign, line.slope * sign);
                (above.div_euclid(below), above % below == 0, sign)
            }
        };
        let cuts = [first, root + i64::from(!is_whole), root + 1, end];
        let (mut parts, mut length) = ([(0, 0, false); 3], 0);
        for part in 0..3 {
            let (from, to) = (cuts[part].clamp(first, end), cuts[part + 1].clamp(first, end));
            let holds = relation.holds(((part as i64 - 1) * sign).cmp(&0));
            if from < to && length > 0 && parts[length - 1].2 == holds {
                parts[length - 1].1 = to;
            } else if from < to {
                (parts[length], length) = ((from, to, holds), length + 1);
            }
        }
        path.fan = path.fan.saturating_mul(length as u32);
        while length > 0 {
            length -= 1;
            let (from, to, holds) = parts[length];
            (path.span.first, path.span.count) = (from as i32, (to - from) as i32);
            path.location = next[usize::from(!holds)];
            if length > 0 {
                self.postpone(*path);
            }
        }
    }

    /// Turns the lines into numbers if the span has one value, and otherwise into polynomials on a region.
    fn close_span(&mut self, path: &mut PartialRun) -> Attempt<()> {
        let Span { first, count, total } = path.span;
        if count == 1 {
            path.chance = self.share_of_span(path);
        } else {
            path.region = self.finder.cases.of_span([first, count, total], self.meter)?;
        }
        path.span = Span::NONE;
        self.meter.charge(self.finder.changes.len() as u64 / 4)?;
        for change in 0..self.finder.changes.len() {
            let (register, cases) = (self.finder.changes[change].0, &mut self.finder.cases);
            if is_line(self.finder.registers[register]) {
                let line = cases.words.line(self.finder.registers[register]);
                let word = match count {
                    1 => cases.words.of_whole(line.at(first.into())),
                    _ => cases.of_line(line, self.meter)?,
                };
                self.finder.set(register, word);
            }
        }
        Ok(())
    }

    /// The probability of a run with its span.
    fn share_of_span(&mut self, path: &PartialRun) -> Chance {
        let chances = &mut self.finder.states.chain.chances;
        let share = chances.ratio(path.span.count.into(), path.span.total.into());
        chances.product(path.chance, share)
    }

    fn reads_line(&self, polynomial: &WordPolynomial) -> bool {
        polynomial.reads.iter().any(|&read| is_line(self.finder.registers[read]))
    }

    fn postpone(&mut self, path: PartialRun) {
        let changes = self.finder.changes.len();
        self.finder.forks.push(PendingRun { path, changes, assignment: None });
    }
}
