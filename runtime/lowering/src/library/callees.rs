//! Finds the described function that a call means.

use std::rc::Rc;

use prob_loop_model::collections::PushAll;

use crate::description::type_names::{
    enclosing_path, is_random, is_same_type, is_standard, last_name, peeled, without_generics,
};
use crate::description::{Description, Instance, Node, Note, functions_named};
use crate::symbolic::{Lowered, Machine, Stop, Value};

/// What is known of a call.
pub struct Wanted<'a> {
    /// The type that the function belongs to, or its module.
    pub owner: &'a str,
    /// Its trait, if that is known: a path, the last name of one of the library, or empty for none.
    pub trait_name: Option<&'a str>,
    pub name: &'a str,
    /// With any receiver.
    pub arguments: &'a [Value],
    /// This is empty if it is unknown.
    pub result_type: &'a str,
}

/// Whether `function` belongs to the `wanted` trait, and not just to one of that name.
fn has_trait(function: &Instance, wanted: &str) -> bool {
    let path = function.trait_path();
    match wanted.is_empty() || wanted.contains("::") {
        true => is_same_type(path, wanted),
        false => last_name(path) == wanted && (is_standard(path) || is_random(path)),
    }
}

/// Whether `value` may be of the type with this name.
pub fn may_be(value: &Value, type_name: &str) -> bool {
    match value.type_name() {
        Some(found) if !matches!(value, Value::Opaque(_)) => {
            is_same_type(found, type_name) || peeled(type_name).starts_with("dyn ")
        }
        _ => true,
    }
}

impl Machine {
    pub fn instance(&mut self, description: Description) -> Rc<Instance> {
        let code = description.code;
        let root = self.unpacked.entry(code.as_ptr().addr()).or_insert_with(|| Node::unpack(code));
        Rc::new(Instance { root: root.clone(), description })
    }

    /// The function that the note of `node` at this offset describes, if it does.
    pub fn twin(&mut self, node: &Node, offset: usize) -> Option<Rc<Instance>> {
        let Note::Twin(describe) = self.scope.function.description.notes[node.note + offset] else {
            return None;
        };
        Some(self.instance(describe()?))
    }

    /// Makes the methods of the generic `impl`s that `function` has found known to all later calls.
    pub fn note_generic_impls(&mut self, function: &Instance) {
        for found in &function.description.generic_impls {
            if !self.generic_impls.iter().any(|known| {
                known.trait_key == found.trait_key && is_same_type(known.owner, found.owner)
            }) {
                self.generic_impls.push(*found);
            }
        }
    }

    /// The registered function that suits a call. As in Rust, one without a trait goes first.
    pub fn registered(&mut self, wanted: &Wanted) -> Lowered<Option<Rc<Instance>>> {
        let [inherent, of_traits] = self.candidates(wanted)?;
        self.sole(if inherent.is_empty() { of_traits } else { inherent }, wanted.name)
    }

    /// The registered functions that suit a call: those without a trait, and those with one.
    pub fn candidates(&mut self, wanted: &Wanted) -> Lowered<[Vec<Rc<Instance>>; 2]> {
        let (mut inherent, mut of_traits) = (Vec::new(), Vec::new());
        let mut functions = functions_named(wanted.name);
        for found in &self.generic_impls {
            functions.push_all(found.methods.iter().filter(|method| method.name == wanted.name));
        }
        for function in functions {
            let owner = (function.owner)();
            let is_owned = match enclosing_path(owner) {
                Some(module) => module == without_generics(wanted.owner),
                None => is_same_type(owner, wanted.owner),
            };
            if is_owned && let Some(description) = (function.describe)() {
                let instance = self.instance(description);
                if wanted.trait_name.is_none_or(|name| has_trait(&instance, name))
                    && self.suits(&instance, wanted)?
                {
                    if instance.trait_path().is_empty() { &mut inherent } else { &mut of_traits }
                        .push(instance);
                }
            }
        }
        Ok([inherent, of_traits])
    }

    /// The function that a call means, unless there is a choice.
    pub fn sole(&self, mut found: Vec<Rc<Instance>>, name: &str) -> Lowered<Option<Rc<Instance>>> {
        if found.len() > 1 { Err(self.ambiguous(name)) } else { Ok(found.pop()) }
    }

    pub fn ambiguous(&self, name: &str) -> Stop {
        self.refusal(
            &format!("several functions are called `{name}`, and suit this call"),
            "write it as `Type::name(..)` or `<Type as Trait>::name(..)`, or rename one of them",
        )
    }

    fn suits(&mut self, function: &Instance, wanted: &Wanted) -> Lowered<bool> {
        let mut suits = function.arity() == wanted.arguments.len()
            && (wanted.result_type.is_empty()
                // A closure and its copy have different types.
                || function.type_at(0).contains("{{closure}}")
                || is_same_type(function.type_at(0), wanted.result_type));
        for (index, argument) in wanted.arguments.iter().enumerate() {
            suits = suits && may_be(&self.plain(argument)?, function.type_at(1 + index));
        }
        Ok(suits)
    }

    pub fn enter(&mut self, function: Rc<Instance>, arguments: Vec<Value>) -> Lowered<Value> {
        (self.recursion.enter)(self, function, arguments)
    }

    /// Calls the method of a trait that the type of the first argument implements with `#[model]`,
    /// if it does.
    pub fn call_implemented(
        &mut self,
        [trait_name, name]: [&str; 2],
        arguments: &[Value],
    ) -> Lowered<Option<Value>> {
        let Some(owner) = self.plain(&arguments[0])?.type_name() else { return Ok(None) };
        let wanted =
            Wanted { owner, trait_name: Some(trait_name), name, arguments, result_type: "" };
        self.call_registered(&wanted)
    }

    /// Calls the registered function that suits a call, if there is one.
    pub fn call_registered(&mut self, wanted: &Wanted) -> Lowered<Option<Value>> {
        let Some(function) = self.registered(wanted)? else { return Ok(None) };
        self.enter(function, wanted.arguments.to_vec()).map(Some)
    }
}
