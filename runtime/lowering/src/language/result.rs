//! Spreads the function's result over the variables that questions read, each named by its path:
//! `result`, `result.0`, `result.waited`, `result[2]`, `result.is_some()` or `result.Some.0`.

use prob_loop_model::algebra::{Interval, Symbol};

use crate::description::{OPTION, RESULT};
use crate::flow::{Operation, Term};
use crate::symbolic::{Lowered, Machine, Numeric, Shape, Storage, Value, constant};

/// The most entries of a sequence that get variables of their own.
const MAX_NAMED_ENTRIES: usize = 64;

impl Machine {
    /// Assigns the variables for `value`, whose path is `name`. Those of other variants stay 0.
    pub fn publish(&mut self, value: &Value, name: &str) -> Lowered<()> {
        let value = self.plain(value)?;
        match (&value, value.shape()) {
            (Value::Number(_), _) | (_, Some(Shape::Extended)) => {
                let number = self.number(&value)?;
                self.set_result(name, Operation::Copy, vec![number.term], 0);
            }
            (Value::Sequence(_), _) => self.publish_sequence(&value, name)?,
            (_, Some(Shape::Data(data, _))) if data.definition.is_enum => {
                let tag = value.variants().0;
                let is = |definition| value.is_of(definition);
                if is(&OPTION) || is(&RESULT) {
                    let [first, second] =
                        if is(&OPTION) { ["is_none", "is_some"] } else { ["is_ok", "is_err"] };
                    self.set_result(
                        &format!("{name}.{first}()"),
                        Operation::Copy,
                        vec![Term::one() - &tag],
                        0,
                    );
                    self.set_result(
                        &format!("{name}.{second}()"),
                        Operation::Copy,
                        vec![tag.clone()],
                        0,
                    );
                    self.publish_unwrapped(&value, name, usize::from(is(&OPTION)))?;
                }
                self.set_result(name, Operation::Copy, vec![tag], 0);
                self.each_variant(&value, &mut |machine, index, variant| {
                    machine
                        .publish_fields(variant, &format!("{name}.{}", data.variant(index).name))
                        .map(|()| Value::Unset)
                })?;
            }
            (_, Some(Shape::Data(..) | Shape::Tuple)) => self.publish_fields(&value, name)?,
            (_, Some(Shape::Range(_))) => {
                self.publish(&value.fields()[0], &format!("{name}.start"))?;
                self.publish(&value.fields()[1], &format!("{name}.end"))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// What the grammar of questions reads `unwrap_or` from, if the variant at `present` holds a number.
    fn publish_unwrapped(&mut self, value: &Value, name: &str, present: usize) -> Lowered<()> {
        let (tag, options) = value.variants();
        if present == 0 {
            self.set_result(&format!("{name}.is_none()"), Operation::Copy, vec![tag], 0);
        }
        let inner =
            options.iter().find(|option| option.0 == present).map(|option| &option.1.fields()[0]);
        let numeric = match inner {
            Some(Value::Number(number)) => number.numeric,
            Some(_) => return Ok(()),
            None => Numeric::I32,
        };
        let unwrapped = self.each_variant(value, &mut |_, index, variant| {
            Ok(if index == present {
                variant.fields()[0].clone()
            } else {
                Value::number(Term::zero(), numeric)
            })
        })?;
        self.publish(&unwrapped, &format!("{name}.unwrap_or(0)"))
    }

    fn publish_fields(&mut self, record: &Value, name: &str) -> Lowered<()> {
        let Value::Record(shape, fields) = record else { return Ok(()) };
        for (index, field) in fields.iter().enumerate() {
            self.publish(field, &(name.to_owned() + &shape.suffix(index)))?;
        }
        Ok(())
    }

    /// Numbers make an array, for `sum(result)` and the like. Each of a few entries also has a
    /// variable, so that a question about one does not depend on the others.
    fn publish_sequence(&mut self, value: &Value, name: &str) -> Lowered<()> {
        let sequence = self.sequence(value)?;
        let Some(length) = self.fixed_size(&sequence.length) else {
            self.set_result(
                &format!("{name}.len()"),
                Operation::Copy,
                vec![sequence.length.clone()],
                0,
            );
            return Ok(());
        };
        self.set_result(&format!("{name}.len()"), Operation::Copy, vec![constant(length)], 0);
        if let Storage::Table(capacity, Value::Number(entry)) = &sequence.storage
            && *capacity == length
        {
            let operation =
                if entry.term.as_constant().is_some() { Operation::Fill } else { Operation::Copy };
            self.set_result(name, operation, vec![entry.term.clone()], length);
            return Ok(());
        }
        let mut terms = Vec::new();
        for (index, entry) in self.entries(value)?.iter().enumerate() {
            if let Value::Number(number) = entry {
                terms.push(number.term.clone());
            }
            if length <= MAX_NAMED_ENTRIES {
                self.publish(entry, &format!("{name}[{index}]"))?;
            }
        }
        if terms.len() == length && length > 0 {
            self.set_result(name, Operation::Fill, terms, length);
        }
        Ok(())
    }

    pub fn result_variable(&mut self, name: &str, is_whole: bool, length: usize) -> Symbol {
        let variable = self.variable(Interval::ALL, is_whole, length);
        self.flow.variables[variable].name = name.to_owned();
        self.flow.variables[variable].is_named = true;
        self.flow.results.push(variable);
        variable
    }

    fn set_result(&mut self, name: &str, operation: Operation, operands: Vec<Term>, length: usize) {
        let is_whole = operands.iter().all(|term| self.is_whole(term));
        let variable = self.result_variable(name, is_whole, length);
        self.emit(Some(variable), operation, operands);
    }
}
