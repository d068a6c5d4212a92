//! Decides what a call of a method means: a function with `#[model]`, or one of the library.

use std::rc::Rc;

use super::call::Call;
use super::callees::Wanted;
use super::options::retyped;
use crate::description::type_names::{argument, arguments, is_random, is_standard};
use crate::description::{Instance, OPTION, ORDERING, RESULT};
use crate::symbolic::{Class, Lowered, Machine, Numeric, Shape, Value};

impl Machine {
    /// The result of `call`. `twin` is its function if that is generic and has `#[model]`.
    pub fn call_method(
        &mut self,
        call: &Call,
        twin: Option<Rc<Instance>>,
        is_concrete: bool,
    ) -> Lowered<Value> {
        let mut arguments = [std::slice::from_ref(&call.receiver), &call.arguments].concat();
        let described = if twin.is_some() {
            twin
        } else {
            self.registered_method(call, &arguments, is_concrete)?
        };
        let Some(function) = described else { return self.library_method(call) };
        if function.type_at(1).starts_with("&mut ") {
            arguments[0] = self.borrow(&call.place)?;
        }
        self.enter(function, arguments)
    }

    /// A type's inherent method goes before that of a trait, but only in code that sees the type.
    fn registered_method(
        &mut self,
        call: &Call,
        values: &[Value],
        is_concrete: bool,
    ) -> Lowered<Option<Rc<Instance>>> {
        let Call { name, receiver_type, result_type, .. } = *call;
        let behind_dyn = call.receiver.type_name().filter(|_| receiver_type.starts_with("dyn "));
        let owner = behind_dyn.unwrap_or(receiver_type);
        let [inherent, of_traits] = self.candidates(&Wanted {
            owner,
            trait_name: None,
            name,
            arguments: values,
            result_type,
        })?;
        // Other types may fail to be noted as concrete although the code sees them.
        let is_notable = Numeric::named(owner).is_some()
            || (call.receiver.data().is_some() && arguments(owner).is_empty());
        let found = if behind_dyn.is_some() || (is_notable && !is_concrete) {
            of_traits
        } else if is_concrete && !inherent.is_empty() {
            inherent
        } else if !of_traits.is_empty()
            && is_standard(owner)
            && self.accepts(&mut |machine| machine.library_method(call))
        {
            // The library's methods of other types may be those of a trait that is not in sight.
            let is_inherent = is_concrete && Numeric::named(owner).is_some();
            return if is_inherent { Ok(None) } else { Err(self.ambiguous(name)) };
        } else {
            [inherent, of_traits].concat()
        };
        self.sole(found, name)
    }

    pub fn library_method(&mut self, call: &Call) -> Lowered<Value> {
        if call.receiver == Value::Generator {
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
        let is = |definition| {
            call.receiver.data().is_some_and(|data| std::ptr::eq(data.definition, definition))
        };
        match &call.receiver {
            Value::Number(number) => match number.numeric.class {
                Class::Signed | Class::Unsigned => self.integer_method(call, number),
                Class::Float => self.float_method(call),
                Class::Duration => self.duration_method(call, &number.term),
                Class::Bool => self.bool_method(call),
                Class::Char | Class::Tag => Err(self.unsupported(call)),
            },
            Value::Record(Shape::Extended, _) => self.float_method(call),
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

    fn is_iterator(&mut self, value: &Value) -> Lowered<bool> {
        Ok(matches!(value.shape(), Some(Shape::Range(_) | Shape::Iterator(_)))
            || self.described_next(value, "next")?.is_some())
    }

    /// A method of a trait that many types have, if `call` is one.
    fn common_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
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
