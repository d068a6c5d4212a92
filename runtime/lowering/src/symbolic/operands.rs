//! Takes values as the numbers and sequences that operations need, or says why they are not.

use std::rc::Rc;

use prob_loop_model::algebra::Interval;

use super::facts::Condition;
use super::machine::{Lowered, Machine, Stop};
use super::numeric::{Number, Numeric, constant};
use super::place::Place;
use super::value::{Sequence, Shape, Step, Value};
use crate::description::type_names::{is_standard, short};
use crate::flow::{Operation, Term};

impl Machine {
    /// The number that `value` is or points to.
    pub fn number(&mut self, value: &Value) -> Lowered<Number> {
        match self.plain(value)? {
            Value::Number(number) => Ok(number),
            Value::Record(Shape::Extended, parts) => {
                let is_finite = Condition::non_zero(&self.term(&parts[0])?).negated();
                self.require(
                    &is_finite,
                    "an infinity may only be compared, or stand in `min` and `max`",
                )?;
                self.number(&parts[1])
            }
            Value::Unset => Err(self.missing(&Value::Unset)),
            other => Err(self.unreadable(&other)),
        }
    }

    pub fn term(&mut self, value: &Value) -> Lowered<Term> {
        Ok(self.number(value)?.term)
    }

    /// The sequence that `value` is or points to.
    pub fn sequence(&mut self, value: &Value) -> Lowered<Rc<Sequence>> {
        match self.plain(value)? {
            Value::Sequence(sequence) => Ok(sequence),
            other => Err(self.unreadable(&other)),
        }
    }

    /// The length of the sequence at `place`.
    pub fn length(&mut self, place: &Place) -> Lowered<Term> {
        if let Some(form) = self.form(place).filter(|form| !matches!(form, Value::Sequence(_))) {
            return Err(self.unreadable(&form));
        }
        self.read(&place.part(Step::Length)).and_then(|length| self.term(&length))
    }

    /// A length that must be known before any run.
    pub fn fixed_length(&self, length: &Term) -> Lowered<usize> {
        self.fixed_size(length).ok_or_else(|| {
            self.refusal(
                "this needs a length that is known when `program` is called",
                "use an array of the greatest length, and a loop over the part in use",
            )
        })
    }

    /// The entries of a sequence of a fixed length.
    pub fn entries(&mut self, value: &Value) -> Lowered<Vec<Value>> {
        let (place, mut entries) = (self.place_of(value)?, Vec::new());
        let length = self.length(&place)?;
        for index in 0..self.fixed_length(&length)? {
            entries.push(self.read(&place.entry(&constant(index)))?);
        }
        Ok(entries)
    }

    /// A new draw, which lies in `range`.
    pub fn draw(
        &mut self,
        operation: Operation,
        operands: Vec<Term>,
        range: Interval,
        is_whole: bool,
    ) -> Lowered<Term> {
        match self.first_changeable {
            Some(_) => Err(self.effect_in_skipped_macro("draws")),
            None => Ok(self.computed(operation, operands, range, is_whole)),
        }
    }

    /// A term that depends on `condition`, which `then` or `otherwise` finds.
    pub fn either_term(
        &mut self,
        condition: &Condition,
        is_whole: bool,
        then: &dyn Fn(&mut Self) -> Lowered<Term>,
        otherwise: &dyn Fn(&mut Self) -> Lowered<Term>,
    ) -> Lowered<Term> {
        let numeric = if is_whole { Numeric::I32 } else { Numeric::F64 };
        let value = self.branch(
            condition,
            &mut |machine| Ok(Value::number(then(machine)?, numeric)),
            &mut |machine| Ok(Value::number(otherwise(machine)?, numeric)),
        )?;
        self.term(&value)
    }

    /// The refusal of a use of `value` that its type does not support.
    pub fn unreadable(&self, value: &Value) -> Stop {
        match value {
            Value::Opaque("str" | "&str" | "alloc::string::String") => self.refusal(
                "this reads a string, which may only be stored or logged",
                "use an enum or a number for what the code decides by",
            ),
            Value::Opaque(name) if is_standard(name) => self.refusal(
                &format!("this reads a `{}`, which may only be stored or logged", short(name)),
                "use numbers, arrays and types with `#[model]`, or move this into a function with `#[model(like = stand_in)]`",
            ),
            Value::Opaque(name) => self.refusal(
                &format!("this reads a `{}`, which has no `#[model]`", short(name)),
                "give its definition `#[model]`",
            ),
            Value::Unknown => self.formless(),
            _ => self.refusal(
                "`#[model]` does not support this operation on a value of this type",
                "write it with the operations of numbers, or give the `impl` that defines it `#[model]`",
            ),
        }
    }
}
