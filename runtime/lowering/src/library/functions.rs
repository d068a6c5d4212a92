//! Decides what a call by a path means: a constructor, a function with `#[model]`, or one of the library.

use std::cmp;

use super::callees::Wanted;
use super::iterators::{adapted, indices};
use crate::description::definition_of;
use crate::description::type_names::{
    FunctionPath, argument, is_generator, is_random, is_standard, referent,
};
use crate::flow::Term;
use crate::symbolic::{Adaptor, Condition, Lowered, Machine, Numeric, Place, Value, constant};

/// Which of its two values the function `name` of `cmp` shows to its closure first. A closure can
/// tell, and versions of Rust differ in it, so the function itself is asked.
fn first_shown_by(name: &str) -> usize {
    let mut first = None;
    let mut key = |index: &usize| *first.get_or_insert(*index);
    match name {
        "min_by" => cmp::min_by(0, 1, |left, right| key(left).cmp(right)),
        "max_by" => cmp::max_by(0, 1, |left, right| key(left).cmp(right)),
        "min_by_key" => cmp::min_by_key(0, 1, key),
        _ => cmp::max_by_key(0, 1, key),
    };
    first.unwrap_or(0)
}

impl Machine {
    /// The result of a constructor or a registered function, if `path` names one.
    pub fn call_defined(
        &mut self,
        path: FunctionPath,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Option<Value>> {
        let FunctionPath { owner, trait_path, name, text, .. } = path;
        if name.starts_with(char::is_uppercase) {
            let is_variant = definition_of(owner).is_some_and(|definition| definition.is_enum);
            let type_name = if is_variant {
                owner
            } else if result_type.is_empty() {
                text
            } else {
                result_type
            };
            if is_variant || path.is_constructor || definition_of(text).is_some() {
                return self.constructed(type_name, name, arguments.to_vec()).map(Some);
            }
        }
        self.call_registered(&Wanted {
            owner,
            trait_name: Some(trait_path),
            name,
            arguments,
            result_type,
        })
    }

    pub fn library_function(
        &mut self,
        path: FunctionPath,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Value> {
        let FunctionPath { owner, trait_name, name, text, .. } = path;
        if !trait_name.is_empty() && !is_standard(path.trait_path) && !is_random(path.trait_path) {
            return Err(self.unknown_function(owner, name));
        } else if let Some(law) = self.new_law(owner, name, arguments, result_type)? {
            return Ok(law);
        } else if owner == Numeric::DURATION.name
            && let Some(duration) = self.new_duration(name, arguments)?
        {
            return Ok(duration);
        }
        match (if trait_name.is_empty() { owner } else { trait_name }, name, arguments) {
            ("Default", "default", []) => self.default_value(owner),
            ("From", "from", [value]) => self.converted(value, ["", owner]),
            ("TryFrom", "try_from", [value]) if !result_type.is_empty() => {
                self.tried(value, result_type)
            }
            ("core::mem", "swap" | "replace" | "take", [target, ..]) => {
                let place = self.pointee(target, argument(text, 0))?;
                if name == "swap" {
                    let other = self.pointee(&arguments[1], argument(text, 0))?;
                    return self.swap(&place, &other);
                }
                let new = arguments
                    .get(1)
                    .cloned()
                    .map_or_else(|| self.default_value(argument(text, 0)), Ok)?;
                let old = self.read(&place)?;
                self.assign(&place, &new).map(|()| old)
            }
            ("core::mem", "drop", _) => Ok(Value::unit()),
            ("core::convert", "identity", [value]) | ("core::hint", "black_box", [value]) => {
                Ok(value.clone())
            }
            ("core::cmp", "min" | "max", [left, right]) => self.extreme(left, right, name == "max"),
            (
                "core::cmp",
                "min_by" | "max_by" | "min_by_key" | "max_by_key",
                [left, right, closure],
            ) => self.extreme_by(name, [left, right], closure),
            ("rand::seq::index_" | "rand::seq::index", "sample", [generator, length, amount]) => {
                self.require_generator(generator)?;
                let (length, amount) = (self.term(length)?, self.term(amount)?);
                let is_possible = Condition::at_least(&length, &amount);
                self.require(&is_possible, "the sample is larger than the length")?;
                self.distinct_indices(&length, &amount).map(Value::array)
            }
            ("core::iter::sources::repeat_with", _, [closure]) => {
                Ok(adapted(Adaptor::RepeatWith, vec![closure.clone()]))
            }
            ("core::array", "from_fn", [closure]) => {
                let length = constant(argument(text, 1).parse::<usize>().unwrap_or(0));
                self.all_items(&adapted(Adaptor::Map, vec![indices(length), closure.clone()]))
            }
            _ if is_random(owner) => self.random_function(path, arguments, result_type),
            (_, "new" | "with_capacity", _) if owner.starts_with("alloc::vec::Vec<") => {
                Ok(Value::array(Vec::new()))
            }
            (_, "new" | "with_capacity" | "now", _)
                if is_standard(owner)
                    && !owner.starts_with("core::result")
                    && result_type == owner =>
            {
                self.opaque(owner, arguments)
            }
            _ => self.method_by_path(path, arguments, result_type),
        }
    }

    /// `cmp::min_by`, `cmp::max_by_key` and the like.
    fn extreme_by(&mut self, name: &str, pair: [&Value; 2], closure: &Value) -> Lowered<Value> {
        let closure = self.allocate(None, closure.clone());
        let closure = self.borrow(&closure)?;
        let first = first_shown_by(name);
        let shown = vec![pair[first].clone(), pair[1 - first].clone()];
        let is_greater = if name.ends_with("_key") {
            let mut keys = Vec::new();
            for value in shown {
                keys.push(self.apply(&closure, vec![value])?);
            }
            self.is_greater(&keys[first], &keys[1 - first])?
        } else {
            let order = [self.apply(&closure, shown)?.variants().0, Term::one()];
            Condition::above(&order[first], &order[1 - first])
        };
        self.prefer(&is_greater, [pair[0].clone(), pair[1].clone()], name.starts_with("max"))
    }

    fn random_function(
        &mut self,
        path: FunctionPath,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Value> {
        let is_fresh = matches!(
            path.name,
            "new" | "rng" | "thread_rng" | "make_rng" | "from_entropy" | "from_os_rng"
        );
        if is_fresh && arguments.is_empty() && is_generator(result_type) {
            return Ok(Value::Generator);
        } else if arguments.first().map(|first| self.plain(first)).transpose()?
            != Some(Value::Generator)
            && path.trait_name != "Distribution"
            && let Some(drawn) = self.named_draw(path.name, arguments, result_type)?
        {
            return Ok(drawn);
        }
        self.method_by_path(path, arguments, result_type)
    }

    /// A call such as `u32::pow(2, n)`, which has a receiver as its first argument.
    fn method_by_path(
        &mut self,
        path: FunctionPath,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Value> {
        let FunctionPath { owner, trait_name, name, .. } = path;
        let is_type = Numeric::named(owner).is_some()
            || owner.starts_with('[')
            || definition_of(owner).is_some()
            || is_generator(owner);
        let is_inherent = trait_name.is_empty()
            && is_type
            && (is_standard(owner) || is_random(owner))
            && !name.starts_with("from_");
        let Some((receiver, rest)) =
            arguments.split_first().filter(|_| !trait_name.is_empty() || is_inherent)
        else {
            return Err(self.unknown_function(owner, name));
        };
        let place = self.allocate(None, receiver.clone());
        let mut call = self.call_on(&place, name, [owner, result_type])?;
        call.arguments = rest.to_vec();
        self.library_method(&call)
    }

    /// The place that `reference` points to, where a value of the type `target` is. Deref coercion
    /// leaves no trace in a value, so that type tells how many references to follow.
    pub fn pointee(&mut self, reference: &Value, target: &str) -> Lowered<Place> {
        match Place::behind(reference) {
            Some(place) if referent(target).is_some() => Ok(place),
            _ => self.place_of(reference),
        }
    }
}
