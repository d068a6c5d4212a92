//! Makes values from literals, from constants, and from the names of structs and variants.

use prob_loop_model::algebra::Rational;

use crate::description::type_names::{is_generator, peeled, short};
use crate::description::{Constant, definition_of};
use crate::symbolic::{Class, Data, Lowered, Machine, Numeric, Shape, Value, constant};

impl Machine {
    /// A literal. A float is the shortest decimal that identifies what Rust rounds it to.
    pub fn literal(&mut self, text: &str, numeric: Numeric) -> Lowered<Value> {
        match (numeric.class, numeric.bits) {
            (Class::Float, 32) => {
                self.decimal(&format!("{:e}", text.parse().unwrap_or(f32::NAN)), numeric)
            }
            (Class::Float, _) => {
                self.decimal(&format!("{:e}", text.parse().unwrap_or(f64::NAN)), numeric)
            }
            _ => {
                // A literal that is too large for its type wraps around, if its lint is allowed.
                let term = self.decimal(text, numeric).and_then(|value| self.term(&value))?;
                Ok(Value::number(self.wrapped(&term, numeric), numeric))
            }
        }
    }

    fn decimal(&mut self, text: &str, numeric: Numeric) -> Lowered<Value> {
        let sign = match (text, text.parse::<Rational>()) {
            ("inf", _) => 1,
            ("-inf", _) => -1,
            (_, Ok(value)) => return Ok(Value::number(constant(value), numeric)),
            _ => return Err(self.fail("a float is NaN")),
        };
        let parts =
            vec![Value::number(constant(sign), Numeric::I32), Value::number(constant(0), numeric)];
        Ok(Value::record(Shape::Extended, parts))
    }

    /// The value of a constant. Only an argument of `program` may hold a generator, since that of a
    /// `const` gives the same numbers each time.
    pub fn constant_value(&mut self, value: &Constant, is_argument: bool) -> Lowered<Value> {
        let mut each = |parts: &[Constant]| {
            let mut values = Vec::new();
            for part in parts {
                values.push(self.constant_value(part, is_argument)?);
            }
            Ok(values)
        };
        Ok(match value {
            Constant::Tuple(parts) => Value::tuple(each(parts)?),
            Constant::Sequence(entries) => Value::array(each(entries)?),
            Constant::Range(ends, is_inclusive) => {
                Value::record(Shape::Range(*is_inclusive), each(ends)?)
            }
            Constant::Data(type_name, variant, fields) => {
                let fields = each(fields)?;
                self.constructed(type_name, variant, fields)?
            }
            Constant::Number(type_name, text) => self.decimal(text, self.numeric(type_name)?)?,
            Constant::Opaque(type_name) if is_argument && is_generator(type_name) => {
                Value::Generator
            }
            Constant::Opaque(type_name) => Value::Opaque(peeled(type_name)),
        })
    }

    /// A struct, or the variant with this name. It is opaque if its type has no `#[model]`.
    pub fn constructed(
        &self,
        type_name: &'static str,
        variant: &str,
        fields: Vec<Value>,
    ) -> Lowered<Value> {
        let Some(definition) = definition_of(type_name) else {
            return self.opaque(type_name, &fields);
        };
        let index = if definition.is_enum { definition.variant_named(variant) } else { Some(0) };
        match index.filter(|&index| definition.variants[index].fields.len() == fields.len()) {
            Some(index) => {
                Ok(Value::record(Shape::Data(Data { definition, type_name }, index), fields))
            }
            None => Err(self.refusal(
                &format!("`{variant}` is not the name of a variant of `{}`", short(type_name)),
                "write a variant by its own name, and a constant in upper case",
            )),
        }
    }

    /// A value that cannot be read, made from `parts`. What it does when it is dropped is unknown,
    /// so it must have no way to change the state.
    pub fn opaque(&self, type_name: &'static str, parts: &[Value]) -> Lowered<Value> {
        match parts.iter().any(|part| part.contains(&Value::may_have_effects)) {
            true => Err(self.unreadable(&Value::Opaque(type_name))),
            false => Ok(Value::Opaque(type_name)),
        }
    }
}
