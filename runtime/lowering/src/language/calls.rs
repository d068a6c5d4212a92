//! The expressions that call something, and the macros that assert and log.

use crate::description::type_names::{FunctionPath, is_random, is_standard};
use crate::description::{Constant, Node, Note};
use crate::library::Lookup;
use crate::symbolic::{Body, Lowered, Machine, Value};

impl Machine {
    pub fn values(&mut self, nodes: &[Node]) -> Lowered<Vec<Value>> {
        let mut values = Vec::new();
        for node in nodes {
            values.push(self.evaluate(node)?);
        }
        Ok(values)
    }

    pub fn call_expression(&mut self, node: &Node) -> Lowered<Value> {
        let stand_ins = self.assumptions.len();
        let arguments = self.values(&node.children)?;
        self.at(node);
        let (path, result_type) =
            (FunctionPath::new(self.noted_type(node, 0)), self.noted_type(node, 1));
        if let Some(function) = self.twin(node, 2).filter(|twin| twin.is_at(path)) {
            return self.call_described(function, arguments);
        } else if let Some(value) = self.call_defined(path, &arguments, result_type)? {
            return Ok(value);
        }
        match self.scope.function.description.notes[node.note + 3] {
            // The compiler has seen that this is a `const fn`.
            Note::Constant(evaluate)
                if stand_ins == self.assumptions.len()
                    && arguments.iter().all(Value::is_constant)
                    && !is_standard(path.owner)
                    && !is_random(path.owner) =>
            {
                self.evaluated(evaluate)
            }
            _ => self.library_function(path, &arguments, result_type),
        }
    }

    /// The value that the user's code gives for a constant. If that panics, so does each run.
    pub fn evaluated(&mut self, evaluate: fn() -> Constant) -> Lowered<Value> {
        match std::panic::catch_unwind(evaluate) {
            Ok(constant) => self.constant_value(&constant, false),
            Err(_) => Err(self.fail("it panics")),
        }
    }

    pub fn method_expression(&mut self, node: &Node) -> Lowered<Value> {
        let place = self.locate(&node.children[0])?;
        self.at(node);
        let mut call =
            self.call_on(&place, node.text, [self.noted_type(node, 0), self.noted_type(node, 1)])?;
        call.arguments = self.values(&node.children[1..])?;
        self.at(node);
        let lookup = Lookup {
            receiver_type: self.noted_type(node, 0),
            is_concrete: self.scope.function.is_concrete_at(node.note + 3),
            twin: self.twin(node, 2),
        };
        self.call_method(&call, &lookup)
    }

    pub fn assertion(&mut self, node: &Node) -> Lowered<Value> {
        let check = &mut |machine: &mut Self| {
            let mut failed = Vec::new();
            let passed = machine.pass_condition(&node.children[0], &mut failed);
            machine.at(node);
            machine.fail_all(failed, "the assertion does not hold");
            passed.map(|()| Value::unit())
        };
        if node.text == "debug" { self.without_effects(check) } else { check(self) }
    }

    /// Does `body`, which stands in a macro that some builds or some runs skip.
    pub fn without_effects(&mut self, body: Body) -> Lowered<Value> {
        let outer = self.first_changeable.replace(self.cell_names.len());
        let result = body(self);
        self.first_changeable = outer;
        result
    }
}
