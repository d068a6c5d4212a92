//! One call of a method, with its receiver and its arguments evaluated.

use crate::description::type_names::{is_random, is_standard, peeled, short};
use crate::symbolic::{Lowered, Machine, Numeric, Place, Stop, Value};

pub struct Call {
    pub name: &'static str,
    /// Where the receiver is, behind any mutable references.
    pub place: Place,
    /// Whether there was such a reference.
    pub is_borrowed: bool,
    /// What was at that place before the arguments were evaluated.
    pub receiver: Value,
    pub arguments: Vec<Value>,
    pub receiver_type: &'static str,
    /// This is empty for a function that is called as a value, as in `map(u32::count_ones)`.
    pub result_type: &'static str,
}

impl Call {
    /// The argument at `index`. A method of some other trait may have fewer than that of the library.
    pub fn argument(&self, index: usize) -> &Value {
        self.arguments.get(index).unwrap_or(&Value::Unknown)
    }
}

impl Machine {
    /// A call on the receiver at `place`, without arguments so far.
    pub fn call_on(
        &mut self,
        place: &Place,
        name: &'static str,
        [receiver_type, result_type]: [&'static str; 2],
    ) -> Lowered<Call> {
        let (place, is_borrowed) = self.dereferenced(place)?;
        let (receiver, receiver_type) = (self.read(&place)?, peeled(receiver_type));
        Ok(Call {
            name,
            place,
            is_borrowed,
            receiver,
            arguments: Vec::new(),
            receiver_type,
            result_type,
        })
    }

    /// The numeric type with this name.
    pub fn numeric(&self, name: &'static str) -> Lowered<Numeric> {
        Numeric::named(peeled(name)).ok_or_else(|| match name {
            "" => self.refusal(
                "the type of this function's result is unknown here",
                "call it in a closure",
            ),
            _ => self.refusal(
                &format!("this is supported for numbers, but not for `{}`", short(name)),
                "write it out with numbers",
            ),
        })
    }

    pub fn unsupported(&self, call: &Call) -> Stop {
        self.unknown_function(call.receiver_type, call.name)
    }

    /// The refusal of a function of this type or module.
    pub fn unknown_function(&self, owner: &str, name: &str) -> Stop {
        let path = format!("{}::{name}", short(owner));
        if is_standard(owner) || is_random(owner) {
            self.refusal(
                &format!("`#[model]` does not support `{path}`"),
                "write it with what is supported, or move it into a function with `#[model(like = stand_in)]`",
            )
        } else {
            self.refusal(
                &format!("`{path}` has no `#[model]`, or is generic and is reached in a way that hides its types"),
                "give it or its `impl` `#[model]`, and call it directly; a `const fn` of constants may also stand in `const { .. }`",
            )
        }
    }
}
