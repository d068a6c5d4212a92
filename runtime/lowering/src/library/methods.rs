//! Calls the library's method of some name, by the form of its receiver.

use super::call::Call;
use super::draws::is_method_of;
use super::options::retyped;
use crate::description::type_names::{argument, is_random, is_standard};
use crate::description::{OPTION, ORDERING, RESULT};
use crate::symbolic::{Class, Lowered, Machine, Shape, Value};

impl Machine {
    pub fn library_method(&mut self, call: &Call) -> Lowered<Value> {
        if call.receiver == Value::Generator {
            // A name that the generator's crate lacks is that of some other trait.
            if !is_method_of(call.receiver_type, call.name) {
                return Err(self.unsupported(call));
            }
            return self
                .named_draw(call.name, &call.arguments, call.result_type)?
                .ok_or_else(|| self.unsupported(call));
        } else if call.receiver.data().is_none()
            && let Some(value) = self.drawing_method(call)?
        {
            return Ok(value);
        } else if let Some(value) = self.common_method(call)? {
            return Ok(value);
        }
        let is = |definition| call.receiver.is_of(definition);
        match &call.receiver {
            Value::Number(number) => match number.numeric.class {
                Class::Signed | Class::Unsigned => self.integer_method(call, number),
                Class::Float => self.float_method(call),
                Class::Duration => self.duration_method(call, &number.term),
                Class::Bool => self.bool_method(call),
                Class::Char | Class::Tag => Err(self.unsupported(call)),
            },
            Value::Record(Shape::Extended, _) => self.float_method(call),
            Value::Sequence(_) if is_random(call.receiver_type) => self.index_vector_method(call),
            Value::Sequence(_) => self.sequence_method(call),
            _ if is(&OPTION) || is(&RESULT) => {
                self.option_method(call).map(|value| retyped(value, call.result_type))
            }
            _ if is(&ORDERING) => self.ordering_method(call),
            // What a macro that logs asks of a value that cannot be read has no effect on the state.
            Value::Opaque(_) if self.first_changeable.is_some() => {
                self.opaque(call.result_type, &call.arguments)
            }
            Value::Opaque(name) if is_standard(name) => Err(self.unreadable(&call.receiver)),
            Value::Unknown => Err(self.formless()),
            Value::Opaque(_) => Err(self.unsupported(call)),
            other => {
                let is_range = matches!(other.shape(), Some(Shape::Range(_)));
                if is_range && let Some(value) = self.range_method(call)? {
                    return Ok(value);
                }
                // Any other type may have a `take` or a `count` of its own, without `#[model]`.
                let is_iterator = self.is_iterator(other)?;
                let value = if is_iterator { self.iterator_method(call)? } else { None };
                value.ok_or_else(|| self.unsupported(call))
            }
        }
    }

    pub fn is_iterator(&mut self, value: &Value) -> Lowered<bool> {
        Ok(matches!(value.shape(), Some(Shape::Range(_) | Shape::Iterator(_)))
            || self.described_next(value, "next")?.is_some())
    }

    /// A method of a trait that many types have, if `call` is one.
    pub fn common_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let receiver = &call.receiver;
        let operator = match call.name {
            "eq" => "==",
            "ne" => "!=",
            "lt" => "<",
            "le" => "<=",
            "gt" => ">",
            "ge" => ">=",
            _ => "",
        };
        Ok(Some(match (call.name, &*call.arguments) {
            ("clone" | "to_owned", []) => self.clone_of(receiver)?,
            ("as_str" | "as_ref", [])
                if matches!(receiver, Value::Opaque("str" | "alloc::string::String")) =>
            {
                Value::Opaque("str")
            }
            ("to_string", []) => self.opaque(call.result_type, std::slice::from_ref(receiver))?,
            ("into" | "try_into", [])
                if is_random(call.result_type) || is_random(argument(call.result_type, 0)) =>
            {
                return Ok(None);
            }
            ("into", []) => self.converted(receiver, [call.receiver_type, call.result_type])?,
            ("try_into", []) => self.tried(receiver, call.result_type)?,
            // `Iterator` has such methods too, which compare the items and go first.
            (name, [_])
                if (name.ends_with("cmp") || !operator.is_empty())
                    && self.is_iterator(receiver)? =>
            {
                return Err(self.unsupported(call));
            }
            ("cmp" | "partial_cmp", [other]) => {
                self.ordering(receiver, other, call.name == "partial_cmp")?
            }
            ("min" | "max", [other]) => self.extreme(receiver, other, call.name == "max")?,
            ("clamp", [least, greatest]) => {
                let is_reversed = self.is_greater(least, greatest)?;
                self.require(
                    &is_reversed.negated(),
                    "the lower end of `clamp` is above the upper",
                )?;
                let raised = self.extreme(least, receiver, true)?;
                self.extreme(&raised, greatest, false)?
            }
            (_, [other]) if !operator.is_empty() => self.outcome(&mut |machine, others| {
                machine.pass_comparison(operator, [receiver, other], others)
            })?,
            _ => return Ok(None),
        }))
    }
}
