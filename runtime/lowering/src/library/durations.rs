//! The functions and methods of `Duration`, which is a real number of seconds here.

use prob_loop_model::algebra::Rational;

use super::call::Call;
use crate::flow::Term;
use crate::symbolic::{Condition, Lowered, Machine, Numeric, Value, constant};

/// The seconds in the unit that a name such as `from_millis` ends with.
fn unit(name: &str) -> Option<Rational> {
    Some(match name.split_once('_')?.1 {
        "hours" => Rational::from(3_600),
        "mins" => Rational::from(60),
        "secs" | "secs_f32" | "secs_f64" => Rational::ONE,
        "millis" => Rational::new(1, 1_000),
        "micros" => Rational::new(1, 1_000_000),
        "nanos" => Rational::new(1, 1_000_000_000),
        _ => return None,
    })
}

impl Machine {
    /// `Duration::new` or one of the `from_` functions, if `name` is one.
    pub fn new_duration(&mut self, name: &str, arguments: &[Value]) -> Lowered<Option<Value>> {
        let seconds = match (name, unit(name), arguments) {
            ("new", _, [seconds, nanos]) => {
                self.term(seconds)? + self.term(nanos)?.scaled(&Rational::new(1, 1_000_000_000))
            }
            (_, Some(unit), [count]) if name.starts_with("from_") => {
                let count = self.number(count)?;
                if count.numeric.is_integer() && unit <= Rational::ONE {
                    return Ok(Some(Value::number(count.term.scaled(&unit), Numeric::DURATION)));
                }
                count.term.scaled(&unit)
            }
            _ => return Ok(None),
        };
        self.ideal(seconds, Numeric::DURATION).map(Some)
    }

    pub fn duration_method(&mut self, call: &Call, seconds: &Term) -> Lowered<Value> {
        let duration = Numeric::DURATION;
        if let (Some(unit), []) = (unit(call.name), &*call.arguments) {
            let bits = if unit.is_one() {
                "u64"
            } else if call.name.starts_with("as_") {
                "u128"
            } else {
                "u32"
            };
            let seconds = if call.name.starts_with("subsec_") {
                self.modulo(seconds, &Term::one())
            } else {
                seconds.clone()
            };
            return match call.name.strip_prefix("as_secs_") {
                Some(float) => Ok(Value::number(seconds, self.numeric(float)?)),
                None => Ok(Value::number(
                    self.floor(&seconds.scaled(&(Rational::ONE / unit))),
                    self.numeric(bits)?,
                )),
            };
        } else if call.name == "is_zero" {
            return self.flag(&Condition::at_least(&constant(0), seconds));
        }
        let Some(argument) = call.arguments.first() else { return Err(self.unsupported(call)) };
        let operand = &self.term(argument)?;
        let exact = match call.name {
            "checked_add" | "saturating_add" => seconds + operand,
            "checked_sub" | "saturating_sub" => seconds - operand,
            "checked_mul" | "saturating_mul" | "mul_f32" | "mul_f64" => {
                self.product(seconds, operand)
            }
            "div_f32" | "div_f64" => self.real_quotient(seconds, operand)?,
            "abs_diff" => self.absolute(&(seconds - operand))?,
            "div_duration_f32" | "div_duration_f64" => {
                let float = self.numeric(&call.name["div_duration_".len()..])?;
                return Ok(Value::number(self.real_quotient(seconds, operand)?, float));
            }
            "checked_div" => {
                let divide = &mut |machine: &mut Self| {
                    Ok(Value::some(Value::number(machine.quotient(seconds, operand), duration)))
                };
                return self
                    .branch(&Condition::positive(operand), divide, &mut |_| Ok(Value::none()));
            }
            _ => return Err(self.unsupported(call)),
        };
        match call.name.split_once('_') {
            Some(("checked", _)) => self.checked(&exact, duration),
            Some(("saturating", _)) => {
                Ok(Value::number(self.saturated(&exact, duration)?, duration))
            }
            _ => self.ideal(exact, duration),
        }
    }
}
