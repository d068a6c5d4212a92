//! Indexing, and the methods of arrays, slices, `Vec`s and ranges.

use prob_loop_model::collections::MapEach;

use super::call::Call;
use super::iteration::Rounds;
use super::iterators::{adapted, indices};
use crate::flow::Term;
use crate::symbolic::{
    Adaptor, Arrival, Condition, Lowered, Machine, Place, Shape, Storage, Value, constant,
};

/// The most entries that can be sorted, which takes a comparison for each pair.
const MAX_SORTED: usize = 16;

impl Machine {
    /// The entry or the slice at `index`. The runs in which that is out of range go to `others`.
    fn pass_index(
        &mut self,
        sequence: &Place,
        index: &Value,
        others: &mut Vec<Arrival>,
    ) -> Lowered<Place> {
        let length = self.length(sequence)?;
        let Value::Record(Shape::Range(is_inclusive), ends) = index else {
            let index = self.term(index)?;
            self.pass(&Condition::above(&length, &index), others)?;
            return Ok(sequence.entry(&index));
        };
        let given =
            |end: &Value| if let Value::Number(end) = end { Some(end.term.clone()) } else { None };
        let start = given(&ends[0]).unwrap_or_default();
        let end =
            given(&ends[1]).map_or(length.clone(), |end| end + constant(u8::from(*is_inclusive)));
        self.pass(&Condition::at_least(&end, &start), others)?;
        self.pass(&Condition::at_least(&length, &end), others)?;
        Ok(sequence.slice(&start, &(end - &start)))
    }

    /// `sequence[index]`.
    pub fn indexed(&mut self, sequence: &Place, index: &Value) -> Lowered<Place> {
        let reason = match self.length(sequence).map(|length| self.fixed(&length))? {
            Some(length) => format!("the index is out of range, as the length is {length}"),
            None => "the index is out of range".to_owned(),
        };
        let mut failed = Vec::new();
        let place = self.pass_index(sequence, index, &mut failed);
        self.fail_all(failed, &reason);
        place
    }

    /// The value at `place`, or if it `is_mutable` a reference to it.
    pub fn lend(&mut self, place: &Place, is_mutable: bool) -> Lowered<Value> {
        if is_mutable { self.borrow(place) } else { self.read(place) }
    }

    /// `Some` of the entry or slice at `index`, if that is in range.
    fn entry_if_in_range(
        &mut self,
        sequence: &Place,
        index: &Value,
        is_mutable: bool,
    ) -> Lowered<Value> {
        let (mut missed, mut arrivals) = (Vec::new(), Vec::new());
        let found = self
            .pass_index(sequence, index, &mut missed)
            .and_then(|place| self.lend(&place, is_mutable));
        self.gather(found.map(Value::some), &mut arrivals)?;
        let none = self.merge(missed).map(|_| Value::none());
        self.gather(none, &mut arrivals)?;
        self.merge(arrivals)
    }

    pub fn swap(&mut self, first: &Place, second: &Place) -> Lowered<Value> {
        let (old_first, old_second) = (self.read(first)?, self.read(second)?);
        self.write(first, &old_second)?;
        self.write(second, &old_first).map(|()| Value::unit())
    }

    /// Does `work` for each index below `count`.
    pub fn each_index_below(
        &mut self,
        count: Term,
        work: &dyn Fn(&mut Self, &Term) -> Lowered<()>,
    ) -> Lowered<Value> {
        // As the entries of a sequence, they are unrolled as far as those are.
        let nothing = Value::stored(Storage::Table(0, Value::unit()));
        let positions = adapted(
            Adaptor::Enumerate,
            vec![
                adapted(Adaptor::Entries, vec![indices(count), nothing]),
                Value::size(Term::zero()),
            ],
        );
        let positions = self.allocate(None, positions);
        self.each_item(&positions, Rounds::Hidden, &mut |machine, item, _| {
            let index = machine.term(&item.fields()[0])?;
            work(machine, &index)
        })?;
        Ok(Value::unit())
    }

    pub fn sequence_method(&mut self, call: &Call) -> Lowered<Value> {
        let (place, argument) = (&call.place, call.argument(0));
        let length = self.sequence(&call.receiver)?.length.clone();
        let is_mutable = call.name.contains("_mut");
        match call.name {
            "len" => Ok(Value::size(length)),
            "is_empty" => self.flag(&Condition::positive(&length).negated()),
            "as_slice" | "as_ref" | "as_mut_slice" | "as_mut" => self.lend(place, is_mutable),
            "to_vec" => self.clone_of(&call.receiver),
            "iter" | "iter_mut" | "into_iter" => {
                let source =
                    self.lend(place, is_mutable || (call.name == "into_iter" && call.is_borrowed))?;
                self.iterator(&source)
            }
            "get" | "get_mut" => self.entry_if_in_range(place, argument, is_mutable),
            "first" | "first_mut" | "last" | "last_mut" => {
                let index = if call.name.starts_with("first") {
                    Term::zero()
                } else {
                    &length - Term::one()
                };
                let found = &mut |machine: &mut Self| {
                    machine.lend(&place.entry(&index), is_mutable).map(Value::some)
                };
                self.branch(&Condition::positive(&length), found, &mut |_| Ok(Value::none()))
            }
            "split_at" | "split_at_mut" => {
                let middle = self.term(argument)?;
                self.require(&Condition::at_least(&length, &middle), "the index is out of range")?;
                let front = self.lend(&place.slice(&Term::zero(), &middle), is_mutable)?;
                Ok(Value::tuple(vec![
                    front,
                    self.lend(&place.slice(&middle, &(&length - &middle)), is_mutable)?,
                ]))
            }
            "windows" | "chunks" | "chunks_mut" | "chunks_exact" | "chunks_exact_mut" => {
                self.slices(call, &length)
            }
            "contains" => self.has_entry(&call.receiver, argument),
            "map" => {
                let entries = self.iterator(&call.receiver)?;
                self.all_items(&adapted(Adaptor::Map, vec![entries, argument.clone()]))
            }
            _ => self.changing_method(call, length),
        }
    }

    /// The iterator over the windows or the chunks of a sequence.
    fn slices(&mut self, call: &Call, length: &Term) -> Lowered<Value> {
        let size = self.term(call.argument(0))?;
        self.require(&Condition::positive(&size), "the size is 0")?;
        let (count, stride) = match call.name {
            "windows" => (length - &size + Term::one(), Term::one()),
            "chunks" | "chunks_mut" => {
                (self.floor_quotient(&(length + &size - Term::one()), &size), size.clone())
            }
            _ => (self.floor_quotient(length, &size), size.clone()),
        };
        let count = self.maximum(&count, &Term::zero())?;
        let source = self.lend(&call.place, call.name.ends_with("_mut"))?;
        let fields = vec![indices(count), source, Value::size(size), Value::size(stride)];
        Ok(adapted(Adaptor::Entries, fields))
    }

    fn has_entry(&mut self, sequence: &Value, wanted: &Value) -> Lowered<Value> {
        let entries = self.iterator(sequence)?;
        let (entries, result) =
            (self.allocate(None, entries), self.allocate(None, Value::truth(false)));
        self.each_item(&entries, Rounds::Hidden, &mut |machine, entry, end| {
            machine
                .fork(
                    &mut |machine, others| machine.pass_equal(&entry, wanted, others),
                    &mut |machine| Err(machine.finish(&result, Value::truth(true), end)),
                    &mut |_| Ok(Value::Unset),
                )
                .map(drop)
        })?;
        self.read(&result)
    }

    fn changing_method(&mut self, call: &Call, length: Term) -> Lowered<Value> {
        let (place, argument) = (&call.place, call.argument(0));
        match call.name {
            "swap" => {
                let (first, second) =
                    (self.indexed(place, argument)?, self.indexed(place, call.argument(1))?);
                self.swap(&first, &second)
            }
            "fill" => {
                self.require_plain_clone(argument)?;
                match self.fixed_size(&length).filter(|_| !place.is_slice()) {
                    Some(count) => {
                        let filled = self.copies(argument, count);
                        self.assign(place, &filled).map(|()| Value::unit())
                    }
                    None => self.each_index_below(length, &|machine, index| {
                        machine.write(&place.entry(index), argument)
                    }),
                }
            }
            "copy_from_slice" => {
                let source = self.plain(argument).and_then(|source| self.place_of(&source))?;
                let other = self.length(&source)?;
                self.require(&Condition::equal(&length, &other), "the slices differ in length")?;
                self.each_index_below(length, &|machine, index| {
                    machine
                        .read(&source.entry(index))
                        .and_then(|entry| machine.write(&place.entry(index), &entry))
                })
            }
            "reverse" => {
                let half = self.shifted_down(&length, 1);
                self.each_index_below(half, &|machine, index| {
                    machine
                        .swap(&place.entry(index), &place.entry(&(&length - index - Term::one())))
                        .map(drop)
                })
            }
            "rotate_left" | "rotate_right" => {
                let count = self.term(argument)?;
                self.require(
                    &Condition::at_least(&length, &count),
                    "the rotation is longer than the slice",
                )?;
                let start = if call.name == "rotate_left" { count } else { &length - count };
                let old = self.read(place).and_then(|old| self.place_of(&old))?;
                self.each_index_below(length.clone(), &|machine, index| {
                    let from = machine.modulo(&(&start + index), &length);
                    machine
                        .read(&old.entry(&from))
                        .and_then(|entry| machine.write(&place.entry(index), &entry))
                })
            }
            "sort" | "sort_unstable" => self.sort(place, &length),
            "push" | "pop" | "insert" | "remove" | "extend" | "clear" | "truncate" | "retain"
            | "resize" => Err(self.refusal(
                "`#[model]` does not support a collection that grows or shrinks",
                "use an array of the greatest length, and a count of the entries in use",
            )),
            _ => Err(self.unsupported(call)),
        }
    }

    /// An insertion sort, which is stable.
    fn sort(&mut self, place: &Place, length: &Term) -> Lowered<Value> {
        let count = self.fixed_length(length)?;
        if count > MAX_SORTED {
            return Err(self.refusal(
                &format!("`#[model]` sorts at most {MAX_SORTED} entries"),
                "count how many entries have each value",
            ));
        }
        for sorted in 1..count {
            for index in (0..sorted).rev() {
                let [first, second] = [index, index + 1].map_each(|at| place.entry(&constant(at)));
                let (left, right) = (self.read(&first)?, self.read(&second)?);
                let is_greater = self.is_greater(&left, &right)?;
                self.branch(
                    &is_greater,
                    &mut |machine| machine.swap(&first, &second),
                    &mut |_| Ok(Value::unit()),
                )?;
            }
        }
        Ok(Value::unit())
    }

    /// Goes on with the runs in which `value` lies in `range`.
    pub fn pass_if_within(
        &mut self,
        value: &Value,
        range: &Value,
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        let operator = if range.shape() == Some(&Shape::Range(true)) { "<=" } else { "<" };
        let [start, end] = range.fields() else { return Err(self.unreadable(range)) };
        if *start != Value::unit() {
            self.pass_comparison("<=", [start, value], others)?;
        }
        if *end == Value::unit() {
            Ok(())
        } else {
            self.pass_comparison(operator, [value, end], others)
        }
    }

    /// A method of a range that is not one of `Iterator`, if `call` is one.
    pub fn range_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let (range, ends) = (&call.receiver, call.receiver.fields());
        Ok(Some(match call.name {
            "start" => ends[0].clone(),
            "end" => ends[1].clone(),
            "contains" => self.outcome(&mut |machine, others| {
                machine.pass_if_within(call.argument(0), range, others)
            })?,
            "is_empty" => {
                let has_start = self.outcome(&mut |machine, others| {
                    machine.pass_if_within(&ends[0], range, others)
                })?;
                self.not(&has_start)?
            }
            _ => return Ok(None),
        }))
    }
}
