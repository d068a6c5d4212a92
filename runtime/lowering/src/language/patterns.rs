//! Matches the value at a place against a pattern, and binds its variables.

use std::rc::Rc;

use prob_loop_model::collections::Consume;

use crate::description::{Kind, Node};
use crate::symbolic::{Arrival, Condition, Lowered, Machine, Place, Shape, Step, Value, constant};

/// Where the runs go that do not match. There is no such list if all are known to match.
pub type Mismatches<'a> = Option<&'a mut Vec<Arrival>>;

/// Patterns without `|` that together match what `pattern` does, in the order in which Rust tries them.
pub fn alternatives(pattern: &Node) -> Vec<Node> {
    if pattern.kind == Kind::Or {
        return pattern.children.iter().flat_map(alternatives).collect_vec();
    }
    let mut combinations = vec![Vec::new()];
    for child in &*pattern.children {
        let choices = alternatives(child);
        for start in std::mem::take(&mut combinations) {
            for choice in &choices {
                combinations.push([&start[..], std::slice::from_ref(choice)].concat());
            }
        }
    }
    combinations
        .into_iter()
        .map(|children| Node { children: Rc::from(children), ..pattern.clone() })
        .collect_vec()
}

/// How many [`alternatives`] there are.
pub fn count_alternatives(pattern: &Node) -> usize {
    let mut count = usize::from(pattern.kind != Kind::Or);
    for child in &*pattern.children {
        let combine =
            if pattern.kind == Kind::Or { usize::saturating_add } else { usize::saturating_mul };
        count = combine(count, count_alternatives(child));
    }
    count
}

fn is_rest(pattern: &Node) -> bool {
    pattern.kind == Kind::Rest || (pattern.is_binding() && pattern.children.iter().any(is_rest))
}

impl Machine {
    /// Brings the variables of `pattern` into sight, without values.
    pub fn declare(&mut self, pattern: &Node) {
        let mut names = Vec::new();
        pattern.collect_texts(Node::is_binding, &mut names);
        for name in names {
            let place = self.allocate(Some(name), Value::Unset);
            self.scope.variables.push((name, place));
        }
    }

    /// Declares the variables of a pattern that always matches, and binds them to `value`.
    pub fn bind(&mut self, pattern: &Node, value: Value) -> Lowered<()> {
        let place = self.allocate(None, value);
        self.declare(pattern);
        self.pass_pattern(pattern, &place, false, None)
    }

    /// Goes on with the runs that match, with the declared variables bound. If the place
    /// `is_borrowed`, it was reached through a mutable reference that the pattern does not name.
    pub fn pass_pattern(
        &mut self,
        pattern: &Node,
        place: &Place,
        is_borrowed: bool,
        mut others: Mismatches,
    ) -> Lowered<()> {
        let children = &*pattern.children;
        match pattern.kind {
            Kind::Wild | Kind::Rest => Ok(()),
            Kind::Bind | Kind::BindValue | Kind::BindMut => {
                if let Some(inner) = children.first() {
                    self.pass_pattern(inner, place, is_borrowed, others)?;
                }
                let value = self.lend(
                    place,
                    pattern.kind == Kind::BindMut || (is_borrowed && pattern.kind == Kind::Bind),
                )?;
                let variable = self.locate(&Node { kind: Kind::Local, ..pattern.clone() })?;
                self.assign(&variable, &value)
            }
            Kind::Borrow => {
                let inner = Place::behind(&self.read(place)?).unwrap_or_else(|| place.clone());
                self.pass_pattern(&children[0], &inner, false, others)
            }
            Kind::Or => {
                let mut matched = Vec::new();
                for (index, alternative) in children.iter().enumerate() {
                    let (mut rest, is_last) = (Vec::new(), index + 1 == children.len());
                    let mismatches = if is_last { others.as_deref_mut() } else { Some(&mut rest) };
                    let result = self.pass_pattern(alternative, place, is_borrowed, mismatches);
                    self.gather(result.map(|()| Value::Unset), &mut matched)?;
                    if self.merge(rest).is_err() {
                        break;
                    }
                }
                self.merge(matched).map(drop)
            }
            _ => {
                let (place, is_behind) = self.dereferenced(place)?;
                self.pass_structure(pattern, &place, is_borrowed || is_behind, others)
            }
        }
    }

    fn pass_structure(
        &mut self,
        pattern: &Node,
        place: &Place,
        is_borrowed: bool,
        mut others: Mismatches,
    ) -> Lowered<()> {
        let value = self.read(place)?;
        match (pattern.kind, value.shape()) {
            (Kind::Array, _) => self.pass_slice(&pattern.children, place, is_borrowed, others),
            (Kind::Tuple, Some(Shape::Tuple)) => {
                self.pass_fields(pattern, place, (&[], value.fields().len()), is_borrowed, others)
            }
            (Kind::Struct, Some(Shape::Range(_))) => {
                self.pass_fields(pattern, place, (&["start", "end"], 2), is_borrowed, others)
            }
            (Kind::Name | Kind::Variant | Kind::Struct, Some(Shape::Data(data, _))) => {
                let index = if data.definition.is_enum {
                    data.definition.variant_named(pattern.text)
                } else {
                    Some(0)
                };
                let index = index.ok_or_else(|| {
                    let problem = format!(
                        "`{}` is not the name of a variant of `{}`",
                        pattern.text, data.definition.name
                    );
                    self.refusal(
                        &problem,
                        "write a variant by its own name, and a constant in upper case",
                    )
                })?;
                self.pass_variant(&value, index, others.as_deref_mut())?;
                let names = data.variant(index).fields;
                self.pass_fields(
                    pattern,
                    &place.part(Step::Variant(index)),
                    (names, names.len()),
                    is_borrowed,
                    others,
                )
            }
            (Kind::Tuple | Kind::Name | Kind::Variant | Kind::Struct, _)
                if value == Value::Unset =>
            {
                Err(self.missing(&value))
            }
            (Kind::Tuple | Kind::Name | Kind::Variant | Kind::Struct, _) => {
                Err(self.unreadable(&value))
            }
            _ => others.map_or(Ok(()), |others| self.pass_constant(pattern, &value, others)),
        }
    }

    fn pass_variant(&mut self, value: &Value, index: usize, others: Mismatches) -> Lowered<()> {
        let ((tag, options), Some(others)) = (value.variants(), others) else { return Ok(()) };
        let is_possible = options.iter().any(|option| option.0 == index);
        let tag = if is_possible { tag } else { constant(index + 1) };
        self.pass(&Condition::equal(&tag, &constant(index)), others)
    }

    /// The patterns of fields, by their names or in order around any `..`.
    fn pass_fields(
        &mut self,
        pattern: &Node,
        place: &Place,
        (names, count): (&[&str], usize),
        is_borrowed: bool,
        mut others: Mismatches,
    ) -> Lowered<()> {
        let children = &*pattern.children;
        let rest = children.iter().position(is_rest).unwrap_or(children.len());
        for (position, child) in children.iter().enumerate() {
            let (index, inner) = match child.kind {
                Kind::Rest => continue,
                Kind::Member => (
                    names.iter().position(|name| *name == child.text).unwrap_or(count),
                    &child.children[0],
                ),
                _ if position < rest => (position, child),
                _ => (count + position - children.len(), child),
            };
            self.pass_pattern(inner, &place.field(index), is_borrowed, others.as_deref_mut())?;
        }
        Ok(())
    }

    fn pass_slice(
        &mut self,
        children: &[Node],
        place: &Place,
        is_borrowed: bool,
        mut others: Mismatches,
    ) -> Lowered<()> {
        let (length, rest) = (self.length(place)?, children.iter().position(is_rest));
        let named = constant(children.len() - usize::from(rest.is_some()));
        if let Some(others) = others.as_deref_mut() {
            let test = if rest.is_some() { Condition::at_least } else { Condition::equal };
            self.pass(&test(&length, &named), others)?;
        }
        for (position, child) in children.iter().enumerate() {
            let part = match rest {
                Some(rest) if position == rest => place.slice(&constant(rest), &(&length - &named)),
                Some(rest) if position > rest => {
                    place.entry(&(&length - constant(children.len() - position)))
                }
                _ => place.entry(&constant(position)),
            };
            self.pass_pattern(child, &part, is_borrowed, others.as_deref_mut())?;
        }
        Ok(())
    }

    /// A literal, a constant or a range of them.
    fn pass_constant(
        &mut self,
        pattern: &Node,
        value: &Value,
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        if pattern.kind == Kind::Range {
            let ends = vec![
                self.pattern_value(&pattern.children[0], value)?,
                self.pattern_value(&pattern.children[1], value)?,
            ];
            return self.pass_if_within(
                value,
                &Value::record(Shape::Range(pattern.text == "..="), ends),
                others,
            );
        }
        match self.pattern_value(pattern, value)? {
            // A variant whose name is in upper case looks like a constant, but needs no `PartialEq`.
            Value::Record(Shape::Data(_, index), fields) if fields.is_empty() => {
                self.pass_variant(value, index, Some(others))
            }
            wanted => self.pass_equal(value, &wanted, others),
        }
    }

    /// The value of a literal or a constant that is matched against `subject`.
    fn pattern_value(&mut self, pattern: &Node, subject: &Value) -> Lowered<Value> {
        if !matches!(pattern.kind, Kind::Integer | Kind::Float) {
            return self.evaluate(pattern);
        }
        let numeric = self.number(subject.fields().last().unwrap_or(subject))?.numeric;
        self.literal(pattern.text, numeric)
    }
}
