//! The methods of integers, with their `checked_`, `saturating_`, `wrapping_` and `overflowing_` forms.

use prob_loop_model::algebra::{Interval, Rational};

use super::call::Call;
use crate::flow::{Operation, Term};
use crate::symbolic::{
    Condition, Lowered, Machine, Number, Numeric, Value, constant, power_of_two,
};

impl Machine {
    pub fn integer_method(&mut self, call: &Call, receiver: &Number) -> Lowered<Value> {
        let Number { term, numeric } = receiver;
        let (form, operation) = match call.name.split_once('_') {
            Some(parts @ ("checked" | "saturating" | "wrapping" | "overflowing", _)) => parts,
            _ => ("", call.name),
        };
        let operand = match call.arguments.first() {
            Some(argument) => self.term(argument)?,
            None => Term::zero(),
        };
        if !is_inherent(form, operation, *numeric) {
            return Err(self.unsupported(call));
        } else if form == "checked" {
            return self.checked_method(call, operation, receiver, &operand);
        } else if matches!(operation, "shl" | "shr") && !form.is_empty() {
            let count = self.modulo(&operand, &constant(numeric.bits));
            let value =
                Value::number(self.shift(term, &count, *numeric, operation == "shl")?, *numeric);
            return match form {
                "overflowing" => Ok(Value::tuple(vec![
                    value,
                    self.flag(&Condition::at_least(&operand, &constant(numeric.bits)))?,
                ])),
                _ => Ok(value),
            };
        }
        if is_division(operation) && form.is_empty() {
            self.require_divisor(term, &operand, *numeric)?;
        } else if is_division(operation) {
            self.require(&Condition::non_zero(&operand), "the divisor is 0")?;
        }
        let operand = if form == "saturating" {
            self.capped_exponent(operation, receiver, &operand)?
        } else {
            operand
        };
        let Some(exact) = self.exact(operation, term, &operand)? else {
            return if form.is_empty() {
                self.other_integer_method(call, receiver, &operand)
            } else {
                Err(self.unsupported(call))
            };
        };
        let result = match form {
            "" => return self.ideal(exact, *numeric),
            "saturating" => self.saturated(&exact, *numeric)?,
            _ => self.wrapped(&exact, *numeric),
        };
        if form != "overflowing" {
            return Ok(Value::number(result, *numeric));
        }
        let telling = if operation.starts_with("rem") {
            self.truncated_quotient(term, &operand)?
        } else {
            exact
        };
        let is_none =
            Condition::non_zero(&self.checked(&telling, *numeric)?.variants().0).negated();
        Ok(Value::tuple(vec![Value::number(result, *numeric), self.flag(&is_none)?]))
    }

    fn checked_method(
        &mut self,
        call: &Call,
        operation: &str,
        receiver: &Number,
        operand: &Term,
    ) -> Lowered<Value> {
        let Number { term, numeric } = receiver;
        let is_valid = match operation {
            "shl" | "shr" => Condition::above(&constant(numeric.bits), operand),
            "ilog2" | "ilog10" => Condition::positive(term),
            _ if is_division(operation) => Condition::non_zero(operand),
            _ => Condition::positive(&Term::one()),
        };
        let valid = &mut |machine: &mut Self| {
            let result = match operation {
                "shl" | "shr" => machine.shift(term, operand, *numeric, operation == "shl")?,
                "ilog2" | "ilog10" => {
                    return machine.logarithm(receiver, operation, operand).map(Value::some);
                }
                _ => {
                    let operand = machine.capped_exponent(operation, receiver, operand)?;
                    machine
                        .exact(operation, term, &operand)?
                        .ok_or_else(|| machine.unsupported(call))?
                }
            };
            if !operation.starts_with("rem") || !numeric.is_signed() {
                return machine.checked(&result, *numeric);
            }
            let quotient = machine.truncated_quotient(term, operand)?;
            let fits = Condition::at_least(&constant(numeric.max()), &quotient);
            machine.select(&fits, Value::some(Value::number(result, *numeric)), Value::none())
        };
        self.branch(&is_valid, valid, &mut |_| Ok(Value::none()))
    }

    /// For `pow`, an exponent with the same outcome as `operand` where the result must fit its type.
    fn capped_exponent(&mut self, operation: &str, base: &Number, operand: &Term) -> Lowered<Term> {
        if operation != "pow" {
            return Ok(operand.clone());
        }
        // From this exponent on no power fits, but those of -1, 0 and 1. Then only the sign counts.
        let (bases, bits) = (self.range(&base.term), base.numeric.bits);
        let least = bases.low().max(bases.high().map(|high| -high)).unwrap_or(Rational::ZERO);
        let is_too_large =
            |&exponent: &u32| least.is_positive() && least.pow(exponent) >= power_of_two(bits);
        let capped =
            self.minimum(operand, &constant((1..bits).find(is_too_large).unwrap_or(bits)))?;
        if bases.is_non_negative() {
            return Ok(capped);
        }
        Ok(self.modulo(&(operand - &capped), &constant(2)) + capped)
    }

    /// The result with unlimited room, if `operation` is one that can run out of it.
    fn exact(&mut self, operation: &str, left: &Term, right: &Term) -> Lowered<Option<Term>> {
        Ok(Some(match operation {
            "add" | "add_signed" | "add_unsigned" => left + right,
            "sub" | "sub_signed" | "sub_unsigned" => left - right,
            "mul" => self.product(left, right),
            "neg" => -left,
            "abs" => self.absolute(left)?,
            "pow" => self.power(left, right),
            "div" => self.truncated_quotient(left, right)?,
            "rem" => self.remainder(left, right)?,
            "div_euclid" => self.euclidean_quotient(left, right)?,
            "rem_euclid" => self.euclidean_remainder(left, right)?,
            "div_ceil" | "next_multiple_of" => {
                let quotient = self.floor_quotient(&(left + right - Term::one()), right);
                if operation == "div_ceil" { quotient } else { self.product(&quotient, right) }
            }
            "next_power_of_two" => {
                let below = self.maximum(&(left - Term::one()), &Term::zero())?;
                let bits = self.digits(&below, &Rational::from(2), u128::BITS)?;
                self.power(&constant(2), &bits)
            }
            _ => return Ok(None),
        }))
    }

    fn other_integer_method(
        &mut self,
        call: &Call,
        receiver: &Number,
        operand: &Term,
    ) -> Lowered<Value> {
        let Number { term, numeric } = receiver;
        let unsigned = Numeric::named(call.result_type).unwrap_or(numeric.unsigned());
        let (result, numeric) = match call.name {
            "is_positive" => return self.flag(&Condition::positive(term)),
            "is_negative" => return self.flag(&Condition::positive(&-term)),
            "is_power_of_two" => {
                let bits = self.digits(term, &Rational::from(2), numeric.bits)?;
                let power = self.power(&constant(2), &bits);
                return self.flag(&Condition::equal(&(term * constant(2)), &power));
            }
            "is_multiple_of" => {
                let by_operand = |machine: &mut Self| Ok(machine.modulo(term, operand));
                let rest =
                    self.either_term(&Condition::positive(operand), true, &by_operand, &|_| {
                        Ok(term.clone())
                    })?;
                return self.flag(&Condition::non_zero(&rest).negated());
            }
            "ilog" | "ilog2" | "ilog10" => return self.logarithm(receiver, call.name, operand),
            "signum" => {
                let unit = Numeric { bits: 2, ..*numeric };
                let capped = self.saturated(term, unit)?;
                (self.maximum(&capped, &constant(-1))?, *numeric)
            }
            "abs_diff" => (self.absolute(&(term - operand))?, unsigned),
            "unsigned_abs" => (self.absolute(term)?, unsigned),
            "midpoint" => (self.truncated_quotient(&(term + operand), &constant(2))?, *numeric),
            "cast_signed" | "cast_unsigned" => {
                return self.cast(&call.receiver, self.numeric(call.result_type)?);
            }
            "isqrt" => {
                self.require(
                    &Condition::non_negative(term),
                    "the argument of `isqrt` is negative",
                )?;
                let range = Interval::closed(Some(Rational::ZERO), self.range(term).high());
                let root =
                    self.computed(Operation::Function("sqrt"), vec![term.clone()], range, false);
                (self.floor(&root), *numeric)
            }
            _ => return self.bit_method(call, receiver, operand),
        };
        Ok(Value::number(result, numeric))
    }

    fn logarithm(&mut self, receiver: &Number, name: &str, operand: &Term) -> Lowered<Value> {
        let base = match name {
            "ilog2" => Rational::from(2),
            "ilog10" => Rational::from(10),
            _ => self.fixed(operand).ok_or_else(|| {
                self.refusal("the base of `ilog` must be a constant", "divide in a loop")
            })?,
        };
        self.require(
            &Condition::above(&constant(base.clone()), &Term::one()),
            "the base of a logarithm is below 2",
        )?;
        self.require(
            &Condition::positive(&receiver.term),
            "the argument of a logarithm is not above 0",
        )?;
        let limit = (1..).find(|&digits| base.pow(digits) > receiver.numeric.max()).unwrap_or(1);
        Ok(Value::number(self.digits(&receiver.term, &base, limit)? - Term::one(), Numeric::U32))
    }

    fn bit_method(&mut self, call: &Call, receiver: &Number, operand: &Term) -> Lowered<Value> {
        let (numeric, word) = (receiver.numeric, receiver.numeric.unsigned());
        let mut pattern = self.wrapped(&receiver.term, word);
        if matches!(call.name, "count_zeros" | "trailing_ones" | "leading_ones") {
            pattern = self.complement(&pattern, word);
        }
        let width = constant(word.bits);
        let count = match call.name {
            "count_ones" | "count_zeros" => self.count_ones(&pattern, word),
            "trailing_zeros" | "trailing_ones" => self.trailing_zeros(&pattern, word),
            "leading_zeros" | "leading_ones" => {
                width - self.digits(&pattern, &Rational::from(2), word.bits)?
            }
            "rotate_left" | "rotate_right" => {
                let turn = if call.name == "rotate_left" { operand.clone() } else { -operand };
                let turn = self.modulo(&turn, &width);
                let raised = self.power(&constant(2), &turn);
                let raised = self.product(&pattern, &raised);
                let rotated = self.shifted_down(&raised, word.bits) + self.wrapped(&raised, word);
                let rotated = self.settled(rotated, &word.limits());
                return Ok(Value::number(self.wrapped(&rotated, numeric), numeric));
            }
            "reverse_bits" | "swap_bytes" => {
                let flip = word.bits - if call.name == "swap_bytes" { 8 } else { 1 };
                let mut reversed = Term::zero();
                for (index, bit) in (0..).zip(self.low_bits(&pattern, word.bits)) {
                    reversed = reversed + bit.scaled(&power_of_two(index ^ flip));
                }
                let reversed = self.settled(reversed, &word.limits());
                return Ok(Value::number(self.wrapped(&reversed, numeric), numeric));
            }
            _ => return Err(self.unsupported(call)),
        };
        Ok(Value::number(count, Numeric::U32))
    }
}

/// Whether the type itself has such a method, if any integer has. Otherwise it is one of some trait.
fn is_inherent(form: &str, operation: &str, numeric: Numeric) -> bool {
    match operation {
        "add" | "sub" | "mul" | "div" | "rem" | "neg" => !form.is_empty(),
        "shl" | "shr" => form != "saturating",
        "div_ceil" | "next_multiple_of" | "is_multiple_of" | "next_power_of_two"
        | "is_power_of_two" | "cast_signed" => !numeric.is_signed(),
        "abs" | "unsigned_abs" | "signum" | "is_positive" | "is_negative" | "cast_unsigned" => {
            numeric.is_signed()
        }
        _ => true,
    }
}

fn is_division(operation: &str) -> bool {
    matches!(
        operation,
        "div" | "rem" | "div_euclid" | "rem_euclid" | "div_ceil" | "next_multiple_of"
    )
}
