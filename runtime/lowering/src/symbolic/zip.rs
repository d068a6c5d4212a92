//! Walks several values of one type side by side, and builds one that has the parts of all.
//! Joining paths and all work on tables are such walks, which differ in what they do at a leaf.

use std::rc::Rc;

use prob_loop_model::collections::Consume;

use super::machine::Machine;
use super::numeric::{Numeric, constant};
use super::value::{Sequence, Shape, Storage, Value};
use crate::flow::Term;

/// What a walk does where it cannot just descend. A value without the part gives `None`.
pub trait Zipper {
    /// The leaf of the result. `name` is the path to it.
    fn leaf(
        &mut self,
        machine: &mut Machine,
        terms: &[Option<&Term>],
        numeric: Numeric,
        name: &str,
    ) -> Term;

    /// The storage of a sequence in the result.
    fn storage(
        &mut self,
        machine: &mut Machine,
        storages: &[Option<&Storage>],
        name: &str,
    ) -> Storage;

    /// Whether the result is `value` if all the values are.
    fn keeps(&self, _value: &Value) -> bool {
        false
    }
}

pub fn zip(zipper: &mut dyn Zipper, machine: &mut Machine, values: &[&Value], name: &str) -> Value {
    let mut present = values.to_vec();
    present.retain(|value| !matches!(value, Value::Unset));
    let Some(&first) = present.first() else { return Value::Unset };
    let is_uniform = present.iter().all(|value| *value == first);
    if is_uniform && present.len() == values.len() && zipper.keeps(first) {
        return first.clone();
    }
    let all = |test: &dyn Fn(&Value) -> bool| present.iter().all(|value| test(value));
    match first {
        Value::Number(number) if all(&|value| matches!(value, Value::Number(_))) => {
            let mut terms = Vec::new();
            for value in values {
                terms.push(if let Value::Number(found) = value { Some(&found.term) } else { None });
            }
            Value::number(zipper.leaf(machine, &terms, number.numeric, name), number.numeric)
        }
        Value::Record(shape, fields)
            if all(
                &|value| matches!(value, Value::Record(other, parts) if other == shape && parts.len() == fields.len()),
            ) =>
        {
            let mut zipped = Vec::new();
            for index in 0..fields.len() {
                let mut parts = Vec::new();
                for value in values {
                    parts.push(value.fields().get(index).unwrap_or(&Value::Unset));
                }
                zipped.push(zip(
                    zipper,
                    machine,
                    &parts,
                    &(name.to_owned() + &shape.suffix(index)),
                ));
            }
            Value::record(shape.clone(), zipped)
        }
        Value::Sequence(_) if all(&|value| matches!(value, Value::Sequence(_))) => {
            zip_sequences(zipper, machine, values, name)
        }
        _ if all(&|value| value.extended().is_some()) => {
            let mut extended = Vec::new();
            for value in values {
                extended.push(value.extended().unwrap_or(Value::Unset));
            }
            zip(zipper, machine, &Vec::from_iter(&extended), name)
        }
        _ if all(&Value::is_reference)
            || all(&|value| value.data().is_some() && value.data() == first.data()) =>
        {
            zip_options(zipper, machine, values, name)
        }
        _ if is_uniform => first.clone(),
        _ if all(&|value| matches!(value, Value::Opaque(_))) => Value::Opaque("_"),
        _ => Value::Unknown,
    }
}

fn zip_sequences(
    zipper: &mut dyn Zipper,
    machine: &mut Machine,
    values: &[&Value],
    name: &str,
) -> Value {
    let (mut starts, mut lengths, mut storages) = (Vec::new(), Vec::new(), Vec::new());
    for value in values {
        let sequence = if let Value::Sequence(found) = value { Some(found) } else { None };
        starts.push(sequence.map(|found| &found.start));
        lengths.push(sequence.map(|found| &found.length));
        storages.push(sequence.map(|found| &found.storage));
    }
    Value::Sequence(Rc::new(Sequence {
        start: zipper.leaf(machine, &starts, Numeric::USIZE, &format!("start of {name}")),
        length: zipper.leaf(machine, &lengths, Numeric::USIZE, &format!("{name}.len()")),
        storage: zipper.storage(machine, &storages, name),
    }))
}

/// The variants of an enum, or references to several places.
fn zip_options(
    zipper: &mut dyn Zipper,
    machine: &mut Machine,
    values: &[&Value],
    name: &str,
) -> Value {
    let (mut tags, mut options, mut keys) = (Vec::new(), Vec::new(), Vec::new());
    for &value in values {
        let (tag, found) = match value {
            Value::Unset => (None, Vec::new()),
            Value::Record(shape @ Shape::Reference(..), _) => {
                let known = &mut machine.references;
                let key = known.iter().position(|other| other == shape).unwrap_or_else(|| {
                    known.push(shape.clone());
                    known.len() - 1
                });
                (Some(constant(key)), vec![(key, value.clone())])
            }
            _ => {
                let (tag, found) = value.variants();
                (Some(tag), found)
            }
        };
        for (key, _) in &found {
            if let Err(position) = keys.binary_search(key) {
                keys.insert(position, *key);
            }
        }
        tags.push(tag);
        options.push(found);
    }
    let tags: Vec<Option<&Term>> = tags.iter().map(Option::as_ref).collect_vec();
    let tag = zipper.leaf(machine, &tags, Numeric::TAG, name);
    let mut zipped = Vec::new();
    for key in keys {
        let mut parts = Vec::new();
        for found in &options {
            let option = found.iter().find(|option| option.0 == key);
            parts.push(option.map_or(&Value::Unset, |option| &option.1));
        }
        zipped.push((key, zip(zipper, machine, &parts, name)));
    }
    Value::Either(tag, zipped.into())
}

/// The term that all have, if a walk needs no variable for them.
pub fn shared<'a>(terms: &[Option<&'a Term>]) -> Option<&'a Term> {
    let first = terms.iter().find_map(|term| *term)?;
    let is_constant = first.as_constant().is_some();
    terms.iter().all(|term| term.map_or(is_constant, |term| term == first)).then_some(first)
}
