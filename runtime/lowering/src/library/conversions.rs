//! `Clone`, `Default`, `From` and `TryFrom`.

use prob_loop_model::collections::Consume;

use super::callees::Wanted;
use crate::description::definition_of;
use crate::description::type_names::{
    argument, arguments, is_generator, is_same_type, is_standard, last_name, short,
};
use crate::symbolic::{
    Class, Data, Lowered, Machine, Numeric, Shape, Stop, Value, constant, is_short,
};

impl Machine {
    /// `[value; count]`.
    pub fn copies(&mut self, value: &Value, count: usize) -> Value {
        match is_short(Some(value), count) {
            true => Value::array(vec![value.clone(); count]),
            false => Value::stored(self.repeated(value, count)),
        }
    }

    pub fn refuse_seeding(&self) -> Stop {
        self.refusal(
            "a generator that is seeded or cloned repeats its draws, which are taken to be independent",
            "pass one generator around by `&mut`, or use `rand::rng()`",
        )
    }

    /// `value.clone()`.
    pub fn clone_of(&mut self, value: &Value) -> Lowered<Value> {
        let value = self.plain(value)?;
        if let Some(clone) =
            self.call_implemented(["Clone", "clone"], std::slice::from_ref(&value))?
        {
            return Ok(clone);
        }
        self.require_plain_clone(&value)?;
        Ok(value)
    }

    /// Refuses a value whose clone may be more than a copy.
    pub fn require_plain_clone(&self, value: &Value) -> Lowered<()> {
        if value.contains(&|part| *part == Value::Generator) {
            return Err(self.refuse_seeding());
        } else if value.contains(&|part| part.data().is_some_and(|data| !data.derives("Clone"))) {
            return Err(self.refusal(
                "this clones a value with a part that does not derive `Clone`",
                "derive it in an attribute below `#[model]`, or clone that part by itself",
            ));
        }
        Ok(())
    }

    /// The function of a trait that `owner` implements with `#[model]`, called if there is one.
    fn call_associated(
        &mut self,
        owner: &str,
        [trait_name, name]: [&str; 2],
        arguments: &[Value],
    ) -> Lowered<Option<Value>> {
        self.call_registered(&Wanted {
            owner,
            trait_name: Some(trait_name),
            name,
            arguments,
            result_type: "",
        })
    }

    pub fn default_value(&mut self, type_name: &'static str) -> Lowered<Value> {
        let parts = arguments(type_name);
        if let Some(numeric) = Numeric::named(type_name) {
            return Ok(Value::number(constant(0), numeric));
        } else if let Some(value) = self.call_associated(type_name, ["Default", "default"], &[])? {
            return Ok(value);
        } else if type_name.starts_with('(') {
            return self.default_values(&parts).map(Value::tuple);
        } else if let (Some('['), [entry, length]) = (type_name.chars().next(), &*parts) {
            return self
                .default_values(&vec![*entry; length.parse().unwrap_or(0)])
                .map(Value::array);
        } else if type_name.starts_with("alloc::vec::Vec<") {
            return Ok(Value::array(Vec::new()));
        } else if is_generator(type_name) && matches!(last_name(type_name), "Rng" | "ThreadRng") {
            return Ok(Value::Generator);
        }
        let Some(definition) = definition_of(type_name) else {
            return match is_standard(type_name) && !type_name.is_empty() {
                true => Ok(Value::Opaque(type_name)),
                false => Err(self.unknown_function(type_name, "default")),
            };
        };
        for (index, variant) in definition.variants.iter().enumerate() {
            if let Some(fields) = variant.default {
                let types: Vec<&str> = fields.iter().map(|name| name()).collect_vec();
                let data = Data { definition, type_name };
                return Ok(Value::record(Shape::Data(data, index), self.default_values(&types)?));
            }
        }
        Err(self.refusal(
            &format!("what `Default` does for `{}` is unknown", short(type_name)),
            "write the value out; or if the type is not generic, derive `Default` below `#[model]`, or give its `impl` `#[model]`",
        ))
    }

    fn default_values(&mut self, types: &[&'static str]) -> Lowered<Vec<Value>> {
        let mut values = Vec::new();
        for type_name in types {
            values.push(self.default_value(type_name)?);
        }
        Ok(values)
    }

    /// `From::from`, between these types. The first may be unknown, and is then empty.
    pub fn converted(&mut self, value: &Value, [from, to]: [&'static str; 2]) -> Lowered<Value> {
        let plain = self.plain(value)?;
        if is_same_type(plain.type_name().unwrap_or(from), to) {
            return Ok(value.clone());
        } else if let Some(converted) =
            self.call_associated(to, ["From", "from"], std::slice::from_ref(value))?
        {
            return Ok(converted);
        }
        let is_builtin = plain.data().is_none() && is_standard(to);
        match (Numeric::named(to), &plain) {
            (Some(numeric), _) if is_builtin => self.cast(&plain, numeric),
            (_, Value::Sequence(_)) if to.starts_with("alloc::vec::Vec<") => {
                self.require_plain_clone(&plain).map(|()| plain)
            }
            _ if to.starts_with("core::option::Option<")
                && is_same_type(plain.type_name().unwrap_or(from), argument(to, 0)) =>
            {
                Ok(Value::some(value.clone()))
            }
            _ if to.starts_with("alloc::boxed::Box<dyn ")
                || (is_builtin && to.starts_with(char::is_alphabetic)) =>
            {
                self.opaque(to, &[plain])
            }
            _ => Err(self.unknown_function(to, "from")),
        }
    }

    /// `TryFrom::try_from`, whose result has this type.
    pub fn tried(&mut self, value: &Value, result_type: &'static str) -> Lowered<Value> {
        let to = argument(result_type, 0);
        if let Some(converted) =
            self.call_associated(to, ["TryFrom", "try_from"], std::slice::from_ref(value))?
        {
            return Ok(converted);
        }
        let (Some(numeric), Value::Number(number)) = (Numeric::named(to), self.plain(value)?)
        else {
            return Err(self.unknown_function(to, "try_from"));
        };
        if !numeric.is_integer() || number.numeric.class == Class::Float {
            return Err(self.unknown_function(to, "try_from"));
        }
        let checked = self.checked(&number.term, numeric)?;
        self.each_variant(&checked, &mut |_, _, option| {
            Ok(option
                .fields()
                .first()
                .cloned()
                .map_or(Value::err(Value::Opaque(argument(result_type, 1))), Value::ok))
        })
    }
}
