//! Blocks, conditions, `match`, loops and jumps.

use super::patterns::{alternatives, count_alternatives};
use crate::description::type_names::argument;
use crate::description::{Kind, Node};
use crate::flow::Operation;
use crate::library::Rounds;
use crate::symbolic::{Arrival, Body, Lowered, Machine, Shape, Stop, Target, Value};

/// The most ways through a pattern with a guard, for each of which the guard is written out.
const MAX_ALTERNATIVES: usize = 256;

impl Machine {
    /// Does `body`, and then drops the variables that it has declared.
    pub fn in_scope(&mut self, body: Body) -> Lowered<Value> {
        let (variables, first_cell) = (self.scope.variables.len(), self.cell_names.len());
        let result = body(self);
        self.scope.variables.truncate(variables);
        self.release(first_cell);
        result
    }

    pub fn block(&mut self, node: &Node) -> Lowered<Value> {
        let statements = &mut |machine: &mut Self| {
            let mut value = Value::unit();
            for statement in &*node.children {
                value = machine.evaluate(statement)?;
            }
            Ok(value)
        };
        match node.text {
            "" => self.in_scope(statements),
            label => {
                self.in_scope(&mut |machine| machine.with_target(Target::Block(label), statements))
            }
        }
    }

    pub fn let_statement(&mut self, node: &Node) -> Lowered<Value> {
        let (pattern, outer) = (&node.children[0], self.scope.variables.len());
        let place = node.optional(1).map(|value| self.locate(value)).transpose()?;
        self.declare(pattern);
        let Some(place) = place else { return Ok(Value::unit()) };
        let Some(otherwise) = node.optional(2) else {
            return self.pass_pattern(pattern, &place, false, None).map(|()| Value::unit());
        };
        self.fork(
            &mut |machine, others| machine.pass_pattern(pattern, &place, false, Some(others)),
            &mut |_| Ok(Value::unit()),
            &mut |machine| {
                let declared = machine.scope.variables.split_off(outer);
                let result = machine.evaluate(otherwise);
                machine.scope.variables.extend(declared);
                result
            },
        )
    }

    /// Goes on with the runs for which `condition` holds, with the variables of its `let`s in sight.
    pub fn pass_condition(&mut self, condition: &Node, others: &mut Vec<Arrival>) -> Lowered<()> {
        let children = &*condition.children;
        match (condition.kind, condition.text) {
            (Kind::Not, _) => self.pass_unless(others, &mut |machine, wanted| {
                machine.pass_condition(&children[0], wanted)
            }),
            (Kind::Binary, "&&") => {
                self.pass_condition(&children[0], others)?;
                self.pass_condition(&children[1], others)
            }
            (Kind::Binary, "||") => {
                let (mut undecided, mut passed) = (Vec::new(), Vec::new());
                let first = self.pass_condition(&children[0], &mut undecided);
                self.gather(first.map(|()| Value::Unset), &mut passed)?;
                let second =
                    self.merge(undecided).and_then(|_| self.pass_condition(&children[1], others));
                self.gather(second.map(|()| Value::Unset), &mut passed)?;
                self.merge(passed).map(drop)
            }
            (Kind::Binary, "==" | "!=" | "<" | "<=" | ">" | ">=") => {
                let (left, right) = (self.evaluate(&children[0])?, self.evaluate(&children[1])?);
                self.at(condition);
                self.pass_comparison(condition.text, [&left, &right], others)
            }
            (Kind::Test, _) => {
                let place = self.locate(&children[1])?;
                self.at(condition);
                self.declare(&children[0]);
                self.pass_pattern(&children[0], &place, false, Some(others))
            }
            _ => {
                let value = self.evaluate(condition)?;
                self.at(condition);
                self.pass_if_true(&value, others)
            }
        }
    }

    pub fn conditional(&mut self, node: &Node) -> Lowered<Value> {
        let (children, outer) = (&*node.children, self.scope.variables.len());
        self.in_scope(&mut |machine| {
            machine.fork(
                &mut |machine, others| machine.pass_condition(&children[0], others),
                &mut |machine| machine.evaluate(&children[1]),
                &mut |machine| {
                    machine.scope.variables.truncate(outer);
                    machine.evaluate(&children[2])
                },
            )
        })
    }

    pub fn match_expression(&mut self, node: &Node) -> Lowered<Value> {
        let (place, arms) = (self.locate(&node.children[0])?, &node.children[1..]);
        let mut arrivals = Vec::new();
        for (index, arm) in arms.iter().enumerate() {
            let (pattern, guard, mut rest) = (&arm.children[0], arm.optional(1), Vec::new());
            let result = self.in_scope(&mut |machine| {
                machine.at(node);
                machine.declare(pattern);
                match guard {
                    // The compiler has seen that the arms cover all values.
                    None if index + 1 == arms.len() => {
                        machine.pass_pattern(pattern, &place, false, None)?
                    }
                    None => machine.pass_pattern(pattern, &place, false, Some(&mut rest))?,
                    Some(_) if count_alternatives(pattern) > MAX_ALTERNATIVES => {
                        let problem = format!(
                            "a pattern with a guard has more than {MAX_ALTERNATIVES} alternatives"
                        );
                        return Err(machine.refusal(&problem, "test some of them in the guard"));
                    }
                    Some(guard) => {
                        // A guard is tried for each alternative that matches.
                        let mut passed = Vec::new();
                        for (position, alternative) in alternatives(pattern).iter().enumerate() {
                            if position > 0 && machine.merge(std::mem::take(&mut rest)).is_err() {
                                break;
                            }
                            let matched =
                                machine.pass_pattern(alternative, &place, false, Some(&mut rest));
                            let guarded =
                                matched.and_then(|()| machine.pass_condition(guard, &mut rest));
                            machine.gather(guarded.map(|()| Value::Unset), &mut passed)?;
                        }
                        machine.merge(passed)?;
                    }
                }
                machine.evaluate(&arm.children[2])
            });
            self.gather(result, &mut arrivals)?;
            self.at(node);
            if self.merge(rest).is_err() {
                return self.merge(arrivals);
            }
        }
        self.fail("no arm matches");
        self.merge(arrivals)
    }

    pub fn while_loop(&mut self, node: &Node) -> Lowered<Value> {
        let end = self.targets.len();
        let round = &mut |machine: &mut Self| {
            let mut ended = Vec::new();
            let passed = node
                .optional(0)
                .map_or(Ok(()), |condition| machine.pass_condition(condition, &mut ended));
            for Arrival { path, .. } in ended {
                machine.targets[end].1.push(Arrival { path, value: Value::unit() });
            }
            passed?;
            machine.at(node);
            machine.emit(None, Operation::Step, Vec::new());
            machine.with_target(Target::Continue(node.text), &mut |machine| {
                machine.evaluate(&node.children[1])
            })
        };
        self.in_scope(&mut |machine| {
            machine.with_target(Target::Break(node.text), &mut |machine| {
                Err(machine.repeat(&mut |machine| machine.in_scope(round)))
            })
        })
    }

    pub fn for_loop(&mut self, node: &Node) -> Lowered<Value> {
        let (pattern, body) = (&node.children[0], &node.children[2]);
        self.in_scope(&mut |machine| {
            let source = machine.evaluate(&node.children[1])?;
            machine.at(node);
            let iterator = machine.iterator(&source)?;
            // Messages show the position under the name of the counter, or else as `_ in 0..3`.
            let name = match (iterator.shape(), &node.children[1]) {
                (Some(Shape::Range(_)), _) if pattern.is_binding() => pattern.text,
                (Some(Shape::Data(..)), source) if source.kind == Kind::Local => source.text,
                _ => node.source.trim_start_matches("for "),
            };
            let iterator = machine.allocate(Some(name), iterator);
            machine.each_item(&iterator, Rounds::Counted(node.text), &mut |machine, item, _| {
                machine
                    .in_scope(&mut |machine| {
                        machine.bind(pattern, item.clone()).and_then(|()| machine.evaluate(body))
                    })
                    .map(drop)
            })?;
            Ok(Value::unit())
        })
    }

    /// `break`, `continue` or `return`.
    pub fn jump_expression(&mut self, node: &Node) -> Lowered<Value> {
        let value = node.optional(0).map_or(Ok(Value::unit()), |value| self.evaluate(value))?;
        let is_named = |label: &str| node.text.is_empty() || label == node.text;
        Err(self.jump_to(value, &|target| match (node.kind, target) {
            (Kind::Break, Target::Break(label)) | (Kind::Continue, Target::Continue(label)) => {
                is_named(label)
            }
            (Kind::Break, Target::Block(label)) => label == node.text,
            (kind, target) => kind == Kind::Return && target == Target::Return,
        }))
    }

    fn jump_to(&mut self, value: Value, is_wanted: &dyn Fn(Target) -> bool) -> Stop {
        match self.targets.iter().rposition(|target| is_wanted(target.0)) {
            Some(depth) => self.jump(depth, value),
            None => self.refusal(
                "this `continue` is in the condition of its own loop",
                "move it into the body",
            ),
        }
    }

    /// `e?`
    pub fn try_expression(&mut self, node: &Node) -> Lowered<Value> {
        let value = self.evaluate(&node.children[0])?;
        self.at(node);
        let error_types =
            [argument(self.noted_type(node, 0), 1), argument(self.scope.result_type, 1)];
        self.each_variant(&value, &mut |machine, index, variant| {
            let returned =
                match (variant.data().map(|data| data.variant(index).name), variant.fields()) {
                    (Some("Some" | "Ok"), [value]) => return Ok(value.clone()),
                    (Some("None"), []) => Value::none(),
                    (Some("Err"), [error]) if error_types[0] == error_types[1] => {
                        Value::err(error.clone())
                    }
                    (Some("Err"), [error]) => Value::err(machine.converted(error, error_types)?),
                    _ => return Err(machine.unreadable(variant)),
                };
            Err(machine.jump_to(returned, &|target| target == Target::Return))
        })
    }
}
