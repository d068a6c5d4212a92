//! Coins, and draws that are uniform on a range or on a type.

use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::collections::MapEach;

use super::callees::Wanted;
use crate::description::functions_named;
use crate::description::type_names::{arguments, is_random, last_name};
use crate::flow::{Operation, Term};
use crate::symbolic::{
    Arrival, Class, Condition, Lowered, Machine, Numeric, Shape, Stop, Value, constant,
    power_of_two,
};

impl Machine {
    /// Goes on with the runs in which `above/below` is a probability.
    pub fn pass_if_probability(
        &mut self,
        above: &Term,
        below: &Term,
        others: &mut Vec<Arrival>,
    ) -> Lowered<()> {
        self.pass(&Condition::non_negative(above), others)?;
        self.pass(&Condition::at_least(below, above), others)?;
        self.pass(&Condition::positive(below), others)
    }

    /// A `bool` that is true with the probability `above/below`.
    pub fn coin(&mut self, above: &Term, below: &Term) -> Lowered<Value> {
        let chance = self.fixed(above).zip(self.fixed(below)).map(|(above, below)| above / below);
        let range =
            chance.filter(Rational::is_integer).map_or(Numeric::BOOL.limits(), Interval::point);
        Ok(Value::number(
            self.draw(Operation::Coin, vec![above.clone(), below.clone()], range, true)?,
            Numeric::BOOL,
        ))
    }

    /// A whole number from `low` up to and including `high`, which is not less. One draw has at most
    /// 2^64 values, so a wider range takes several.
    pub fn between(&mut self, low: &Term, high: &Term) -> Lowered<Term> {
        let range = Interval::closed(self.range(low).low(), self.range(high).high());
        let word = power_of_two(u64::BITS);
        match self.fixed(&(high - low)).map(|width| (width + Rational::ONE) / &word) {
            Some(words) if words > Rational::ONE && words.is_integer() => {
                let upper = self.between(&Term::zero(), &constant(words - Rational::ONE))?;
                let lower = self.between(&Term::zero(), &constant(&word - Rational::ONE))?;
                Ok(self.settled(low + upper.scaled(&word) + lower, &range))
            }
            Some(words) if words > Rational::ONE => {
                let split = low + constant(words.floor() * &word);
                let is_below = self.coin(&constant(words.floor()), &constant(words))?;
                let is_below = Condition::positive(&self.term(&is_below)?);
                let below = |machine: &mut Self| machine.between(low, &(&split - Term::one()));
                self.either_term(&is_below, true, &below, &|machine| machine.between(&split, high))
            }
            _ => {
                let ends =
                    [low, high].map_each(|end| self.fixed(end).map_or(end.clone(), constant));
                self.draw(Operation::Draw("discrete_uniform"), ends.to_vec(), range, true)
            }
        }
    }

    /// The least and the greatest value of `range`, and their type. A missing end is that of the
    /// type `otherwise`. The runs in which it is empty go to `others`.
    pub fn pass_if_inhabited(
        &mut self,
        range: &Value,
        otherwise: &'static str,
        others: &mut Vec<Arrival>,
    ) -> Lowered<[Value; 2]> {
        let Value::Record(Shape::Range(is_inclusive), ends) = self.plain(range)? else {
            return Err(self.unreadable(range));
        };
        let mut given = [None, None];
        for (number, end) in given.iter_mut().zip(&*ends) {
            if *end != Value::unit() {
                *number = Some(self.number(end)?);
            }
        }
        let [low, high] = given;
        let numeric = match low.as_ref().or(high.as_ref()) {
            Some(end) => end.numeric,
            None => self.numeric(otherwise)?,
        };
        if numeric.class == Class::Char {
            return Err(self.refuse_characters());
        }
        let is_open = !is_inclusive && high.is_some();
        let low = low.map_or_else(|| constant(numeric.min()), |low| low.term);
        let high = high.map_or_else(|| constant(numeric.max()), |high| high.term);
        self.pass(
            &if is_open { Condition::above(&high, &low) } else { Condition::at_least(&high, &low) },
            others,
        )?;
        let high = high - constant(u8::from(is_open && numeric.is_whole()));
        Ok([Value::number(low, numeric), Value::number(high, numeric)])
    }

    /// A draw between the two numbers that [`Self::pass_if_inhabited`] gives.
    pub fn uniform(&mut self, ends: &[Value]) -> Lowered<Value> {
        let (low, high) = (self.number(&ends[0])?, self.term(&ends[1])?);
        let term = if low.numeric.is_whole() {
            self.between(&low.term, &high)?
        } else {
            // A draw lies strictly between distinct ends, but for runs of probability 0.
            let mut range = Interval::closed(self.range(&low.term).low(), self.range(&high).high());
            if self.range(&(&high - &low.term)).is_positive() {
                range = (range.clone() + Interval::POSITIVE).meet(&(range - Interval::POSITIVE));
            }
            self.draw(Operation::Draw("uniform"), vec![low.term, high], range, false)?
        };
        Ok(Value::number(term, low.numeric))
    }

    /// `random::<T>()`.
    pub fn standard_draw(&mut self, type_name: &'static str) -> Lowered<Value> {
        let parts = match (type_name.chars().next(), arguments(type_name)) {
            (Some('('), parts) => parts,
            (Some('['), parts) => vec![parts[0]; parts[1].parse().unwrap_or(0)],
            _ => return self.standard_number(type_name),
        };
        let mut values = Vec::new();
        for part in parts {
            values.push(self.standard_draw(part)?);
        }
        Ok(if type_name.starts_with('(') { Value::tuple(values) } else { Value::array(values) })
    }

    /// A draw of this type from `law`, if their `impl Distribution` has `#[model]`.
    pub fn sample_described(&mut self, law: &Value, result_type: &str) -> Lowered<Option<Value>> {
        let Some(owner) = self.plain(law)?.type_name().filter(|_| !result_type.is_empty()) else {
            return Ok(None);
        };
        let (trait_name, arguments) = (Some("Distribution"), &[law.clone(), Value::Generator]);
        self.call_registered(&Wanted { owner, trait_name, name: "sample", arguments, result_type })
    }

    fn refuse_characters(&self) -> Stop {
        self.refusal("`#[model]` does not draw characters", "draw a `u8`, and cast it")
    }

    fn standard_number(&mut self, type_name: &'static str) -> Lowered<Value> {
        for function in functions_named("sample") {
            let owner = (function.owner)();
            if is_random(owner)
                && matches!(last_name(owner), "Standard" | "StandardUniform")
                && let Some(value) = self.sample_described(&Value::Opaque(owner), type_name)?
            {
                return Ok(value);
            }
        }
        let numeric = self.numeric(type_name)?;
        let ends = match numeric.class {
            Class::Bool => return self.coin(&Term::one(), &constant(2)),
            Class::Float => [Rational::ZERO, Rational::ONE],
            Class::Signed | Class::Unsigned => [numeric.min(), numeric.max()],
            _ => {
                return Err(self.refuse_characters());
            }
        };
        self.uniform(&ends.map_each(|end| Value::number(constant(end), numeric)))
    }
}
