//! The methods of floats, which are real numbers here. Where Rust would give a NaN or an infinity,
//! the run fails.

use prob_loop_model::algebra::{Interval, Rational};

use super::call::Call;
use crate::flow::{Operation, Term};
use crate::symbolic::{Condition, Lowered, Machine, Number, Value, constant};

impl Machine {
    pub fn float_method(&mut self, call: &Call) -> Lowered<Value> {
        match (call.name, call.receiver.extended()) {
            ("is_nan", _) => return Ok(Value::truth(false)),
            ("is_finite" | "is_infinite", Some(extended)) => {
                let is_infinite = Condition::non_zero(&self.term(&extended.fields()[0])?);
                return self.flag(&if call.name == "is_finite" {
                    is_infinite.negated()
                } else {
                    is_infinite
                });
            }
            ("total_cmp", _) => return self.ordering(&call.receiver, call.argument(0), false),
            _ => {}
        }
        let Number { term, numeric } = self.number(&call.receiver)?;
        let (value, mut operands) = (&term, [Term::zero(), Term::zero()]);
        for (operand, argument) in operands.iter_mut().zip(&call.arguments) {
            *operand = self.term(argument)?;
        }
        let [operand, second] = &operands;
        let half = constant(Rational::new(1, 2));
        let result = match call.name {
            "abs" => self.absolute(value)?,
            "floor" => self.floor(value),
            "ceil" => self.ceil(value),
            "trunc" => self.truncated(value)?,
            "round" => {
                self.symmetric(value, true, &|machine, size| Ok(machine.floor(&(size + &half))))?
            }
            "fract" => self.remainder(value, &Term::one())?,
            "signum" => self.symmetric(value, true, &|_, _| Ok(Term::one()))?,
            "mul_add" => self.product(value, operand) + second,
            "midpoint" => (value + operand) * half,
            "recip" => self.real_quotient(&Term::one(), value)?,
            "div_euclid" | "rem_euclid" => {
                self.require_divisor(value, operand, numeric)?;
                if call.name == "div_euclid" {
                    self.euclidean_quotient(value, operand)?
                } else {
                    self.euclidean_remainder(value, operand)?
                }
            }
            "powi" => self.whole_power(value, operand)?,
            "powf" => self.real_power(value, operand)?,
            "exp2" => self.real_power(&constant(2), value)?,
            "sqrt" => self.sqrt(value)?,
            "hypot" => {
                let squares = self.product(value, value) + self.product(operand, operand);
                self.sqrt(&squares)?
            }
            "exp" => self.exp(value),
            "exp_m1" => self.exp(value) - Term::one(),
            "ln" => self.ln(value)?,
            "ln_1p" => self.ln(&(value + Term::one()))?,
            "log" | "log2" | "log10" => {
                let base = call.name[3..].parse::<u8>().map_or(operand.clone(), constant);
                let (above, below) = (self.ln(value)?, self.ln(&base)?);
                self.real_quotient(&above, &below)?
            }
            _ => return Err(self.unsupported(call)),
        };
        Ok(Value::number(result, numeric))
    }

    pub fn real_quotient(&mut self, above: &Term, below: &Term) -> Lowered<Term> {
        self.require(&Condition::non_zero(below), "the divisor is 0")?;
        Ok(self.quotient(above, below))
    }

    pub fn exp(&mut self, term: &Term) -> Term {
        let range = match self.range(term) {
            range if range.as_point().is_some_and(|value| value.is_zero()) => return Term::one(),
            range if range.is_non_positive() => {
                Interval::POSITIVE.meet(&Interval::closed(None, Some(Rational::ONE)))
            }
            range if range.is_non_negative() => Interval::closed(Some(Rational::ONE), None),
            _ => Interval::POSITIVE,
        };
        self.computed(Operation::Function("exp"), vec![term.clone()], range, false)
    }

    fn ln(&mut self, term: &Term) -> Lowered<Term> {
        self.require(&Condition::positive(term), "the argument of a logarithm is not above 0")?;
        // The logarithm has the sign of `term - 1`, and is at most that.
        let near = self.range(&(term - Term::one()));
        let mut range = near.clone() - Interval::NON_NEGATIVE;
        if near.is_non_negative() {
            range = range.meet(&if near.is_positive() {
                Interval::POSITIVE
            } else {
                Interval::NON_NEGATIVE
            });
        }
        Ok(self.computed(Operation::Function("ln"), vec![term.clone()], range, false))
    }

    fn sqrt(&mut self, term: &Term) -> Lowered<Term> {
        self.require(&Condition::non_negative(term), "the argument of `sqrt` is negative")?;
        // A root lies between its argument and 1.
        let range =
            self.range(term).meet(&Interval::NON_NEGATIVE).join(&Interval::point(Rational::ONE));
        Ok(self.computed(Operation::Function("sqrt"), vec![term.clone()], range, false))
    }

    fn whole_power(&mut self, base: &Term, exponent: &Term) -> Lowered<Term> {
        if !self.range(base).excludes_zero() {
            let reason = "0 has a negative exponent";
            let inverted = &mut |machine: &mut Self| {
                machine.require(&Condition::non_zero(base), reason).map(|()| Value::Unset)
            };
            self.branch(&Condition::non_negative(exponent), &mut |_| Ok(Value::Unset), inverted)?;
        }
        Ok(self.power(base, exponent))
    }

    fn real_power(&mut self, base: &Term, exponent: &Term) -> Lowered<Term> {
        if self.is_whole(exponent) {
            return self.whole_power(base, exponent);
        } else if self.fixed(exponent) == Some(Rational::new(1, 2)) {
            return self.sqrt(base);
        }
        let of_positive = |machine: &mut Self| {
            let logarithm = machine.ln(base)?;
            let product = machine.product(&logarithm, exponent);
            Ok(machine.exp(&product))
        };
        // For 0 only the sign of the exponent counts, and any other base needs a whole one.
        let of_other = |machine: &mut Self| {
            let whole =
                machine.symmetric(exponent, true, &|machine, size| Ok(machine.ceil(size)))?;
            let of_negative = &mut |machine: &mut Self| {
                let reason = "a negative number has an exponent that is not whole";
                machine.require(&Condition::equal(&whole, exponent), reason).map(|()| Value::Unset)
            };
            machine.branch(
                &Condition::non_negative(base),
                &mut |_| Ok(Value::Unset),
                of_negative,
            )?;
            machine.whole_power(base, &whole)
        };
        self.either_term(&Condition::positive(base), false, &of_positive, &of_other)
    }
}
