//! Evaluates any expression or statement, by its kind.

use prob_loop_model::syntax::limits::MAX_ENTRIES;

use crate::description::type_names::{argument, is_generator, last_name};
use crate::description::{Kind, Node, Note, definition_of};
use crate::symbolic::{Class, Lowered, Machine, Numeric, Shape, Step, Value};

/// The most expressions that are evaluated, over all calls and all passes through loops.
const MAX_WORK: usize = 1_000_000;
/// The most blocks of a flow before it is simplified.
const MAX_BLOCKS: usize = 200_000;

impl Machine {
    pub fn expression(&mut self, node: &Node) -> Lowered<Value> {
        self.work += 1;
        self.at(node);
        if self.work > MAX_WORK || self.flow.blocks.len() > MAX_BLOCKS {
            return Err(self.refusal(
                "the function is too large once its calls are written out and its loops are followed",
                "prove its parts one by one, or give some of them `#[model(like = stand_in)]`",
            ));
        }
        let children = &*node.children;
        match node.kind {
            Kind::Local | Kind::Field | Kind::Index | Kind::Deref => {
                self.locate(node).and_then(|place| self.read(&place))
            }
            Kind::Borrow => self.evaluate(&children[0]),
            Kind::BorrowMut => self.locate(&children[0]).and_then(|place| self.borrow(&place)),
            Kind::Negate | Kind::Not | Kind::Cast => self.unary_expression(node),
            Kind::Binary => self.binary_expression(node),
            Kind::Assign => self.assignment(node),
            Kind::Call => self.call_expression(node),
            Kind::Method => self.method_expression(node),
            Kind::CallValue => {
                let callee = self.locate(&children[0]).and_then(|place| self.borrow(&place))?;
                let arguments = self.values(&children[1..])?;
                self.at(node);
                self.call_value(&callee, arguments)
            }
            Kind::Closure => self.closure(node),
            Kind::Block => self.block(node),
            Kind::Let => self.let_statement(node),
            Kind::Discard => {
                self.in_scope(&mut |machine| machine.evaluate(&children[0]).map(|_| Value::unit()))
            }
            Kind::If => self.conditional(node),
            Kind::Match => self.match_expression(node),
            Kind::While => self.while_loop(node),
            Kind::For => self.for_loop(node),
            Kind::Break | Kind::Continue | Kind::Return => self.jump_expression(node),
            Kind::Try => self.try_expression(node),
            Kind::Assert => self.assertion(node),
            Kind::Panic => Err(self.fail("it panics")),
            Kind::Log => {
                self.without_effects(&mut |machine| {
                    machine.values(children).map(|_| Value::Unset)
                })?;
                Ok(if node.text == "format" {
                    Value::Opaque("alloc::string::String")
                } else {
                    Value::unit()
                })
            }
            _ => self.constructor(node),
        }
    }

    fn unary_expression(&mut self, node: &Node) -> Lowered<Value> {
        let operand = self.evaluate(&node.children[0])?;
        self.at(node);
        match node.kind {
            Kind::Negate => self.negation(&operand),
            Kind::Not => self.not(&operand),
            // Any other cast is a coercion, as from an array to a slice.
            _ if self.noted_type(node, 0).starts_with('&') => Ok(operand),
            _ => self.cast(&operand, self.numeric(self.noted_type(node, 0))?),
        }
    }

    fn binary_expression(&mut self, node: &Node) -> Lowered<Value> {
        if matches!(node.text, "&&" | "||" | "==" | "!=" | "<" | "<=" | ">" | ">=") {
            return self.outcome(&mut |machine, others| machine.pass_condition(node, others));
        }
        let operands = self.values(&node.children)?;
        self.at(node);
        self.binary(node.text, &operands[0], &operands[1])
    }

    /// A literal, a constant, or a value that is put together from parts.
    fn constructor(&mut self, node: &Node) -> Lowered<Value> {
        let children = &*node.children;
        match node.kind {
            Kind::Bool => Ok(Value::truth(node.text == "true")),
            Kind::Text => Ok(Value::Opaque("str")),
            Kind::Integer | Kind::Float => {
                // Under a cast the note is the type of the cast, which a literal takes only if it can.
                let is_float = node.kind == Kind::Float;
                let noted = Numeric::named(self.noted_type(node, 0));
                let numeric = noted.filter(|numeric| (numeric.class == Class::Float) == is_float);
                self.literal(
                    node.text,
                    numeric.unwrap_or(if is_float { Numeric::F64 } else { Numeric::I32 }),
                )
            }
            Kind::Constant => match self.scope.function.description.notes[node.note + 1] {
                Note::Constant(evaluate) => self.evaluated(evaluate),
                _ => Err(self.formless()),
            },
            Kind::Name => match self.noted_type(node, 0) {
                type_name if is_generator(type_name) => Ok(Value::Generator),
                type_name
                    if last_name(type_name) == node.text
                        && definition_of(type_name).is_some_and(|found| {
                            !found.is_enum && !found.variants[0].fields.is_empty()
                        }) =>
                {
                    Ok(Value::Opaque(type_name))
                }
                type_name => self.constructed(type_name, node.text, Vec::new()),
            },
            Kind::Tuple => self.values(children).map(Value::tuple),
            Kind::Array => self.values(children).map(Value::array),
            Kind::Range => {
                Ok(Value::record(Shape::Range(node.text == "..="), self.values(children)?))
            }
            Kind::Repeat => {
                let values = self.values(children)?;
                self.at(node);
                let length = match values.get(1) {
                    Some(length) => {
                        self.term(length).and_then(|length| self.fixed_length(&length))?
                    }
                    None => argument(self.noted_type(node, 0), 1).parse().unwrap_or(usize::MAX),
                };
                let value = &values[0];
                if length > MAX_ENTRIES {
                    let problem = format!("this has more than the limit of {MAX_ENTRIES} entries");
                    return Err(self.refusal(
                        &problem,
                        "use a smaller array, or count how many entries are of each kind",
                    ));
                } else if node.text == "vec" {
                    self.require_plain_clone(value)?;
                }
                Ok(self.copies(value, length))
            }
            Kind::Struct => self.struct_expression(node),
            _ => Ok(Value::unit()),
        }
    }

    fn struct_expression(&mut self, node: &Node) -> Lowered<Value> {
        let type_name = self.noted_type(node, 0);
        let (mut names, mut given, mut base) = (Vec::new(), Vec::new(), None);
        for child in &*node.children {
            if child.kind == Kind::Member {
                names.push(child.text);
                given.push(self.evaluate(&child.children[0])?);
            } else {
                base = Some(self.locate(child)?);
            }
        }
        self.at(node);
        let definition = definition_of(type_name);
        let index = definition
            .and_then(|found| if found.is_enum { found.variant_named(node.text) } else { Some(0) });
        let Some((definition, index)) = definition.zip(index) else {
            return self.constructed(type_name, node.text, given);
        };
        let mut fields = Vec::new();
        for (position, name) in definition.variants[index].fields.iter().enumerate() {
            fields.push(match (names.iter().position(|other| other == name), &base) {
                (Some(at), _) => given[at].clone(),
                (None, Some(base)) => self.read(&base.part(Step::Field(position)))?,
                (None, None) => {
                    return Err(
                        self.refusal("a field is left to its default", "write its value out")
                    );
                }
            });
        }
        self.constructed(type_name, node.text, fields)
    }
}
