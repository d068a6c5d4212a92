//! Reads and writes places.
//!
//! An index that is not constant picks among the entries of a short sequence by branches, so that
//! the analysis can treat each entry by itself. A long sequence becomes a table.

use std::rc::Rc;

use prob_loop_model::algebra::Interval;
use prob_loop_model::collections::Consume;

use super::machine::{Lowered, Machine, Stop};
use super::numeric::{Number, constant};
use super::place::{Location, Place};
use super::tables::Position;
use super::value::{CellId, Sequence, Shape, Step, Storage, Value};
use crate::flow::{Term, as_variable};

/// The most entries of a sequence that is indexed by branches, and the most numbers in them.
const MAX_SHORT: (usize, usize) = (16, 64);

/// The steps that are left of a location, and the position in any tables that they have entered.
#[derive(Clone)]
struct Way<'a> {
    steps: &'a [Step],
    operands: &'a [Term],
    position: Option<Position>,
}

impl<'a> Way<'a> {
    fn new(location: &'a Location) -> Self {
        Self { steps: &location.steps, operands: &location.operands, position: None }
    }

    /// The next step, its operands, and the way after it.
    fn split(&self) -> Option<(Step, &'a [Term], Self)> {
        let (&step, steps) = self.steps.split_first()?;
        let count = usize::from(step == Step::Index) + 2 * usize::from(step == Step::Slice);
        let (taken, operands) = self.operands.split_at(count);
        Some((step, taken, Self { steps, operands, position: self.position.clone() }))
    }

    fn into_table(self, capacity: usize, index: &Term) -> Self {
        Self { position: Some(Position::within(self.position.as_ref(), capacity, index)), ..self }
    }
}

/// Whether a sequence of `count` entries like `entry` is short.
pub fn is_short(entry: Option<&Value>, count: usize) -> bool {
    fn numbers(value: &Value) -> usize {
        match value {
            Value::Sequence(sequence) => match &sequence.storage {
                Storage::Entries(entries) => entries.first().map_or(0, numbers) * entries.len(),
                Storage::Table(..) => 1,
            },
            _ => value.fields().iter().map(numbers).total::<usize>().max(1),
        }
    }
    count <= MAX_SHORT.0 && count * entry.map_or(0, numbers) <= MAX_SHORT.1
}

/// The part of `value` that a step without operands leads to.
fn part(value: &Value, step: Step) -> Option<&Value> {
    match (step, value) {
        (Step::Field(index), _) => value.fields().get(index),
        (Step::Variant(index), Value::Record(Shape::Data(_, found), _)) if index == *found => {
            Some(value)
        }
        (Step::Variant(index), Value::Either(_, options)) => {
            options.iter().find(|option| option.0 == index).map(|option| &option.1)
        }
        _ => None,
    }
}

impl Machine {
    /// A new cell, for a variable with this name or else for a temporary.
    pub fn allocate(&mut self, name: Option<&'static str>, value: Value) -> Place {
        self.cell_names.push((name.unwrap_or(self.origin.source), name.is_some()));
        self.path.cells.push((self.cell_names.len() - 1, value));
        Place::cell(self.cell_names.len() - 1)
    }

    /// Drops the cells from `first` on.
    pub fn release(&mut self, first: CellId) {
        let kept = self.path.cells.partition_point(|cell| cell.0 < first);
        self.path.cells.truncate(kept);
    }

    pub fn read(&mut self, place: &Place) -> Lowered<Value> {
        self.each_location(place, &mut |machine, location| {
            let value = machine.path.cells[machine.cell_index(location)?].1.clone();
            machine.read_in(&value, &Way::new(location))
        })
    }

    /// Writes `value` as it is.
    pub fn write(&mut self, place: &Place, value: &Value) -> Lowered<()> {
        if let (true, Value::Sequence(array)) = (place.is_slice(), value) {
            // The rest in the pattern of an array is an array, and can be assigned.
            let source = self.allocate(None, value.clone());
            for index in 0..self.fixed_size(&array.length).ok_or_else(|| self.formless())? {
                let entry = self.read(&source.entry(&constant(index)))?;
                self.write(&place.entry(&constant(index)), &entry)?;
            }
            return Ok(());
        }
        self.each_location(place, &mut |machine, location| {
            if machine.first_changeable.is_some_and(|first| location.cell < first) {
                return Err(machine.effect_in_skipped_macro("changes a variable"));
            } else if !location.steps.contains(&Step::Index) {
                // A closure never takes a single entry.
                machine.captures.note_write(location.cell);
            }
            let index = machine.cell_index(location)?;
            let old = machine.path.cells[index].1.clone();
            machine.path.cells[index].1 = machine.written(&old, &Way::new(location), value)?;
            Ok(Value::Unset)
        })
        .map(drop)
    }

    /// Writes `value` as the user's code does, with a variable named after the place for each number.
    pub fn assign(&mut self, place: &Place, value: &Value) -> Lowered<()> {
        let named = match self.name_of(&place.options[0].1) {
            Some(name) => self.named(value, &name),
            None => value.clone(),
        };
        self.write(place, &named)
    }

    /// Does `work` on `place`, in a branch of its own for each entry of a short sequence that it may
    /// be. What is read there and written back then depends on no other entry.
    pub fn each_entry_of(
        &mut self,
        place: &Place,
        work: &dyn Fn(&mut Self, &Place) -> Lowered<Value>,
    ) -> Lowered<Value> {
        self.each_location(place, &mut |machine, location| {
            let mut narrowed = Place { tag: Term::zero(), options: vec![(0, location.clone())] };
            let Some((operand, count)) = machine.varying_index(location) else {
                return work(machine, &narrowed);
            };
            machine.cases(
                &location.operands[operand],
                &Vec::from_iter(0..count),
                &mut |machine, index| {
                    narrowed.options[0].1.operands[operand] = constant(index);
                    machine.each_entry_of(&narrowed, work)
                },
            )
        })
    }

    /// The position among the operands of the first index that varies, and the length of its
    /// sequence, if that is short.
    fn varying_index(&self, location: &Location) -> Option<(usize, usize)> {
        let (mut value, mut way) =
            (&self.path.cells[self.cell_index(location).ok()?].1, Way::new(location));
        while let Some((step, operands, rest)) = way.split() {
            value = match (step, value) {
                (Step::Index, Value::Sequence(sequence)) if sequence.start.is_zero() => {
                    let Storage::Entries(entries) = &sequence.storage else { return None };
                    let Some(index) = self.fixed_size(&operands[0]) else {
                        let position = location.operands.len() - way.operands.len();
                        return is_short(entries.first(), entries.len())
                            .then_some((position, entries.len()));
                    };
                    entries.get(index)?
                }
                _ => part(value, step)?,
            };
            way = rest;
        }
        None
    }

    /// A mutable reference to `place`.
    pub fn borrow(&mut self, place: &Place) -> Lowered<Value> {
        self.each_location(place, &mut |_, location| Ok(location.reference()))
    }

    /// The place behind all the mutable references at `place`, and whether there was any.
    pub fn dereferenced(&mut self, place: &Place) -> Lowered<(Place, bool)> {
        if !self.form(place).is_some_and(|form| form.is_reference()) {
            return Ok((place.clone(), false));
        }
        let target = Place::behind(&self.read(place)?).ok_or_else(|| self.formless())?;
        Ok((self.dereferenced(&target)?.0, true))
    }

    /// The value behind all the mutable references that `value` is.
    pub fn plain(&mut self, value: &Value) -> Lowered<Value> {
        match value.is_reference().then(|| Place::behind(value)).flatten() {
            Some(place) => self.read(&place).and_then(|value| self.plain(&value)),
            None => Ok(value.clone()),
        }
    }

    /// The place behind all the references that `value` is, or else a temporary that holds it.
    pub fn place_of(&mut self, value: &Value) -> Lowered<Place> {
        let place = self.allocate(None, value.clone());
        Ok(self.dereferenced(&place)?.0)
    }

    /// A value of the same form as that at `place`. Its numbers mean nothing.
    pub fn form(&self, place: &Place) -> Option<Value> {
        fn form_in(value: &Value, steps: &[Step]) -> Option<Value> {
            let Some((&step, rest)) = steps.split_first() else {
                return Some(value.clone()).filter(|form| *form != Value::Unset);
            };
            match (step, value) {
                (Step::Slice, _) => form_in(value, rest),
                (Step::Index, Value::Sequence(sequence)) => match &sequence.storage {
                    Storage::Entries(entries) => {
                        entries.iter().find_map(|entry| form_in(entry, rest))
                    }
                    Storage::Table(_, entry) => form_in(entry, rest),
                },
                _ => form_in(part(value, step)?, rest),
            }
        }
        // Some of the locations may lie in a variant that is not there.
        place.options.iter().find_map(|(_, location)| {
            form_in(&self.path.cells[self.cell_index(location).ok()?].1, &location.steps)
        })
    }

    pub fn formless(&self) -> Stop {
        self.refusal(
            "this value has a different form on different paths, such as two functions or two types behind `dyn`",
            "choose between them with an enum and a `match`",
        )
    }

    pub fn effect_in_skipped_macro(&self, effect: &str) -> Stop {
        self.refusal(
            &format!("this {effect} inside a macro that may be skipped, as one that logs is"),
            "do that in a statement before the macro",
        )
    }

    fn each_location(
        &mut self,
        place: &Place,
        work: &mut dyn FnMut(&mut Self, &Location) -> Lowered<Value>,
    ) -> Lowered<Value> {
        if let [(_, only)] = &*place.options {
            return work(self, only);
        }
        let keys: Vec<usize> = place.options.iter().map(|option| option.0).collect_vec();
        self.cases(&place.tag, &keys, &mut |machine, at| work(machine, &place.options[at].1))
    }

    fn cell_index(&self, location: &Location) -> Lowered<usize> {
        self.path.cells.binary_search_by_key(&location.cell, |cell| cell.0).map_err(|_| {
            self.refusal(
                "this uses a mutable reference to a temporary, or a closure, outside the block that made it",
                "give the temporary a `let` before that block, or write `move` before the closure",
            )
        })
    }

    /// What a step that leads nowhere means. No run takes it if the part is just not there.
    pub fn missing(&mut self, value: &Value) -> Stop {
        match value {
            Value::Unknown | Value::Opaque(_) | Value::Generator => self.formless(),
            _ => self.fail("a value is read that cannot be there"),
        }
    }

    fn read_in(&mut self, value: &Value, way: &Way) -> Lowered<Value> {
        let Some((step, operands, rest)) = way.split() else {
            return Ok(self.seen_from(way, value));
        };
        let Value::Sequence(sequence) = value else {
            return match part(value, step) {
                Some(part) => self.read_in(part, &rest),
                None => Err(self.missing(value)),
            };
        };
        match step {
            Step::Slice if rest.steps == [Step::Length] => Ok(Value::size(operands[1].clone())),
            Step::Slice => {
                let Value::Sequence(whole) = self.seen_from(way, value) else { unreachable!() };
                let (start, length) = (&whole.start + &operands[0], operands[1].clone());
                Ok(Value::Sequence(Rc::new(Sequence {
                    start,
                    length,
                    storage: whole.storage.clone(),
                })))
            }
            Step::Index => {
                let index = self.term_from(way, &sequence.start) + &operands[0];
                match self.indexable(&sequence.storage, &index) {
                    Storage::Table(capacity, entry) => {
                        self.read_in(&entry, &rest.into_table(capacity, &index))
                    }
                    Storage::Entries(entries) => {
                        self.each_index(&index, entries.len(), &mut |machine, at| {
                            machine.read_in(&entries[at], &rest)
                        })
                    }
                }
            }
            _ => Ok(Value::size(self.term_from(way, &sequence.length))),
        }
    }

    fn written(&mut self, old: &Value, way: &Way, new: &Value) -> Lowered<Value> {
        let Some((step, operands, rest)) = way.split() else {
            return Ok(match &way.position {
                Some(position) => self.with_table_entry(old, position, new),
                None => new.clone(),
            });
        };
        if let (Step::Index, Value::Sequence(sequence)) = (step, old) {
            let index = self.term_from(way, &sequence.start) + &operands[0];
            let with = |storage| {
                Value::Sequence(Rc::new(Sequence { storage, ..Sequence::clone(sequence) }))
            };
            return match self.indexable(&sequence.storage, &index) {
                Storage::Table(capacity, entry) => {
                    let entry = self.written(&entry, &rest.into_table(capacity, &index), new)?;
                    Ok(with(Storage::Table(capacity, entry)))
                }
                Storage::Entries(entries) => {
                    self.each_index(&index, entries.len(), &mut |machine, at| {
                        let mut changed = entries.to_vec();
                        changed[at] = machine.written(&entries[at], &rest, new)?;
                        Ok(with(Storage::Entries(changed.into())))
                    })
                }
            };
        }
        let Some(inner) = part(old, step) else { return Err(self.missing(old)) };
        let inner = self.written(inner, &rest, new)?;
        Ok(match (step, old) {
            (Step::Field(index), Value::Record(shape, fields)) => {
                let mut fields = fields.to_vec();
                fields[index] = inner;
                Value::record(shape.clone(), fields)
            }
            (Step::Variant(index), Value::Either(tag, options)) => {
                let mut options = options.to_vec();
                let position = options.partition_point(|option| option.0 < index);
                options[position].1 = inner;
                Value::Either(tag.clone(), options.into())
            }
            _ => inner,
        })
    }

    /// `storage`, as a table if it is too long to be indexed by branches.
    fn indexable(&mut self, storage: &Storage, index: &Term) -> Storage {
        match storage {
            Storage::Entries(entries)
                if self.fixed(index).is_none() && !is_short(entries.first(), entries.len()) =>
            {
                Storage::Table(entries.len(), self.tabulated(entries, entries.len()))
            }
            _ => storage.clone(),
        }
    }

    fn each_index(
        &mut self,
        index: &Term,
        count: usize,
        case: &mut dyn FnMut(&mut Self, usize) -> Lowered<Value>,
    ) -> Lowered<Value> {
        match self.fixed_size(index) {
            Some(at) if at < count => case(self, at),
            None if count > 0 => self.cases(index, &Vec::from_iter(0..count), case),
            _ => Err(self.missing(&Value::Unset)),
        }
    }

    /// `value` itself, or inside tables its entry at the position of `way`.
    fn seen_from(&mut self, way: &Way, value: &Value) -> Value {
        way.position
            .as_ref()
            .map_or_else(|| value.clone(), |position| self.table_entry(value, position))
    }

    fn term_from(&mut self, way: &Way, term: &Term) -> Term {
        match self.seen_from(way, &Value::size(term.clone())) {
            Value::Number(number) => number.term,
            _ => term.clone(),
        }
    }

    /// How the user would name `location`, unless it is in a temporary or has an index that varies.
    fn name_of(&self, location: &Location) -> Option<String> {
        let (name, is_named) = self.cell_names[location.cell];
        let (mut name, mut way) = (is_named.then(|| name.to_owned())?, Way::new(location));
        let mut value = &self.path.cells[self.cell_index(location).ok()?].1;
        while let Some((step, operands, rest)) = way.split() {
            value = match (step, value) {
                (Step::Index, Value::Sequence(sequence)) => {
                    let Storage::Entries(entries) = &sequence.storage else { return None };
                    let index = self.fixed_size(&(&sequence.start + &operands[0]))?;
                    name += &format!("[{index}]");
                    entries.get(index)?
                }
                (Step::Field(index), Value::Record(shape, fields)) => {
                    name += &shape.suffix(index);
                    fields.get(index)?
                }
                _ => part(value, step)?,
            };
            way = rest;
        }
        Some(name)
    }

    /// `value`, with each number that is no constant in a variable. A new one gets its path from `name`.
    fn named(&mut self, value: &Value, name: &str) -> Value {
        let mut each = |values: &[Value], suffix: &dyn Fn(usize) -> String| {
            let mut named = Vec::new();
            for (index, value) in values.iter().enumerate() {
                named.push(self.named(value, &(name.to_owned() + &suffix(index))));
            }
            named
        };
        match value {
            _ if value.is_constant() => value.clone(),
            Value::Record(shape @ (Shape::Tuple | Shape::Data(..)), fields) => {
                Value::record(shape.clone(), each(fields, &|index| shape.suffix(index)))
            }
            Value::Sequence(sequence) => {
                let storage = match &sequence.storage {
                    Storage::Entries(entries) => {
                        Storage::Entries(each(entries, &|index| format!("[{index}]")).into())
                    }
                    Storage::Table(capacity, entry) => {
                        Storage::Table(*capacity, self.named(entry, name))
                    }
                };
                Value::Sequence(Rc::new(Sequence { storage, ..Sequence::clone(sequence) }))
            }
            Value::Number(Number { term, numeric }) => {
                let term = match as_variable(term) {
                    Some(_) => term.clone(),
                    None => self.settled(term.clone(), &Interval::ALL),
                };
                if let Some(variable) =
                    as_variable(&term).map(|symbol| &mut self.flow.variables[symbol])
                    && !variable.is_named
                {
                    (variable.name, variable.is_named) = (name.to_owned(), true);
                }
                Value::number(term, *numeric)
            }
            _ => value.clone(),
        }
    }
}
