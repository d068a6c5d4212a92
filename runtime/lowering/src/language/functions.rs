//! Calls of described functions and of closures, whose bodies are followed in place of the call.

use std::rc::Rc;

use prob_loop_model::collections::PushAll;

use crate::description::type_names::{FunctionPath, referent, short};
use crate::description::{Instance, Kind, Node};
use crate::library::may_be;
use crate::symbolic::{Closure, Lowered, Machine, Place, Scope, Shape, Target, Value};

impl Machine {
    pub fn call_described(
        &mut self,
        function: Rc<Instance>,
        mut arguments: Vec<Value>,
    ) -> Lowered<Value> {
        if self.calls.iter().any(|caller| caller.is_same(&function)) {
            return Err(self.refusal(
                "this call is recursive, and a program has no call stack",
                "write the recursion as a loop",
            ));
        } else if !function.description.assumption.is_empty() {
            self.assumptions.push(function.description.assumption);
        }
        self.note_generic_impls(&function);
        for (index, argument) in arguments.iter_mut().enumerate() {
            *argument = self.coerced(argument, function.type_at(1 + index))?;
        }
        let result_type = function.type_at(0);
        self.calls.push(function.clone());
        let result = self.follow(
            Scope { function: function.clone(), variables: Vec::new(), result_type },
            &function.root,
            arguments,
        );
        self.calls.pop();
        self.coerced(&result?, result_type)
    }

    /// `value` as the compiler passes it where this type is expected: as a copy for a shared reference.
    fn coerced(&mut self, value: &Value, type_name: &'static str) -> Lowered<Value> {
        if referent(type_name).is_some() && !may_be(&self.plain(value)?, type_name) {
            let problem = format!(
                "this is turned into a `{}` by `Deref`, which `#[model]` does not follow",
                short(type_name)
            );
            return Err(self.refusal(&problem, "pass the field itself"));
        }
        match type_name.starts_with('&') && !type_name.contains("&mut ") {
            true => self.plain(value),
            false => Ok(value.clone()),
        }
    }

    /// Follows the body of a function or a closure, whose children are its parameters and its body.
    fn follow(&mut self, scope: Scope, node: &Node, arguments: Vec<Value>) -> Lowered<Value> {
        let (outer, origin) = (std::mem::replace(&mut self.scope, scope), self.origin);
        let result = self.in_scope(&mut |machine| {
            for (pattern, argument) in node.children.iter().zip(&arguments) {
                machine.bind(pattern, argument.clone())?;
            }
            machine.with_target(Target::Return, &mut |machine| {
                machine.evaluate(&node.children[arguments.len()])
            })
        });
        (self.scope, self.origin) = (outer, origin);
        result
    }

    /// A closure, with a reference to each variable that it names, or with `move` its value.
    pub fn closure(&mut self, node: &Node) -> Lowered<Value> {
        let (mut captures, mut fields, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        node.collect_texts(|inner| inner.kind == Kind::Local, &mut captures);
        captures.retain(|name| self.scope.variables.iter().any(|variable| variable.0 == *name));
        for &text in &captures {
            let place = self.locate(&Node { kind: Kind::Local, text, ..node.clone() })?;
            let is_borrowed = node.text != "move";
            fields.push(self.lend(&place, is_borrowed)?);
            cells
                .push_all(place.options.iter().filter(|_| is_borrowed).map(|option| option.1.cell));
        }
        let closure = Closure {
            node: node.clone(),
            function: self.scope.function.clone(),
            captures: captures.into(),
            number: self.captures.add(&cells),
        };
        Ok(Value::record(Shape::Closure(closure), fields))
    }

    pub fn call_value(&mut self, callee: &Value, arguments: Vec<Value>) -> Lowered<Value> {
        let place = self.place_of(callee)?;
        match self.read(&place)? {
            Value::Record(Shape::Closure(Closure { node, function, captures, number }), fields)
                if node.children.len() == arguments.len() + 1 =>
            {
                if self.captures.is_outdated(number) {
                    self.at(&node);
                    return Err(self.refusal(
                        "a variable that this closure names is assigned before a call of it",
                        "give what the closure needs a `let` of its own, or write `move`",
                    ));
                }
                let mut variables = Vec::new();
                for (index, &name) in captures.iter().enumerate() {
                    let borrowed = Place::behind(&fields[index]).filter(|_| node.text != "move");
                    variables.push((name, borrowed.unwrap_or_else(|| place.field(index))));
                }
                let result_type = function.type_at(node.note);
                self.captures.running.push(number);
                let result =
                    self.follow(Scope { function, variables, result_type }, &node, arguments);
                self.captures.running.pop();
                result
            }
            Value::Opaque(name) if name.contains("::") && !name.contains("fn(") => {
                let path = FunctionPath::new(name);
                match self.call_defined(path, &arguments, "")? {
                    Some(value) => Ok(value),
                    None => self.library_function(path, &arguments, ""),
                }
            }
            _ => Err(self.formless()),
        }
    }
}
