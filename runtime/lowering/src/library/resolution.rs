//! Decides what a call of a method means: a function with `#[model]`, or one of the library.
//!
//! Rust tries the receiver as it is, then with `&` and with `&mut`, and then does the same for what it
//! points to. The first method that fits wins, and an inherent one goes before that of a trait.

use std::rc::Rc;

use super::call::Call;
use super::callees::Wanted;
use crate::description::type_names::{
    arguments, is_random, is_standard, last_name, peeled, referent, short, without_generics,
};
use crate::description::{Instance, has_inherent};
use crate::symbolic::{Class, Lowered, Machine, Numeric, Value};

/// The methods of `Iterator` that the library has and that take `&mut self`. Its others take `self`.
const BORROWING: [&str; 10] =
    ["next", "next_back", "nth", "by_ref", "len", "any", "all", "find", "find_map", "position"];

/// What the compiler has noted about the call of a method.
pub struct Lookup {
    /// With any references around it.
    pub receiver_type: &'static str,
    /// Whether the code is known to see that type, and not just its bounds.
    pub is_concrete: bool,
    /// A generic method of that name with `#[model]`.
    pub twin: Option<Rc<Instance>>,
}

/// How many other forms of the receiver Rust tries before the one that `method` takes.
fn rank(method: &Instance, mut receiver_type: &str) -> usize {
    let references = |text: &str| text[..text.len() - peeled(text).len()].to_owned();
    let (wanted, mut rank) = (references(method.type_at(1)), 0);
    loop {
        for borrow in ["", "&", "&mut "] {
            if borrow.to_owned() + &references(receiver_type) == wanted {
                return rank;
            }
            rank += 1;
        }
        let Some(inner) = referent(receiver_type) else { return rank };
        receiver_type = inner;
    }
}

impl Machine {
    pub fn call_method(&mut self, call: &Call, lookup: &Lookup) -> Lowered<Value> {
        let mut values = [std::slice::from_ref(&call.receiver), &call.arguments].concat();
        let Some(function) = self.described_method(call, &values, lookup)? else {
            return match &call.receiver {
                Value::Number(number) if !lookup.is_concrete => {
                    self.method_of_a_bound(call, number.numeric)
                }
                _ => self.library_method(call),
            };
        };
        if function.type_at(1).starts_with("&mut ") {
            values[0] = self.borrow(&call.place)?;
        }
        self.enter(function, values)
    }

    /// A number that is known only by its bounds has just the methods of traits, and a float is not `Ord`.
    fn method_of_a_bound(&mut self, call: &Call, numeric: Numeric) -> Lowered<Value> {
        let is_of_ord = matches!(call.name, "min" | "max" | "clamp" | "cmp");
        let is_possible = !is_of_ord || numeric.class != Class::Float;
        let value = if is_possible { self.common_method(call)? } else { None };
        value.ok_or_else(|| {
            let problem = format!(
                "this `{}` is that of a trait, whose `impl` for `{}` has no `#[model]`",
                call.name,
                short(numeric.name)
            );
            self.refusal(&problem, "give that `impl` `#[model]`, or name the type of the number")
        })
    }

    /// The function with `#[model]` that `call` means, unless it means one of the library.
    fn described_method(
        &mut self,
        call: &Call,
        values: &[Value],
        lookup: &Lookup,
    ) -> Lowered<Option<Rc<Instance>>> {
        let Call { name, receiver_type, result_type, .. } = *call;
        let behind_dyn = call.receiver.type_name().filter(|_| receiver_type.starts_with("dyn "));
        let owner = behind_dyn.unwrap_or(receiver_type);
        let wanted = Wanted { owner, trait_name: None, name, arguments: values, result_type };
        let [mut inherent, mut of_traits] = self.candidates(&wanted)?;
        // A twin may also be found through `Deref`.
        let twin = lookup
            .twin
            .clone()
            .filter(|twin| without_generics(twin.owner()) == without_generics(owner));
        let sees_type = lookup.is_concrete || twin.is_some();
        if let Some(twin) = twin {
            let rivals = if twin.trait_path().is_empty() { &mut inherent } else { &mut of_traits };
            rivals.retain(|rival| {
                without_generics(rival.trait_path()) != without_generics(twin.trait_path())
            });
            rivals.push(twin);
        }
        // Other types may fail to be noted as concrete although the code sees them.
        let is_number = Numeric::named(owner).is_some();
        let is_notable =
            is_number || (call.receiver.data().is_some() && arguments(owner).is_empty());
        if behind_dyn.is_some() || (is_notable && !sees_type) {
            return self.method_of_a_named_trait(call, of_traits);
        }
        let rank = |method: &Rc<Instance>| rank(method, lookup.receiver_type);
        let first_of_traits = of_traits.iter().map(rank).min().unwrap_or(usize::MAX);
        let is_hidden =
            has_inherent(owner, name) || of_traits.iter().any(|method| method.is_hidden());
        if is_standard(owner) && !of_traits.is_empty() {
            // The methods of a primitive number take `self`, which Rust tries after three forms for each reference.
            let references = lookup.receiver_type.matches('&').count();
            let is_first =
                is_number && owner != Numeric::DURATION.name && 3 * references <= first_of_traits;
            if is_hidden && is_first {
                return Ok(None);
            } else if is_hidden || self.accepts(&mut |machine| machine.library_method(call)) {
                // The library's method may be that of a trait that is not in sight.
                return Err(self.ambiguous(name));
            }
        } else if is_hidden && inherent.is_empty() && !is_standard(owner) {
            let problem = format!(
                "`{}::{name}` has no `#[model]`, and hides the method of a trait",
                short(owner)
            );
            let help =
                "give its `impl` `#[model]`, or call the other as `<Type as Trait>::name(..)`";
            return Err(self.refusal(&problem, help));
        }
        match inherent.first().map(rank) {
            Some(first)
                if first > first_of_traits || (first > 0 && self.is_taken_by_value(call)?) =>
            {
                Err(self.ambiguous(name))
            }
            Some(_) if sees_type => self.sole(inherent, name),
            _ => self.sole([inherent, of_traits].concat(), name),
        }
    }

    /// Code that sees only bounds calls a method of those. Any other trait just has one of that name.
    fn method_of_a_named_trait(
        &mut self,
        call: &Call,
        mut methods: Vec<Rc<Instance>>,
    ) -> Lowered<Option<Rc<Instance>>> {
        let Some(first) = methods.first().map(|method| last_name(method.trait_path())) else {
            return Ok(None);
        };
        let named = self.scope.function.root.text;
        methods.retain(|method| {
            let path = method.trait_path();
            is_standard(path)
                || is_random(path)
                || call.receiver_type.contains(path)
                || named.split(' ').any(|name| name == last_name(path))
        });
        if methods.is_empty()
            && !self.accepts(&mut |machine| {
                machine.common_method(call)?.ok_or_else(|| machine.unsupported(call))
            })
        {
            let problem = format!(
                "this may be the `{}` of a trait whose `impl` has no `#[model]`",
                call.name
            );
            let help = format!(
                "give that `impl` `#[model]`, or write `{first}::{}(..)` if that is meant",
                call.name
            );
            return Err(self.refusal(&problem, &help));
        }
        self.sole(methods, call.name)
    }

    /// Whether a standard trait has a method for `call` that takes the receiver as it is.
    fn is_taken_by_value(&mut self, call: &Call) -> Lowered<bool> {
        let takes_self = matches!(call.name, "min" | "max" | "clamp" | "into" | "try_into")
            || (!BORROWING.contains(&call.name) && self.is_iterator(&call.receiver)?);
        Ok(takes_self && self.accepts(&mut |machine| machine.library_method(call)))
    }
}
