//! The operators that give a value: arithmetic, those on bits, and `as`.

use crate::flow::Term;
use crate::symbolic::{
    Class, Condition, Lowered, Machine, Number, Numeric, Shape, Value, constant,
};

/// The trait of an operator, and the method of that.
fn trait_of(operator: &str) -> [&'static str; 2] {
    match operator {
        "+" => ["Add", "add"],
        "-" => ["Sub", "sub"],
        "*" => ["Mul", "mul"],
        "/" => ["Div", "div"],
        "%" => ["Rem", "rem"],
        "&" => ["BitAnd", "bitand"],
        "|" => ["BitOr", "bitor"],
        "^" => ["BitXor", "bitxor"],
        "<<" => ["Shl", "shl"],
        _ => ["Shr", "shr"],
    }
}

fn is_number(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Record(Shape::Extended, _))
}

impl Machine {
    pub fn binary(&mut self, operator: &str, left: &Value, right: &Value) -> Lowered<Value> {
        let operands = [self.plain(left)?, self.plain(right)?];
        if let Some(other) = operands.iter().find(|operand| !is_number(operand)) {
            return self
                .call_implemented(trait_of(operator), &operands)?
                .ok_or_else(|| self.unreadable(other));
        }
        let (left, right) = (self.number(&operands[0])?, self.number(&operands[1])?);
        let numeric =
            if right.numeric.class == Class::Duration { right.numeric } else { left.numeric };
        let (left, right) = (&left.term, &right.term);
        let term = match operator {
            "+" => return self.ideal(left + right, numeric),
            "-" => return self.ideal(left - right, numeric),
            "*" => {
                let product = self.product(left, right);
                return self.ideal(product, numeric);
            }
            "/" | "%" => {
                self.require_divisor(left, right, numeric)?;
                match (operator, numeric.is_integer()) {
                    ("%", _) => self.remainder(left, right)?,
                    (_, true) => self.truncated_quotient(left, right)?,
                    (_, false) => self.quotient(left, right),
                }
            }
            "&" => self.bitwise_and(left, right, numeric)?,
            "|" | "^" => self.bitwise_or(left, right, numeric, operator == "^")?,
            _ => self.shift(left, right, numeric, operator == "<<")?,
        };
        Ok(Value::number(term, numeric))
    }

    /// Calls the user's `add_assign` or the like on a mutable reference, if there is one.
    pub fn implemented_assignment(&mut self, operator: &str, operands: &[Value]) -> Lowered<Value> {
        let [trait_name, method] = trait_of(operator);
        let names = [&*format!("{trait_name}Assign"), &*format!("{method}_assign")];
        self.call_implemented(names, operands)?.ok_or_else(|| self.unreadable(&operands[0]))
    }

    /// Fails the runs that divide by 0, and notes the overflow of the least integer divided by -1.
    pub fn require_divisor(&mut self, above: &Term, below: &Term, numeric: Numeric) -> Lowered<()> {
        self.require(&Condition::non_zero(below), "the divisor is 0")?;
        let is_safe = self.range(&(above - constant(numeric.min()))).is_positive()
            || self.range(&(below + constant(1))).excludes_zero();
        if numeric.class == Class::Signed && !is_safe {
            let note =
                &mut |machine: &mut Self| machine.ideal(-above, numeric).map(|_| Value::Unset);
            self.branch(&Condition::equal(below, &constant(-1)), note, &mut |_| Ok(Value::Unset))?;
        }
        Ok(())
    }

    pub fn negation(&mut self, operand: &Value) -> Lowered<Value> {
        match self.plain(operand)? {
            Value::Number(Number { term, numeric }) => self.ideal(-&term, numeric),
            Value::Record(Shape::Extended, parts) => Ok(Value::record(
                Shape::Extended,
                vec![self.negation(&parts[0])?, self.negation(&parts[1])?],
            )),
            other => self
                .call_implemented(["Neg", "neg"], std::slice::from_ref(&other))?
                .ok_or_else(|| self.unreadable(&other)),
        }
    }

    pub fn not(&mut self, operand: &Value) -> Lowered<Value> {
        match self.plain(operand)? {
            Value::Number(Number { term, numeric }) => {
                Ok(Value::number(self.complement(&term, numeric), numeric))
            }
            other => self
                .call_implemented(["Not", "not"], std::slice::from_ref(&other))?
                .ok_or_else(|| self.unreadable(&other)),
        }
    }

    /// `value as T`.
    pub fn cast(&mut self, value: &Value, target: Numeric) -> Lowered<Value> {
        if let Some(data) = value.data() {
            return self.each_variant(value, &mut |machine, index, _| {
                Ok(Value::number(
                    machine.wrapped(&constant(data.discriminant(index)), target),
                    target,
                ))
            });
        } else if let (Value::Record(Shape::Extended, parts), Class::Float) = (value, target.class)
        {
            return Ok(Value::record(
                Shape::Extended,
                vec![parts[0].clone(), self.cast(&parts[1], target)?],
            ));
        }
        let Number { term, numeric } = self.number(value)?;
        let term = match (numeric.class, target.class) {
            (_, Class::Float) => term,
            (Class::Float, _) => {
                let whole =
                    if target.is_signed() { self.truncated(&term)? } else { self.floor(&term) };
                self.saturated(&whole, target)?
            }
            _ if target.min() <= numeric.min() && numeric.max() <= target.max() => term,
            _ => self.wrapped(&term, target),
        };
        Ok(Value::number(term, target))
    }
}
