//! `==`, `<` and their kin, `min` and `max`, for numbers and for all that is built from them.

use crate::description::ORDERING;
use crate::description::type_names::short;
use crate::flow::Term;
use crate::symbolic::{
    Arrival, Condition, Data, Lowered, Machine, Numeric, Shape, Value, constant,
};

/// The outcomes of a comparison: the indices of the variants of `Ordering`, and one more.
const LESS: u8 = 0;
const EQUAL: u8 = 1;
const GREATER: u8 = 2;
const UNORDERED: u8 = 3;

fn outcome(index: u8) -> Value {
    Value::number(constant(index), Numeric::TAG)
}

impl Machine {
    /// Goes on with the runs that `test` turns away, and adds the others to `others`.
    pub fn pass_unless(
        &mut self,
        others: &mut Vec<Arrival>,
        test: &mut dyn FnMut(&mut Self, &mut Vec<Arrival>) -> Lowered<()>,
    ) -> Lowered<()> {
        let mut wanted = Vec::new();
        let passed = test(self, &mut wanted);
        self.gather(passed.map(|()| Value::Unset), others)?;
        self.merge(wanted).map(drop)
    }

    /// Goes on with the runs in which a `bool` is true.
    pub fn pass_if_true(&mut self, value: &Value, others: &mut Vec<Arrival>) -> Lowered<()> {
        let term = self.term(value)?;
        self.pass(&Condition::positive(&term), others)
    }

    /// Goes on with the runs in which `left` and `right` compare as `operator` says.
    pub fn pass_comparison(
        &mut self,
        operator: &str,
        [left, right]: [&Value; 2],
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        let (left, right) = (self.plain(left)?, self.plain(right)?);
        let (left, right) = match (operator, &left, &right) {
            ("==", ..) => return self.pass_equal(&left, &right, others),
            ("!=", ..) => {
                return self.pass_unless(others, &mut |machine, unequal| {
                    machine.pass_equal(&left, &right, unequal)
                });
            }
            (_, Value::Number(left), Value::Number(right)) => {
                (left.term.clone(), right.term.clone())
            }
            _ => {
                let order = self.order(&left, &right, "PartialOrd")?;
                self.pass(&Condition::above(&constant(UNORDERED), &order), others)?;
                (order, constant(EQUAL))
            }
        };
        let condition = match operator {
            "<" => Condition::above(&right, &left),
            "<=" => Condition::at_least(&right, &left),
            ">" => Condition::above(&left, &right),
            _ => Condition::at_least(&left, &right),
        };
        self.pass(&condition, others)
    }

    pub fn pass_equal(
        &mut self,
        left: &Value,
        right: &Value,
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        let (left, right) = (self.plain(left)?, self.plain(right)?);
        if let (Value::Number(left), Value::Number(right)) = (&left, &right) {
            return self.pass(&Condition::equal(&left.term, &right.term), others);
        } else if let Some(equal) =
            self.call_implemented(["PartialEq", "eq"], &[left.clone(), right.clone()])?
        {
            return self.pass_if_true(&equal, others);
        }
        let Some(data) = left.data() else {
            let [lefts, rights] = self.parts(&left, &right)?;
            return self.pass_all_equal(&lefts, &rights, others);
        };
        self.require_derived(data, "PartialEq", &right)?;
        let (tag, options) = right.variants();
        self.pass(&Condition::equal(&left.variants().0, &tag), others)?;
        if options.iter().all(|option| option.1.fields().is_empty()) {
            return Ok(());
        }
        let equal = self.each_variant(&left, &mut |machine, index, variant| {
            let other = options.iter().find(|option| option.0 == index);
            let Some((_, other)) = other else { return Ok(Value::truth(false)) };
            machine.outcome(&mut |machine, unequal| {
                machine.pass_all_equal(variant.fields(), other.fields(), unequal)
            })
        })?;
        self.pass_if_true(&equal, others)
    }

    fn pass_all_equal(
        &mut self,
        lefts: &[Value],
        rights: &[Value],
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        self.pass(&Condition::equal(&constant(lefts.len()), &constant(rights.len())), others)?;
        for (left, right) in lefts.iter().zip(rights) {
            self.pass_equal(left, right, others)?;
        }
        Ok(())
    }

    /// What two values that are no numbers, structs or enums are compared by, in order.
    fn parts(&mut self, left: &Value, right: &Value) -> Lowered<[Vec<Value>; 2]> {
        match (left, left.extended().zip(right.extended())) {
            (_, Some((left, right))) => Ok([left.fields().to_vec(), right.fields().to_vec()]),
            (Value::Sequence(_), _) => Ok([self.entries(left)?, self.entries(right)?]),
            (Value::Record(Shape::Tuple | Shape::Range(_), fields), _)
                if left.shape() == right.shape() =>
            {
                Ok([fields.to_vec(), right.fields().to_vec()])
            }
            (Value::Number(_), _) => Err(self.unreadable(right)),
            _ => Err(self.unreadable(left)),
        }
    }

    /// Refuses a type that does not derive the trait, or an `other` operand of another type.
    fn require_derived(&self, data: Data, trait_name: &str, other: &Value) -> Lowered<()> {
        if data.derives(trait_name) && other.data() == Some(data) {
            return Ok(());
        }
        let name =
            short(if data.type_name.is_empty() { data.definition.name } else { data.type_name });
        Err(self.refusal(
            &format!("what `{trait_name}` does for `{name}` is unknown"),
            "derive it in an attribute below `#[model]`, or give its `impl` `#[model]`",
        ))
    }

    /// How two values compare by `PartialOrd` or `Ord`, as one of the outcomes above.
    fn order(&mut self, left: &Value, right: &Value, trait_name: &str) -> Lowered<Term> {
        let (left, right) = (self.plain(left)?, self.plain(right)?);
        let method = if trait_name == "Ord" { "cmp" } else { "partial_cmp" };
        let order = if let (Value::Number(left), Value::Number(right)) = (&left, &right) {
            self.branch(
                &Condition::above(&right.term, &left.term),
                &mut |_| Ok(outcome(LESS)),
                &mut |machine| {
                    machine.select(
                        &Condition::above(&left.term, &right.term),
                        outcome(GREATER),
                        outcome(EQUAL),
                    )
                },
            )?
        } else if let Some(found) =
            self.call_implemented([trait_name, method], &[left.clone(), right.clone()])?
        {
            let index = |ordering: &Value| Value::number(ordering.variants().0, Numeric::TAG);
            match trait_name {
                "Ord" => index(&found),
                _ => self.each_variant(&found, &mut |_, _, option| {
                    Ok(option.fields().first().map_or(outcome(UNORDERED), index))
                })?,
            }
        } else if let Some(data) = left.data() {
            self.require_derived(data, trait_name, &right)?;
            self.each_variant(&left, &mut |machine, index, variant| {
                machine.each_variant(&right, &mut |machine, other_index, other| {
                    let order = data.discriminant(index).cmp(&data.discriminant(other_index));
                    match order.is_eq() {
                        true => {
                            machine.order_of_parts(variant.fields(), other.fields(), trait_name)
                        }
                        false => Ok(outcome(if order.is_lt() { LESS } else { GREATER })),
                    }
                })
            })?
        } else {
            let [lefts, rights] = self.parts(&left, &right)?;
            self.order_of_parts(&lefts, &rights, trait_name)?
        };
        self.term(&order)
    }

    fn order_of_parts(
        &mut self,
        lefts: &[Value],
        rights: &[Value],
        trait_name: &str,
    ) -> Lowered<Value> {
        let ([left, lefts @ ..], [right, rights @ ..]) = (lefts, rights) else {
            return Ok(outcome((lefts.len().cmp(&rights.len()) as i8 + 1) as u8));
        };
        let order = self.order(left, right, trait_name)?;
        self.branch(
            &Condition::equal(&order, &constant(EQUAL)),
            &mut |machine| machine.order_of_parts(lefts, rights, trait_name),
            &mut |_| Ok(Value::number(order.clone(), Numeric::TAG)),
        )
    }

    /// `left.cmp(right)`, or `partial_cmp` if it `is_partial`.
    pub fn ordering(&mut self, left: &Value, right: &Value, is_partial: bool) -> Lowered<Value> {
        let order = self.order(left, right, if is_partial { "PartialOrd" } else { "Ord" })?;
        let keys = &[0, 1, 2, 3][..3 + usize::from(is_partial)];
        self.cases(&order, keys, &mut |_, index| {
            let ordering = Value::standard(&ORDERING, index, Vec::new());
            Ok(match (is_partial, index == usize::from(UNORDERED)) {
                (false, _) => ordering,
                (true, false) => Value::some(ordering),
                (true, true) => Value::none(),
            })
        })
    }

    /// `Ord::max` or `Ord::min`. Of equal values they give the second and the first.
    pub fn extreme(&mut self, left: &Value, right: &Value, is_max: bool) -> Lowered<Value> {
        if let (Value::Number(first), Value::Number(second)) = (left, right) {
            let pick = if is_max { Self::maximum } else { Self::minimum };
            return Ok(Value::number(pick(self, &first.term, &second.term)?, first.numeric));
        }
        let (lesser, greater) = if is_max { (right, left) } else { (left, right) };
        let is_greater = self.is_greater(left, right)?;
        self.select(&is_greater, greater.clone(), lesser.clone())
    }

    /// The condition that `left` is greater than `right` by `Ord`.
    pub fn is_greater(&mut self, left: &Value, right: &Value) -> Lowered<Condition> {
        Ok(match (left, right) {
            (Value::Number(left), Value::Number(right)) => {
                Condition::above(&left.term, &right.term)
            }
            _ => Condition::above(&self.order(left, right, "Ord")?, &constant(EQUAL)),
        })
    }
}
