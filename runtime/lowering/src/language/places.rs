//! Finds the place that an expression names, and assigns to it.

use crate::description::type_names::referent;
use crate::description::{Kind, Node};
use crate::symbolic::{Class, Lowered, Machine, Numeric, Place, Shape, Value, constant};

impl Machine {
    /// The place that `node` names, or else a temporary with its value.
    pub fn locate(&mut self, node: &Node) -> Lowered<Place> {
        let children = &node.children;
        match node.kind {
            Kind::Local => {
                let variable =
                    self.scope.variables.iter().rfind(|variable| variable.0 == node.text);
                Ok(variable.expect("the macro has seen its declaration").1.clone())
            }
            Kind::Field => {
                let owner =
                    self.locate(&children[0]).and_then(|owner| self.dereferenced(&owner))?.0;
                self.at(node);
                self.field_named(&owner, node.text)
            }
            Kind::Index => {
                let sequence =
                    self.locate(&children[0]).and_then(|owner| self.dereferenced(&owner))?.0;
                let index = self.evaluate(&children[1])?;
                self.at(node);
                self.indexed(&sequence, &index)
            }
            Kind::Deref => {
                let (pointer, type_name) = (self.locate(&children[0])?, self.noted_type(node, 0));
                self.at(node);
                match referent(type_name) {
                    Some(target) if type_name.starts_with("&mut ") => {
                        self.read(&pointer).and_then(|reference| self.pointee(&reference, target))
                    }
                    Some(target) if referent(target).is_some() => Ok(pointer),
                    None if !type_name.starts_with("alloc::vec::Vec<") => {
                        Err(self.unknown_function(type_name, "deref"))
                    }
                    _ => Ok(self.dereferenced(&pointer)?.0),
                }
            }
            _ => {
                let value = self.evaluate(node)?;
                self.at(node);
                Ok(self.allocate(None, value))
            }
        }
    }

    /// The field with this name of the struct, tuple or range at `owner`.
    fn field_named(&mut self, owner: &Place, name: &str) -> Lowered<Place> {
        let form = self.form(owner).ok_or_else(|| self.missing(&Value::Unset))?;
        let index = match form.shape() {
            Some(Shape::Tuple) => name.parse().ok(),
            Some(Shape::Range(_)) => Some(usize::from(name == "end")),
            Some(Shape::Data(data, _)) if !data.definition.is_enum => {
                data.variant(0).fields.iter().position(|field| *field == name)
            }
            _ if matches!(form, Value::Opaque(_)) && self.first_changeable.is_some() => {
                return Ok(owner.clone());
            }
            _ => None,
        };
        index.map(|index| owner.field(index)).ok_or_else(|| self.unreadable(&form))
    }

    pub fn assignment(&mut self, node: &Node) -> Lowered<Value> {
        let (target, operator) = (&node.children[0], node.text);
        // Rust finds the place last, unless the operator is that of a trait.
        let is_scalar = |offset| {
            Numeric::named(self.noted_type(node, offset))
                .is_some_and(|numeric| numeric.class != Class::Duration)
        };
        let is_primitive = operator.is_empty()
            || (is_scalar(0) && is_scalar(1) && self.scope.function.is_concrete_at(node.note + 2));
        let early = if is_primitive { None } else { Some(self.locate(target)?) };
        let value = self.evaluate(&node.children[1])?;
        if operator.is_empty() {
            self.at(node);
            return self.destructure(target, &value).map(|()| Value::unit());
        }
        let place = early.map_or_else(|| self.locate(target), Ok)?;
        self.at(node);
        self.each_entry_of(&place, &|machine, place| {
            let old = machine.read(place)?;
            if old.data().is_some() {
                let reference = machine.borrow(place)?;
                return machine.implemented_assignment(operator, &[reference, value.clone()]);
            }
            let new = machine.binary(operator, &old, &value)?;
            machine.assign(place, &new).map(|()| Value::unit())
        })
    }

    fn destructure(&mut self, target: &Node, value: &Value) -> Lowered<()> {
        if matches!(target.kind, Kind::Tuple | Kind::Array) {
            let whole = self.allocate(None, value.clone());
            for (index, part) in target.children.iter().enumerate() {
                let place = if target.kind == Kind::Tuple {
                    whole.field(index)
                } else {
                    whole.entry(&constant(index))
                };
                self.read(&place).and_then(|value| self.destructure(part, &value))?;
            }
        } else if target.kind != Kind::Wild {
            let origin = self.origin;
            let place = self.locate(target)?;
            self.origin = origin;
            self.assign(&place, value)?;
        }
        Ok(())
    }
}
