//! Iterators, one round at a time. As in stream fusion (Coutts, Leshchinskiy and Stewart, 2007), a
//! round gives an item, ends the iteration, or is skipped, so that `filter` needs no loop of its own.

use std::rc::Rc;

use super::callees::Wanted;
use crate::description::Instance;
use crate::flow::Term;
use crate::symbolic::{
    Adaptor, Arrival, Condition, Lowered, Machine, Number, Place, Shape, Stop, Value, constant,
};

/// The runs for which a round gives no item.
#[derive(Default)]
pub struct Exits {
    pub ended: Vec<Arrival>,
    pub skipped: Vec<Arrival>,
}

pub fn adapted(adaptor: Adaptor, fields: Vec<Value>) -> Value {
    Value::record(Shape::Iterator(adaptor), fields)
}

/// The range from 0 up to `length`.
pub fn indices(length: Term) -> Value {
    Value::record(Shape::Range(false), vec![Value::size(Term::zero()), Value::size(length)])
}

/// Whether items can be dropped from either end of `iterator` at once, and nothing else happens.
pub fn is_positional(iterator: &Value) -> bool {
    match iterator.shape() {
        Some(Shape::Range(_) | Shape::Iterator(Adaptor::Entries)) => true,
        Some(Shape::Iterator(Adaptor::Rev | Adaptor::Copied)) => {
            is_positional(&iterator.fields()[0])
        }
        _ => false,
    }
}

impl Machine {
    /// `value.into_iter()`.
    pub fn iterator(&mut self, value: &Value) -> Lowered<Value> {
        let plain = self.plain(value)?;
        if let Value::Sequence(sequence) = &plain {
            return Ok(adapted(
                Adaptor::Entries,
                vec![indices(sequence.length.clone()), value.clone()],
            ));
        }
        let described =
            self.call_implemented(["IntoIterator", "into_iter"], std::slice::from_ref(value))?;
        Ok(described.unwrap_or_else(|| value.clone()))
    }

    /// How many items are left, if that takes no iterating. It may be negative for none.
    pub fn remaining(&mut self, iterator: &Value) -> Lowered<Option<Term>> {
        let Value::Record(shape, fields) = self.plain(iterator)? else { return Ok(None) };
        Ok(match (shape, &*fields) {
            (Shape::Range(is_inclusive), [Value::Number(start), Value::Number(end)]) => {
                Some(&end.term - &start.term + constant(u8::from(is_inclusive)))
            }
            (
                Shape::Iterator(
                    Adaptor::Entries
                    | Adaptor::Rev
                    | Adaptor::Copied
                    | Adaptor::Map
                    | Adaptor::Enumerate,
                ),
                _,
            ) => self.remaining(&fields[0])?,
            (
                Shape::Iterator(adaptor @ (Adaptor::Take | Adaptor::Skip | Adaptor::StepBy)),
                [inner, Value::Number(count)],
            ) => {
                let Some(inner) = self.remaining(inner)? else { return Ok(None) };
                Some(match adaptor {
                    Adaptor::Take => self.minimum(&inner, &count.term)?,
                    Adaptor::Skip => inner - &count.term,
                    _ => self.floor_quotient(&(inner + &count.term - Term::one()), &count.term),
                })
            }
            _ => None,
        })
    }

    /// Drops `count` items from one end of a [positional](is_positional) iterator.
    pub fn drop_items(&mut self, iterator: &Place, count: &Term, from_back: bool) -> Lowered<()> {
        match self.read(iterator)?.shape() {
            Some(Shape::Range(_)) if from_back => {
                self.add_to(&iterator.field(1), &-count).map(drop)
            }
            Some(Shape::Range(_)) => self.add_to(&iterator.field(0), count).map(drop),
            shape => self.drop_items(
                &iterator.field(0),
                count,
                from_back != (shape == Some(&Shape::Iterator(Adaptor::Rev))),
            ),
        }
    }

    /// Adds to the number at `place`, and gives what it was.
    pub fn add_to(&mut self, place: &Place, change: &Term) -> Lowered<Number> {
        let old = self.read(place).and_then(|value| self.number(&value))?;
        self.write(place, &Value::number(&old.term + change, old.numeric))?;
        Ok(old)
    }

    /// One round of the iterator at `place`. It goes on with the runs that get an item.
    pub fn advance(&mut self, place: &Place, from_back: bool, exits: &mut Exits) -> Lowered<Value> {
        let place = self.dereferenced(place)?.0;
        let iterator = self.read(&place)?;
        match iterator.shape() {
            Some(&Shape::Range(is_inclusive)) => {
                self.advance_range(&place, iterator.fields(), is_inclusive, from_back, exits)
            }
            Some(&Shape::Iterator(adaptor)) if from_back => {
                self.retreat_adaptor(adaptor, &place, iterator.fields(), exits)
            }
            Some(&Shape::Iterator(adaptor)) => {
                self.advance_adaptor(adaptor, &place, iterator.fields(), false, exits)
            }
            Some(Shape::Data(data, _)) if !data.type_name.is_empty() => {
                let (name, reference) =
                    (if from_back { "next_back" } else { "next" }, self.borrow(&place)?);
                let function = self.described_next(&iterator, name)?;
                let function =
                    function.ok_or_else(|| self.unknown_function(data.type_name, name))?;
                let option = self.enter(function, vec![reference])?;
                self.pass_if_some(&option, &mut exits.ended)
            }
            _ => Err(self.unreadable(&iterator)),
        }
    }

    /// The `next` or `next_back` of a struct or an enum, if it has one with `#[model]`.
    pub fn described_next(
        &mut self,
        iterator: &Value,
        name: &str,
    ) -> Lowered<Option<Rc<Instance>>> {
        let Some(owner) = iterator.type_name() else { return Ok(None) };
        let trait_name = Some(if name == "next" { "Iterator" } else { "DoubleEndedIterator" });
        let arguments = std::slice::from_ref(iterator);
        self.registered(&Wanted { owner, trait_name, name, arguments, result_type: "" })
    }

    /// Goes on with the runs in which `option` has a value, and gives that.
    fn pass_if_some(&mut self, option: &Value, others: &mut Vec<Arrival>) -> Lowered<Value> {
        let (tag, options) = option.variants();
        self.pass(&Condition::positive(&tag), others)?;
        let value = options.last().and_then(|some| some.1.fields().first());
        value.cloned().ok_or_else(|| self.missing(option))
    }

    fn advance_range(
        &mut self,
        place: &Place,
        ends: &[Value],
        is_inclusive: bool,
        from_back: bool,
        exits: &mut Exits,
    ) -> Lowered<Value> {
        let Number { term: start, numeric } = self.number(&ends[0])?;
        if !numeric.is_integer() {
            return Err(self.refusal(
                "only a range of integers can be iterated",
                "iterate over the numbers of the characters",
            ));
        }
        let Value::Number(end) = &ends[1] else {
            self.ideal(start + Term::one(), numeric)?;
            return self.add_to(&place.field(0), &Term::one()).map(Value::Number);
        };
        let last = &end.term - constant(u8::from(!is_inclusive));
        self.pass(&Condition::at_least(&last, &start), &mut exits.ended)?;
        self.drop_items(place, &Term::one(), from_back)?;
        Ok(Value::number(if from_back { last } else { start }, numeric))
    }

    /// A round from the back. Adaptors that count from the front need to know how many items are left.
    fn retreat_adaptor(
        &mut self,
        adaptor: Adaptor,
        place: &Place,
        fields: &[Value],
        exits: &mut Exits,
    ) -> Lowered<Value> {
        use Adaptor::{Chain, Enumerate, Skip, StepBy, Take, Zip};
        if !matches!(adaptor, Chain | Enumerate | Skip | StepBy | Take | Zip) {
            return self.advance_adaptor(adaptor, place, fields, true, exits);
        }
        let is_possible = matches!(adaptor, Enumerate | Skip)
            || (adaptor != Zip && adaptor != Chain && is_positional(&fields[0]));
        let Some(left) = self.remaining(&fields[0])?.filter(|_| is_possible) else {
            return Err(self.refusal(
                "`#[model]` cannot run this iterator backwards",
                "call `rev` earlier in the chain, or loop over indices",
            ));
        };
        let (inner, count) = (place.field(0), self.term(&fields[1])?);
        let mut surplus = Term::zero();
        match adaptor {
            Skip => self.pass(&Condition::above(&left, &count), &mut exits.ended)?,
            Take => {
                self.pass(&Condition::positive(&count), &mut exits.ended)?;
                surplus = self.maximum(&(&left - &count), &Term::zero())?;
                self.add_to(&place.field(1), &constant(-1))?;
            }
            StepBy => surplus = self.modulo(&(&left - Term::one()), &count),
            _ => {}
        }
        if !surplus.is_zero() {
            self.drop_items(&inner, &surplus, true)?;
        }
        let item = self.advance(&inner, true, exits)?;
        Ok(if adaptor == Enumerate {
            Value::tuple(vec![Value::size(count + left - Term::one()), item])
        } else {
            item
        })
    }

    fn advance_adaptor(
        &mut self,
        adaptor: Adaptor,
        place: &Place,
        fields: &[Value],
        from_back: bool,
        exits: &mut Exits,
    ) -> Lowered<Value> {
        let (inner, second) = (place.field(0), place.field(1));
        match adaptor {
            Adaptor::RepeatWith => {
                return self.borrow(&inner).and_then(|closure| self.apply(&closure, Vec::new()));
            }
            Adaptor::Samples => {
                return (self.recursion.sample)(
                    self,
                    &fields[0],
                    fields[1].type_name().unwrap_or(""),
                );
            }
            Adaptor::Chain => return self.advance_chain(place, exits),
            Adaptor::Take => {
                let count = self.term(&fields[1])?;
                self.pass(&Condition::positive(&count), &mut exits.ended)?;
            }
            Adaptor::TakeWhile => {
                let has_ended = Condition::positive(&self.term(&fields[2])?);
                self.pass(&has_ended.negated(), &mut exits.ended)?;
            }
            _ => {}
        }
        let item = match adaptor {
            Adaptor::Take | Adaptor::Skip => self.advance_counting(adaptor, place, exits)?,
            _ => self.advance(&inner, from_back != (adaptor == Adaptor::Rev), exits)?,
        };
        let called = |machine: &mut Self| {
            let closure = machine.borrow(&second)?;
            machine.apply(&closure, vec![item.clone()])
        };
        match adaptor {
            Adaptor::Entries => {
                let (sequence, index) = (self.place_of(&fields[1])?, self.term(&item)?);
                let entry = if let [_, _, size, stride] = fields {
                    let (size, stride) = (self.term(size)?, self.term(stride)?);
                    let start = self.product(&index, &stride);
                    let left = self.length(&sequence)? - &start;
                    sequence.slice(&start, &self.minimum(&size, &left)?)
                } else {
                    sequence.entry(&index)
                };
                return if fields[1].is_reference() {
                    self.borrow(&entry)
                } else {
                    self.read(&entry)
                };
            }
            Adaptor::Copied => return self.clone_of(&item),
            Adaptor::Map => return called(self),
            Adaptor::FilterMap => {
                return called(self)
                    .and_then(|option| self.pass_if_some(&option, &mut exits.skipped));
            }
            Adaptor::Enumerate => {
                return Ok(Value::tuple(vec![
                    Value::Number(self.add_to(&second, &Term::one())?),
                    item,
                ]));
            }
            Adaptor::Zip => {
                let mut other = Exits::default();
                let paired = self.advance(&second, false, &mut other);
                if !other.skipped.is_empty() {
                    return Err(self.refusal(
                        "the argument of `zip` may not skip items",
                        "swap the two iterators",
                    ));
                }
                exits.ended.append(&mut other.ended);
                return Ok(Value::tuple(vec![item, paired?]));
            }
            Adaptor::Filter => {
                called(self).and_then(|is_kept| self.pass_if_true(&is_kept, &mut exits.skipped))?
            }
            Adaptor::Take => _ = self.add_to(&second, &constant(-1))?,
            Adaptor::StepBy => self
                .term(&fields[1])
                .and_then(|step| self.drop_items(&inner, &(step - Term::one()), false))?,
            Adaptor::Skip => {
                let count = self.term(&fields[1])?;
                self.pass_unless(&mut exits.skipped, &mut |machine, kept| {
                    machine.pass(&Condition::positive(&count), kept)?;
                    machine.add_to(&second, &constant(-1)).map(drop)
                })?;
            }
            Adaptor::TakeWhile => {
                let holds = called(self)?;
                self.not(&holds).and_then(|has_ended| self.write(&place.field(2), &has_ended))?;
                self.pass_if_true(&holds, &mut exits.ended)?;
            }
            Adaptor::SkipWhile => {
                let has_begun = Condition::positive(&self.term(&fields[2])?);
                self.pass_unless(&mut exits.skipped, &mut |machine, kept| {
                    machine.pass(&has_begun.clone().negated(), kept)?;
                    called(machine).and_then(|holds| machine.pass_if_true(&holds, kept))
                })?;
                self.write(&place.field(2), &Value::truth(true))?;
            }
            Adaptor::Rev | Adaptor::RepeatWith | Adaptor::Samples | Adaptor::Chain => {}
        }
        Ok(item)
    }

    /// A round of the iterator inside `take` or `skip`. It may go on after it has ended, so the end
    /// counts too: as an item that is taken, or as all that were to be skipped.
    fn advance_counting(
        &mut self,
        adaptor: Adaptor,
        place: &Place,
        exits: &mut Exits,
    ) -> Lowered<Value> {
        let first = exits.ended.len();
        let item = self.advance(&place.field(0), false, exits);
        if let Err(Stop::Refused(_)) = item {
            return item;
        }
        let going_on = std::mem::take(&mut self.path);
        for ended in exits.ended.split_off(first) {
            self.resume(ended.path);
            match adaptor {
                Adaptor::Take => _ = self.add_to(&place.field(1), &constant(-1))?,
                _ => self.write(&place.field(1), &Value::size(Term::zero()))?,
            }
            exits.ended.push(self.arrival(ended.value));
        }
        self.path = going_on;
        item
    }

    fn advance_chain(&mut self, place: &Place, exits: &mut Exits) -> Lowered<Value> {
        let (mut first, mut arrivals) = (Exits::default(), Vec::new());
        let has_ended = self.read(&place.field(2)).and_then(|flag| self.term(&flag))?;
        let passed = self.pass(&Condition::positive(&has_ended).negated(), &mut first.ended);
        let item = passed.and_then(|()| self.advance(&place.field(0), false, &mut first));
        self.gather(item, &mut arrivals)?;
        exits.skipped.append(&mut first.skipped);
        let item = self.merge(first.ended).and_then(|_| {
            self.write(&place.field(2), &Value::truth(true))?;
            self.advance(&place.field(1), false, exits)
        });
        self.gather(item, &mut arrivals)?;
        self.merge(arrivals)
    }

    pub fn needs_positions(&self) -> Stop {
        self.refusal(
            "this needs an iterator over a range or a slice",
            "call it earlier in the chain, or loop over indices",
        )
    }
}
