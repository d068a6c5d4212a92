//! The methods of `Iterator`: those that adapt it, and those that run it.

use std::rc::Rc;

use prob_loop_model::syntax::limits::MAX_ENTRIES;

use super::call::Call;
use super::iteration::Rounds;
use super::iterators::{adapted, is_positional};
use crate::flow::{Operation, Term};
use crate::symbolic::{
    Adaptor, Condition, Lowered, Machine, Place, Sequence, Shape, Storage, Value, constant,
};

/// What a fold does with the value so far and an item.
type Combine<'a> = &'a dyn Fn(&mut Machine, Value, Value) -> Lowered<Value>;

impl Machine {
    /// A method of `Iterator`, if `call` is one.
    pub fn iterator_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let source =
            if call.is_borrowed { self.borrow(&call.place)? } else { call.receiver.clone() };
        let with = |adaptor, fields: &[Value]| {
            adapted(adaptor, [std::slice::from_ref(&source), fields].concat())
        };
        let argument = call.argument(0).clone();
        Ok(Some(match call.name {
            "into_iter" => self.iterator(&source)?,
            "by_ref" => self.borrow(&call.place)?,
            "rev" => with(Adaptor::Rev, &[]),
            "copied" | "cloned" => with(Adaptor::Copied, &[]),
            "map" => with(Adaptor::Map, &[argument]),
            "filter" => with(Adaptor::Filter, &[argument]),
            "filter_map" => with(Adaptor::FilterMap, &[argument]),
            "take_while" => with(Adaptor::TakeWhile, &[argument, Value::truth(false)]),
            "skip_while" => with(Adaptor::SkipWhile, &[argument, Value::truth(false)]),
            "enumerate" => with(Adaptor::Enumerate, &[Value::size(Term::zero())]),
            "take" => with(Adaptor::Take, &[argument]),
            "zip" => with(Adaptor::Zip, &[self.iterator(&argument)?]),
            "chain" => with(Adaptor::Chain, &[self.iterator(&argument)?, Value::truth(false)]),
            "skip" if is_positional(&source) => {
                let (place, count) = (self.allocate(None, source.clone()), self.term(&argument)?);
                self.drop_items(&place, &count, false)?;
                self.read(&place)?
            }
            "skip" => with(Adaptor::Skip, &[argument]),
            "step_by" if is_positional(&source) => {
                let step = self.term(&argument)?;
                self.require(&Condition::positive(&step), "the step is 0")?;
                with(Adaptor::StepBy, &[argument])
            }
            "step_by" => return Err(self.needs_positions()),
            "next" | "next_back" => self.next_item(&call.place, call.name == "next_back")?,
            "nth" => {
                let skipping = adapted(Adaptor::Skip, vec![self.borrow(&call.place)?, argument]);
                let skipping = self.allocate(None, skipping);
                self.next_item(&skipping, false)?
            }
            "len" => {
                let left = self.remaining(&source)?.ok_or_else(|| self.needs_positions())?;
                Value::size(self.maximum(&left, &Term::zero())?)
            }
            "any" | "all" | "find" | "find_map" | "position" => self.search(call)?,
            _ => return self.consume(call, source),
        }))
    }

    fn search(&mut self, call: &Call) -> Lowered<Value> {
        let start = if matches!(call.name, "any" | "all") {
            Value::truth(call.name == "all")
        } else {
            Value::none()
        };
        let (result, count) =
            (self.allocate(None, start), self.allocate(None, Value::size(Term::zero())));
        let test = self.allocate(None, call.argument(0).clone());
        self.each_item(&call.place, Rounds::Hidden, &mut |machine, item, end| {
            let index = machine.add_to(&count, &Term::one())?;
            let outcome =
                machine.borrow(&test).and_then(|test| machine.apply(&test, vec![item.clone()]))?;
            let (sign, found) = match call.name {
                "find_map" => (outcome.variants().0, outcome.clone()),
                "all" => (Term::one() - machine.term(&outcome)?, Value::truth(false)),
                "any" => (machine.term(&outcome)?, Value::truth(true)),
                "find" => (machine.term(&outcome)?, Value::some(item)),
                _ => (machine.term(&outcome)?, Value::some(Value::Number(index))),
            };
            let stop = &mut |machine: &mut Self| Err(machine.finish(&result, found.clone(), end));
            machine.branch(&Condition::positive(&sign), stop, &mut |_| Ok(Value::Unset)).map(drop)
        })?;
        self.read(&result)
    }

    /// A method that takes the iterator by value and runs it to its end, if `call` is one.
    fn consume(&mut self, call: &Call, source: Value) -> Lowered<Option<Value>> {
        if let Some(reduced) = self.reduce_table(call, &source)? {
            return Ok(Some(reduced));
        }
        let iterator = &self.allocate(None, source.clone());
        let closure = self.allocate(None, call.arguments.last().cloned().unwrap_or(Value::Unset));
        let closure = &self.borrow(&closure)?;
        let is_max = call.name.starts_with("max");
        Ok(Some(match call.name {
            "sum" | "product" => {
                let (operator, start) = if call.name == "sum" { ("+", 0) } else { ("*", 1) };
                let start = Value::number(constant(start), self.numeric(call.result_type)?);
                self.fold_items(iterator, start, &|machine, total, item| {
                    machine.binary(operator, &total, &item)
                })?
            }
            "count" => {
                self.fold_items(iterator, Value::size(Term::zero()), &|machine, count, _| {
                    Ok(Value::size(machine.term(&count)? + Term::one()))
                })?
            }
            "fold" => {
                self.fold_items(iterator, call.argument(0).clone(), &|machine, so_far, item| {
                    machine.apply(closure, vec![so_far, item])
                })?
            }
            "for_each" => self.fold_items(iterator, Value::unit(), &|machine, _, item| {
                machine.apply(closure, vec![item])
            })?,
            "last" => self.reduce(iterator, &|_, _, item| Ok(item))?,
            "reduce" => self.reduce(iterator, &|machine, so_far, item| {
                machine.apply(closure, vec![so_far, item])
            })?,
            "min" | "max" => {
                self.reduce(iterator, &|machine, best, item| machine.extreme(&best, &item, is_max))?
            }
            "min_by" | "max_by" => self.reduce(iterator, &|machine, best, item| {
                let order = machine.apply(closure, vec![best.clone(), item.clone()])?.variants().0;
                machine.prefer(&Condition::above(&order, &Term::one()), [best, item], is_max)
            })?,
            "min_by_key" | "max_by_key" => {
                let best = self.fold_items(iterator, Value::none(), &|machine, best, item| {
                    let keyed =
                        Value::tuple(vec![machine.apply(closure, vec![item.clone()])?, item]);
                    machine.or_combined(&best, keyed, &|machine, best, keyed| {
                        let is_greater =
                            machine.is_greater(&best.fields()[0], &keyed.fields()[0])?;
                        machine.prefer(&is_greater, [best, keyed], is_max)
                    })
                })?;
                self.each_variant(&best, &mut |_, _, best| {
                    Ok(best
                        .fields()
                        .first()
                        .map_or(Value::none(), |keyed| Value::some(keyed.fields()[1].clone())))
                })?
            }
            "collect" if call.result_type.starts_with("alloc::vec::Vec<") => {
                self.all_items(&source)?
            }
            _ => return Ok(None),
        }))
    }

    /// The greater or the lesser of two values, given whether the first is greater.
    pub fn prefer(
        &mut self,
        is_greater: &Condition,
        [first, second]: [Value; 2],
        is_max: bool,
    ) -> Lowered<Value> {
        if is_max {
            self.select(is_greater, first, second)
        } else {
            self.select(is_greater, second, first)
        }
    }

    fn fold_items(&mut self, iterator: &Place, start: Value, combine: Combine) -> Lowered<Value> {
        let (result, origin) = (self.allocate(None, start), self.origin);
        self.each_item(iterator, Rounds::Hidden, &mut |machine, item, _| {
            machine.origin = origin;
            let next = machine.read(&result).and_then(|so_far| combine(machine, so_far, item))?;
            machine.write(&result, &next)
        })?;
        self.read(&result)
    }

    fn reduce(&mut self, iterator: &Place, combine: Combine) -> Lowered<Value> {
        self.fold_items(iterator, Value::none(), &|machine, so_far, item| {
            machine.or_combined(&so_far, item, combine)
        })
    }

    /// `Some` of `item`, combined with the value in `so_far` if there is one.
    fn or_combined(&mut self, so_far: &Value, item: Value, combine: Combine) -> Lowered<Value> {
        self.each_variant(so_far, &mut |machine, _, option| match option.fields() {
            [value] => combine(machine, value.clone(), item.clone()).map(Value::some),
            _ => Ok(Value::some(item.clone())),
        })
    }

    /// The `sum`, `min` or `max` of a whole table of numbers, for which the flow has an instruction.
    fn reduce_table(&mut self, call: &Call, mut source: &Value) -> Lowered<Option<Value>> {
        while source.shape() == Some(&Shape::Iterator(Adaptor::Copied)) {
            source = &source.fields()[0];
        }
        let (Some(Shape::Iterator(Adaptor::Entries)), [_, Value::Sequence(sequence)]) =
            (source.shape(), source.fields())
        else {
            return Ok(None);
        };
        let Storage::Table(capacity, Value::Number(entry)) = &sequence.storage else {
            return Ok(None);
        };
        let mut range = self.range(&entry.term);
        // Sums of numbers of both signs may overflow on the way.
        let is_reduction =
            matches!(call.name, "min" | "max") || (call.name == "sum" && range.is_non_negative());
        if !is_reduction
            || self.remaining(source)?.and_then(|left| self.fixed_size(&left)) != Some(*capacity)
        {
            return Ok(None);
        } else if call.name == "sum" {
            range = range.scaled(&(*capacity).into());
        }
        let operands = vec![entry.term.clone()];
        let result = self.computed(
            Operation::Function(call.name),
            operands,
            range,
            entry.numeric.is_whole(),
        );
        Ok(Some(match call.name {
            "sum" => self.ideal(result, entry.numeric)?,
            _ => Value::some(Value::number(result, entry.numeric)),
        }))
    }

    /// All items, of which there must be a known greatest number.
    pub fn all_items(&mut self, source: &Value) -> Lowered<Value> {
        let Some(capacity) = self.most_items(source)?.filter(|&count| count <= MAX_ENTRIES) else {
            return Err(self.refusal(
                "`#[model]` does not support a collection that grows, and it sees no limit to these items",
                "use an array of the greatest length, and a count of the entries in use",
            ));
        };
        let exact = self.remaining(source)?.and_then(|left| self.fixed_size(&left));
        let (iterator, count) =
            (self.allocate(None, source.clone()), self.allocate(None, Value::size(Term::zero())));
        let items = self.allocate(None, Value::array(vec![Value::Unset; capacity]));
        self.each_item(&iterator, Rounds::Hidden, &mut |machine, item, _| {
            let index = machine.add_to(&count, &Term::one())?.term;
            machine.write(&items.entry(&index), &item)
        })?;
        let counted = self.read(&count).and_then(|count| self.term(&count))?;
        let storage = self.read(&items).and_then(|items| self.sequence(&items))?.storage.clone();
        Ok(Value::Sequence(Rc::new(Sequence {
            start: Term::zero(),
            length: exact.map_or(counted, constant),
            storage,
        })))
    }
}
