//! Tables, which keep a long sequence in arrays of the flow, one for each leaf of its entries.
//!
//! Storing an entry gives a new array, as assigning a number gives a new variable. The flow later
//! merges these versions again.

use prob_loop_model::algebra::{Interval, Symbol};
use prob_loop_model::collections::{Consume, MapEach};

use super::machine::Machine;
use super::numeric::{Numeric, constant};
use super::value::{Storage, Value};
use super::zip::{Zipper, shared, zip};
use crate::flow::{Operation, Term};

/// One entry of a table. In nested tables it counts all rows together.
#[derive(Clone)]
pub struct Position {
    pub index: Term,
    /// The length of the arrays that it is an index into.
    pub length: usize,
}

impl Position {
    /// The entry at `index` in a table with this `capacity`, which lies at `outer` in other tables.
    pub fn within(outer: Option<&Self>, capacity: usize, index: &Term) -> Self {
        match outer {
            None => Self { index: index.clone(), length: capacity },
            Some(outer) => Self {
                index: &outer.index * constant(capacity) + index,
                length: outer.length * capacity,
            },
        }
    }
}

/// Reads the entry at a position.
struct Reader(Position);

/// Given a table's entry and a new value, writes the value at a position.
struct Writer(Position);

/// Given all entries, makes those of a table in which they stand this many times in a row.
struct Tabulator(usize);

impl Machine {
    /// The value at `position`, given the `entry` of its table.
    pub fn table_entry(&mut self, entry: &Value, position: &Position) -> Value {
        zip(&mut Reader(position.clone()), self, &[entry], "")
    }

    /// The entry of a table after `value` has been written at `position`.
    pub fn with_table_entry(&mut self, entry: &Value, position: &Position, value: &Value) -> Value {
        zip(&mut Writer(position.clone()), self, &[entry, value], "")
    }

    /// The entry of a table with these values, and as many `Unset`s more as `capacity` takes.
    pub fn tabulated(&mut self, values: &[Value], capacity: usize) -> Value {
        let mut values = Vec::from_iter(values);
        values.resize(capacity, &Value::Unset);
        zip(&mut Tabulator(1), self, &values, "")
    }

    /// A table of `count` copies of `value`.
    pub fn repeated(&mut self, value: &Value, count: usize) -> Storage {
        Storage::Table(count, zip(&mut Tabulator(count), self, &[value], ""))
    }

    /// All values in a storage that lies in no table.
    pub fn stored_values(&mut self, storage: &Storage) -> Vec<Value> {
        match storage {
            Storage::Entries(entries) => entries.to_vec(),
            Storage::Table(capacity, entry) => self.rows(None, *capacity, entry),
        }
    }

    fn rows(&mut self, outer: Option<&Position>, capacity: usize, entry: &Value) -> Vec<Value> {
        let mut values = Vec::new();
        for index in 0..capacity {
            values.push(
                self.table_entry(entry, &Position::within(outer, capacity, &constant(index))),
            );
        }
        values
    }

    /// The least interval around all of `terms`.
    fn hull(&self, terms: &[Option<&Term>]) -> Interval {
        let mut hull: Option<Interval> = None;
        for term in terms.iter().flatten() {
            let range = self.range(term);
            hull = Some(hull.map_or(range.clone(), |hull| hull.join(&range)));
        }
        hull.unwrap_or(Interval::ALL)
    }

    fn filled(
        &mut self,
        entries: Vec<Term>,
        range: Interval,
        numeric: Numeric,
        length: usize,
    ) -> Symbol {
        let array = self.variable(range, numeric.is_whole(), length);
        self.emit(Some(array), Operation::Fill, entries);
        array
    }
}

impl Zipper for Reader {
    fn leaf(
        &mut self,
        machine: &mut Machine,
        terms: &[Option<&Term>],
        numeric: Numeric,
        _: &str,
    ) -> Term {
        let array = terms[0].cloned().unwrap_or_default();
        let range = machine.range(&array);
        machine.computed(
            Operation::Entry,
            vec![array, self.0.index.clone()],
            range,
            numeric.is_whole(),
        )
    }

    fn storage(
        &mut self,
        machine: &mut Machine,
        storages: &[Option<&Storage>],
        _: &str,
    ) -> Storage {
        match storages[0] {
            Some(Storage::Table(capacity, entry)) if !entry.is_constant() => {
                Storage::Entries(machine.rows(Some(&self.0), *capacity, entry).into())
            }
            constants => constants.cloned().unwrap_or(Storage::Entries([].into())),
        }
    }
}

impl Zipper for Writer {
    fn leaf(
        &mut self,
        machine: &mut Machine,
        terms: &[Option<&Term>],
        numeric: Numeric,
        _: &str,
    ) -> Term {
        if let Some(term) = shared(terms).filter(|term| term.as_constant().is_some()) {
            return term.clone();
        }
        // The part of a variant that is not there is 0, so that equal states stay equal.
        let [mut array, value] = [0, 1].map_each(|index| terms[index].cloned().unwrap_or_default());
        let (range, Position { index, length }) = (machine.hull(terms), &self.0);
        if array.as_constant().is_some() {
            array = Term::symbol(machine.filled(vec![array], range.clone(), numeric, *length));
        }
        let stored = machine.variable(range, numeric.is_whole(), *length);
        machine.emit(Some(stored), Operation::Store, vec![array, index.clone(), value]);
        Term::symbol(stored)
    }

    fn storage(
        &mut self,
        machine: &mut Machine,
        storages: &[Option<&Storage>],
        _: &str,
    ) -> Storage {
        let values = storages[1].map_or(Vec::new(), |new| machine.stored_values(new));
        let (capacity, mut entry) = match storages[0] {
            Some(Storage::Table(capacity, entry)) => (*capacity, entry.clone()),
            _ => (values.len(), Value::Unset),
        };
        if values.len() > capacity {
            return Storage::Table(capacity, Value::Unknown);
        }
        for (index, value) in values.iter().enumerate() {
            let position = Position::within(Some(&self.0), capacity, &constant(index));
            entry = machine.with_table_entry(&entry, &position, value);
        }
        Storage::Table(capacity, entry)
    }
}

impl Zipper for Tabulator {
    fn leaf(
        &mut self,
        machine: &mut Machine,
        terms: &[Option<&Term>],
        numeric: Numeric,
        _: &str,
    ) -> Term {
        let length = terms.len() * self.0;
        let entries = match shared(terms) {
            Some(term) if term.as_constant().is_some() => return term.clone(),
            Some(term) => vec![term.clone()],
            None => (0..length)
                .map(|at| terms[at % terms.len()].cloned().unwrap_or_default())
                .collect_vec(),
        };
        Term::symbol(machine.filled(entries, machine.hull(terms), numeric, length))
    }

    fn storage(
        &mut self,
        machine: &mut Machine,
        storages: &[Option<&Storage>],
        _: &str,
    ) -> Storage {
        let mut capacity = 0;
        for storage in storages.iter().flatten() {
            capacity = storage.capacity().max(capacity);
        }
        let mut values = Vec::new();
        for (row, storage) in storages.iter().enumerate() {
            values.extend(storage.map_or(Vec::new(), |storage| machine.stored_values(storage)));
            values.resize((row + 1) * capacity, Value::Unset);
        }
        Storage::Table(capacity, zip(self, machine, &Vec::from_iter(&values), ""))
    }
}
