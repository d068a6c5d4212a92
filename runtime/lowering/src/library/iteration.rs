//! Runs an iterator to its end: in a loop, or round by round if it is known to be short.

use super::iterators::Exits;
use crate::flow::Operation;
use crate::symbolic::{Adaptor, Lowered, Machine, Place, Shape, Stop, Target, Value};

/// The most entries that a `for` is unrolled for. With constant indices, constants fold.
const MAX_UNROLLED_FOR: usize = 16;
/// The most rounds of the library's own loops that are unrolled, over entries and over a range.
const MAX_UNROLLED: [usize; 2] = [64, 16];

/// Whose loop it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounds {
    /// The user's `for`, with this label. Each item is a step.
    Counted(&'static str),
    /// The library's.
    Hidden,
}

/// What is done with each item. It may jump to the target at the given depth, to end the iteration.
pub type Consumer<'a> = &'a mut dyn FnMut(&mut Machine, Value, usize) -> Lowered<()>;

impl Machine {
    /// The most rounds that `iterator` can take before it ends, if that is seen.
    pub fn most_items(&mut self, iterator: &Value) -> Lowered<Option<usize>> {
        let Value::Record(shape, fields) = self.plain(iterator)? else { return Ok(None) };
        let at_most = |machine: &Self, term| {
            let high = machine.range(&term).high()?.to_i64()?;
            usize::try_from(high.max(0)).ok()
        };
        let lesser =
            |first: Option<usize>, second: Option<usize>| first.min(second).or(first).or(second);
        Ok(match shape {
            Shape::Range(_) | Shape::Iterator(Adaptor::StepBy) => {
                self.remaining(iterator)?.and_then(|left| at_most(self, left))
            }
            Shape::Iterator(Adaptor::RepeatWith | Adaptor::Samples) => None,
            Shape::Iterator(Adaptor::Take) if !may_skip(&self.plain(&fields[0])?) => {
                let count = self.term(&fields[1])?;
                lesser(self.most_items(&fields[0])?, at_most(self, count))
            }
            Shape::Iterator(Adaptor::Chain) => self
                .most_items(&fields[0])?
                .zip(self.most_items(&fields[1])?)
                .map(|(first, second)| first.saturating_add(second)),
            Shape::Iterator(_) => self.most_items(&fields[0])?,
            _ => None,
        })
    }

    /// Hands each item of the iterator at `place` to `consume`.
    pub fn each_item(&mut self, place: &Place, rounds: Rounds, consume: Consumer) -> Lowered<()> {
        let iterator = self.read(place).and_then(|value| self.plain(&value))?;
        let has_entries =
            iterator.contains(&|part| part.shape() == Some(&Shape::Iterator(Adaptor::Entries)));
        let (target, limit) = match rounds {
            Rounds::Counted(label) => {
                (Target::Break(label), if has_entries { MAX_UNROLLED_FOR } else { 0 })
            }
            Rounds::Hidden => (Target::Internal, MAX_UNROLLED[usize::from(!has_entries)]),
        };
        let unrolled = self
            .most_items(&iterator)?
            .filter(|&count| count <= limit)
            .map_or(0, |count| count + 1);
        let (end, origin) = (self.targets.len(), self.origin);
        self.with_target(target, &mut |machine| {
            for _ in 0..unrolled {
                machine.round(place, rounds, false, end, consume)?;
                machine.origin = origin;
            }
            Err(machine.repeat(&mut |machine| machine.round(place, rounds, true, end, consume)))
        })
        .map(drop)
    }

    fn round(
        &mut self,
        place: &Place,
        rounds: Rounds,
        is_in_loop: bool,
        end: usize,
        consume: Consumer,
    ) -> Lowered<Value> {
        let (mut exits, mut arrivals) = (Exits::default(), Vec::new());
        let (first_cell, origin) = (self.cell_names.len(), self.origin);
        let item = self.advance(place, false, &mut exits);
        for mut ended in exits.ended {
            ended.value = Value::unit();
            self.targets[end].1.push(ended);
        }
        self.origin = origin;
        let consumed = item.and_then(|item| {
            let target = match rounds {
                Rounds::Counted(label) => Target::Continue(label),
                Rounds::Hidden => Target::Internal,
            };
            match (rounds, is_in_loop) {
                (Rounds::Counted(_), true) => self.emit(None, Operation::Step, Vec::new()),
                (Rounds::Counted(_), false) => self.lone_step()?,
                (Rounds::Hidden, true) => self.emit(None, Operation::HiddenStep, Vec::new()),
                (Rounds::Hidden, false) => {}
            }
            self.with_target(target, &mut |machine| {
                consume(machine, item.clone(), end).map(|()| Value::unit())
            })
        });
        self.gather(consumed, &mut arrivals)?;
        let skipped = self.merge(exits.skipped).map(|_| {
            if is_in_loop {
                self.emit(None, Operation::HiddenStep, Vec::new());
            }
            Value::unit()
        });
        self.gather(skipped, &mut arrivals)?;
        let merged = self.merge(arrivals);
        self.release(first_cell);
        merged
    }

    /// A step of a loop that is unrolled, as a loop that is left at once.
    fn lone_step(&mut self) -> Lowered<()> {
        let end = self.targets.len();
        self.with_target(Target::Internal, &mut |machine| {
            Err(machine.repeat(&mut |machine| {
                machine.emit(None, Operation::Step, Vec::new());
                Err(machine.jump(end, Value::unit()))
            }))
        })
        .map(drop)
    }

    /// `next`, or `next_back`, of the iterator at `place`.
    pub fn next_item(&mut self, place: &Place, from_back: bool) -> Lowered<Value> {
        let iterator = self.read(place).and_then(|value| self.plain(&value))?;
        if may_skip(&iterator) {
            let mut source = self.borrow(place)?;
            if from_back {
                source = Value::record(Shape::Iterator(Adaptor::Rev), vec![source]);
            }
            let (source, found) = (self.allocate(None, source), self.allocate(None, Value::none()));
            self.each_item(&source, Rounds::Hidden, &mut |machine, item, end| {
                Err(machine.finish(&found, Value::some(item), end))
            })?;
            return self.read(&found);
        }
        let (mut exits, mut arrivals) = (Exits::default(), Vec::new());
        let item = self.advance(place, from_back, &mut exits).map(Value::some);
        self.gather(item, &mut arrivals)?;
        let none = self.merge(exits.ended).map(|_| Value::none());
        self.gather(none, &mut arrivals)?;
        self.merge(arrivals)
    }

    /// Writes `value` to `result`, and ends the iteration whose target is at `end`.
    pub fn finish(&mut self, result: &Place, value: Value, end: usize) -> Stop {
        self.write(result, &value).err().unwrap_or_else(|| self.jump(end, Value::unit()))
    }
}

/// Whether some round of `iterator` may be skipped. One behind a reference is taken to.
fn may_skip(iterator: &Value) -> bool {
    use Adaptor::{Chain, Entries, Filter, FilterMap, RepeatWith, Samples, Skip, SkipWhile};
    match iterator.shape() {
        Some(Shape::Iterator(Filter | FilterMap | Skip | SkipWhile) | Shape::Reference(..)) => true,
        Some(Shape::Iterator(Entries | RepeatWith | Samples)) => false,
        Some(Shape::Iterator(Chain)) => iterator.fields().iter().any(may_skip),
        Some(Shape::Iterator(_)) => may_skip(&iterator.fields()[0]),
        _ => false,
    }
}
