//! The methods of `Option`, `Result` and `Ordering`, and `bool::then`.

use super::call::Call;
use crate::description::type_names::peeled;
use crate::description::{OPTION, ORDERING, RESULT};
use crate::symbolic::{Condition, Data, Lowered, Machine, Shape, Step, Value, constant};

/// `value`, with this name for its type if it is an `Option` or a `Result`. A method such as `map` keeps
/// the variant of its receiver, but not the type.
pub fn retyped(value: Value, type_name: &'static str) -> Value {
    let is_generic = value.is_of(&OPTION) || value.is_of(&RESULT);
    match value {
        Value::Record(Shape::Data(data, index), fields) if is_generic => {
            let data = Data { type_name: peeled(type_name), ..data };
            Value::Record(Shape::Data(data, index), fields)
        }
        Value::Either(tag, options) => {
            let options =
                options.iter().map(|(key, option)| (*key, retyped(option.clone(), type_name)));
            Value::Either(tag, options.collect())
        }
        other => other,
    }
}

impl Machine {
    /// A method of an `Option` or a `Result`.
    pub fn option_method(&mut self, call: &Call) -> Lowered<Value> {
        let is_option = call.receiver.is_of(&OPTION);
        let present = usize::from(is_option);
        match call.name {
            "as_ref" | "as_deref" => return Ok(call.receiver.clone()),
            "take" | "replace" if is_option => {
                let (old, new) = (self.read(&call.place)?, call.arguments.first().cloned());
                self.assign(&call.place, &new.map_or(Value::none(), Value::some))?;
                return Ok(old);
            }
            _ => {}
        }
        self.each_variant(&call.receiver, &mut |machine, index, variant| {
            let inner = call.place.part(Step::Variant(index)).field(0);
            match (call.name, variant) {
                ("as_mut", Value::Record(shape, fields)) if !fields.is_empty() => {
                    Ok(Value::record(shape.clone(), vec![machine.borrow(&inner)?]))
                }
                ("insert" | "get_or_insert" | "get_or_insert_with", _) if is_option => {
                    if index != present || call.name == "insert" {
                        let value = machine.given(call, 0, &[], call.name.ends_with("_with"))?;
                        machine.assign(&call.place, &Value::some(value))?;
                    }
                    machine.borrow(&call.place.part(Step::Variant(present)).field(0))
                }
                _ if index == present => machine.on_present(call, variant),
                _ => machine.on_absent(call, variant, is_option),
            }
        })
    }

    /// The argument at `index`, or if it `is_called` its result for these `values`.
    fn given(
        &mut self,
        call: &Call,
        index: usize,
        values: &[Value],
        is_called: bool,
    ) -> Lowered<Value> {
        if is_called {
            self.apply(call.argument(index), values.to_vec())
        } else {
            Ok(call.argument(index).clone())
        }
    }

    /// The method on a `Some` or an `Ok`.
    fn on_present(&mut self, call: &Call, variant: &Value) -> Lowered<Value> {
        let (inner, shape) = (variant.fields(), variant.shape().cloned().unwrap_or(Shape::Tuple));
        let value = inner[0].clone();
        let rewrapped = |value| Value::record(shape.clone(), vec![value]);
        Ok(match call.name {
            "is_some" | "is_ok" => Value::truth(true),
            "is_none" | "is_err" | "is_err_and" => Value::truth(false),
            "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default"
            | "flatten" => value,
            "unwrap_err" | "expect_err" => return Err(self.fail("the result is `Ok`")),
            "or" | "or_else" | "map_err" => variant.clone(),
            "map" => rewrapped(self.given(call, 0, inner, true)?),
            "copied" | "cloned" => rewrapped(self.clone_of(&value)?),
            "and_then" | "is_some_and" | "is_ok_and" | "is_none_or" => {
                self.given(call, 0, inner, true)?
            }
            "map_or" | "map_or_else" => self.given(call, 1, inner, true)?,
            "and" => call.argument(0).clone(),
            "ok" => Value::some(value),
            "err" => Value::none(),
            "ok_or" | "ok_or_else" => Value::ok(value),
            "filter" => {
                let is_kept = self.given(call, 0, inner, true).and_then(|kept| self.term(&kept))?;
                self.select(&Condition::positive(&is_kept), variant.clone(), Value::none())?
            }
            "xor" | "zip" => self.each_variant(call.argument(0), &mut |_, _, other| {
                Ok(match (call.name, other.fields()) {
                    ("xor", []) => variant.clone(),
                    ("zip", [second]) => {
                        Value::some(Value::tuple(vec![value.clone(), second.clone()]))
                    }
                    _ => Value::none(),
                })
            })?,
            _ => return Err(self.unsupported(call)),
        })
    }

    /// The method on a `None` or an `Err`.
    fn on_absent(&mut self, call: &Call, variant: &Value, is_option: bool) -> Lowered<Value> {
        let error = variant.fields();
        Ok(match (call.name, error) {
            ("is_some" | "is_ok" | "is_some_and" | "is_ok_and", _) => Value::truth(false),
            ("is_none" | "is_err" | "is_none_or", _) => Value::truth(true),
            ("unwrap" | "expect", _) => {
                return Err(self.fail(if is_option {
                    "the value is `None`"
                } else {
                    "the result is `Err`"
                }));
            }
            ("unwrap_or" | "map_or" | "or" | "xor", _) => call.argument(0).clone(),
            ("unwrap_or_else" | "map_or_else" | "or_else" | "is_err_and", _) => {
                self.given(call, 0, error, true)?
            }
            ("unwrap_or_default", _) => self.default_value(call.result_type)?,
            (
                "map" | "and" | "and_then" | "filter" | "zip" | "flatten" | "copied" | "cloned"
                | "as_mut",
                _,
            ) => variant.clone(),
            ("ok_or" | "ok_or_else", _) => {
                Value::err(self.given(call, 0, &[], call.name == "ok_or_else")?)
            }
            ("map_err", _) => Value::err(self.given(call, 0, error, true)?),
            ("ok", _) => Value::none(),
            ("err", [error]) => Value::some(error.clone()),
            ("unwrap_err" | "expect_err", [error]) => error.clone(),
            _ => return Err(self.unsupported(call)),
        })
    }

    pub fn ordering_method(&mut self, call: &Call) -> Lowered<Value> {
        self.each_variant(&call.receiver, &mut |machine, index, variant| {
            let order = index.cmp(&1);
            Ok(match call.name {
                "is_lt" => Value::truth(order.is_lt()),
                "is_le" => Value::truth(order.is_le()),
                "is_eq" => Value::truth(order.is_eq()),
                "is_ne" => Value::truth(order.is_ne()),
                "is_ge" => Value::truth(order.is_ge()),
                "is_gt" => Value::truth(order.is_gt()),
                "reverse" => Value::standard(&ORDERING, 2 - index, Vec::new()),
                "then" | "then_with" if order.is_ne() => variant.clone(),
                "then" | "then_with" => machine.given(call, 0, &[], call.name == "then_with")?,
                _ => return Err(machine.unsupported(call)),
            })
        })
    }

    pub fn bool_method(&mut self, call: &Call) -> Lowered<Value> {
        if !matches!(call.name, "then" | "then_some") {
            return Err(self.unsupported(call));
        }
        let holds = Condition::above(&self.term(&call.receiver)?, &constant(0));
        let then = &mut |machine: &mut Self| {
            machine.given(call, 0, &[], call.name == "then").map(Value::some)
        };
        self.branch(&holds, then, &mut |_| Ok(Value::none()))
    }
}
