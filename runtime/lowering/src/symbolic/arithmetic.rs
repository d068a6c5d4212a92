//! Exact arithmetic on terms. Each operation leaves out the cases that ranges rule out.

use prob_loop_model::algebra::{Interval, Rational};

use super::facts::Condition;
use super::machine::{Lowered, Machine};
use super::numeric::{Class, Numeric, constant, power_of_two};
use super::value::Value;
use crate::description::type_names::short;
use crate::flow::{Operation, Term, as_variable};

/// A factor with more summands, or of a higher degree, gets a variable of its own.
const MAX_FACTOR: (usize, u64) = (6, 4);
/// The bits of the largest power that is worked out here.
const MAX_POWER_BITS: u64 = 2_000;

/// `base` to a whole power, unless that is too large or divides by 0.
fn exact_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let size = u32::try_from(exponent.abs().to_i64()?).ok()?;
    let power = (base.bits() * u64::from(size) <= MAX_POWER_BITS).then(|| base.pow(size))?;
    if exponent.is_negative() {
        (!power.is_zero()).then(|| Rational::ONE / power)
    } else {
        Some(power)
    }
}

fn floored(range: &Interval) -> Interval {
    Interval::closed(range.low().map(|low| low.floor()), None)
        .meet(&Interval { lower: Interval::ALL.lower, ..range.clone() })
}

impl Machine {
    pub fn product(&mut self, left: &Term, right: &Term) -> Term {
        if left.as_constant().is_some() || right.as_constant().is_some() {
            return left * right;
        }
        let mut small = |factor: &Term| match self.fixed(factor) {
            Some(value) => Term::constant(value),
            None if factor.terms().len() <= MAX_FACTOR.0 && factor.degree() <= MAX_FACTOR.1 => {
                factor.clone()
            }
            None => self.settled(factor.clone(), &Interval::ALL),
        };
        small(left) * small(right)
    }

    pub fn floor(&mut self, term: &Term) -> Term {
        if self.is_whole(term) {
            return term.clone();
        }
        self.computed(Operation::Floor, vec![term.clone()], floored(&self.range(term)), true)
    }

    pub fn ceil(&mut self, term: &Term) -> Term {
        let negated = self.floor(&-term);
        self.settled(-&negated, &Interval::ALL)
    }

    /// `round(size)` with the sign of `term`, where `size` is its absolute value.
    pub fn symmetric(
        &mut self,
        term: &Term,
        is_whole: bool,
        round: &dyn Fn(&mut Self, &Term) -> Lowered<Term>,
    ) -> Lowered<Term> {
        let negative = |machine: &mut Self| Ok(-&round(machine, &-term)?);
        self.either_term(
            &Condition::non_negative(term),
            is_whole,
            &|machine| round(machine, term),
            &negative,
        )
    }

    /// `term` rounded towards 0.
    pub fn truncated(&mut self, term: &Term) -> Lowered<Term> {
        match self.is_whole(term) {
            true => Ok(term.clone()),
            false => self.symmetric(term, true, &|machine, size| Ok(machine.floor(size))),
        }
    }

    fn quotient_range(&self, above: &Term, below: &Term) -> Interval {
        let (above, below) = (self.range(above), self.range(below));
        match (below.is_positive(), below.is_negative()) {
            (true, _) => above * below.reciprocal(),
            (_, true) => -&above * (-&below).reciprocal(),
            _ => Interval::ALL,
        }
    }

    /// The quotient by a term that is not 0.
    pub fn quotient(&mut self, above: &Term, below: &Term) -> Term {
        if let Some(divisor) = self.fixed(below).filter(|divisor| !divisor.is_zero()) {
            return above.scaled(&(Rational::ONE / divisor));
        }
        let range = self.quotient_range(above, below);
        self.computed(Operation::Quotient, vec![above.clone(), below.clone()], range, false)
    }

    /// The same, rounded down.
    pub fn floor_quotient(&mut self, above: &Term, below: &Term) -> Term {
        if self.fixed(below).is_some() {
            let quotient = self.quotient(above, below);
            return self.floor(&quotient);
        }
        let range = floored(&self.quotient_range(above, below));
        self.computed(Operation::FloorQuotient, vec![above.clone(), below.clone()], range, true)
    }

    /// The remainder from 0 up to a positive `modulus`.
    pub fn modulo(&mut self, term: &Term, modulus: &Term) -> Term {
        let quotient = self.floor_quotient(term, modulus);
        let remainder = term - self.product(&quotient, modulus);
        if remainder == *term {
            return remainder;
        }
        let share = Interval::closed(Some(Rational::ZERO), self.range(modulus).high());
        let mut range = share.meet(&(self.range(modulus) - Interval::POSITIVE));
        if self.range(term).is_non_negative() {
            range = range.meet(&(self.range(term) - Interval::NON_NEGATIVE));
        }
        self.settled(remainder, &range)
    }

    /// The quotient by a term that is not 0, rounded towards 0.
    pub fn truncated_quotient(&mut self, above: &Term, below: &Term) -> Lowered<Term> {
        self.symmetric(below, true, &|machine, below| {
            machine
                .symmetric(above, true, &|machine, above| Ok(machine.floor_quotient(above, below)))
        })
    }

    /// Rust's `%` by a term that is not 0, which has the sign of `above`.
    pub fn remainder(&mut self, above: &Term, below: &Term) -> Lowered<Term> {
        let (modulus, is_whole) =
            (self.absolute(below)?, self.is_whole(above) && self.is_whole(below));
        self.symmetric(above, is_whole, &|machine, above| Ok(machine.modulo(above, &modulus)))
    }

    /// `div_euclid` by a term that is not 0.
    pub fn euclidean_quotient(&mut self, above: &Term, below: &Term) -> Lowered<Term> {
        self.symmetric(below, true, &|machine, size| Ok(machine.floor_quotient(above, size)))
    }

    /// `rem_euclid` by a term that is not 0.
    pub fn euclidean_remainder(&mut self, above: &Term, below: &Term) -> Lowered<Term> {
        let size = self.absolute(below)?;
        Ok(self.modulo(above, &size))
    }

    fn pick(&mut self, condition: &Condition, then: &Term, otherwise: &Term) -> Lowered<Term> {
        let is_whole = self.is_whole(then) && self.is_whole(otherwise);
        self.either_term(condition, is_whole, &|_| Ok(then.clone()), &|_| Ok(otherwise.clone()))
    }

    pub fn minimum(&mut self, left: &Term, right: &Term) -> Lowered<Term> {
        if self.range(&(left - right)).is_non_negative() {
            return Ok(right.clone());
        }
        self.pick(&Condition::at_least(right, left), left, right)
    }

    pub fn maximum(&mut self, left: &Term, right: &Term) -> Lowered<Term> {
        if self.range(&(right - left)).is_non_negative() {
            return Ok(right.clone());
        }
        self.pick(&Condition::at_least(left, right), left, right)
    }

    pub fn absolute(&mut self, term: &Term) -> Lowered<Term> {
        self.maximum(term, &-term)
    }

    /// `base` to a whole power, which is not negative if `base` may be 0.
    pub fn power(&mut self, base: &Term, exponent: &Term) -> Term {
        let (bases, exponents) = (self.range(base), self.range(exponent));
        if let Some(exact) =
            bases.as_point().zip(exponents.as_point()).and_then(|(b, e)| exact_power(&b, &e))
        {
            return Term::constant(exact);
        } else if let Some(count @ 0..=8) = self.fixed_size(exponent) {
            return (0..count).fold(Term::one(), |power, _| self.product(&power, base));
        }
        let at =
            |base: Option<Rational>, exponent: Option<Rational>| exact_power(&base?, &exponent?);
        let mut range = if bases.is_positive() {
            Interval::POSITIVE
        } else if bases.is_non_negative() {
            Interval::NON_NEGATIVE
        } else {
            Interval::ALL
        };
        if exponents.is_non_negative() {
            let size = bases.low().zip(bases.high()).map(|(low, high)| low.abs().max(high.abs()));
            let high = match size {
                Some(size) if size <= Rational::ONE => Some(Rational::ONE),
                size => at(size, exponents.high()),
            };
            let low = bases.low().filter(|low| *low >= Rational::ONE);
            let low = at(low, exponents.low()).or(high.as_ref().map(|high| -high));
            range = range.meet(&Interval::closed(low, high));
        }
        let is_whole = self.is_whole(base) && exponents.is_non_negative();
        let power =
            self.computed(Operation::Power, vec![base.clone(), exponent.clone()], range, is_whole);
        if let Some(symbol) = as_variable(&power) {
            self.known[symbol].is_power_of_two = is_whole && *base == constant(2);
        }
        power
    }

    /// Whether `term` is sure to be a value of an integer type.
    fn fits(&self, term: &Term, numeric: Numeric) -> bool {
        let range = self.range(term);
        range.meet(&numeric.limits()) == range
    }

    /// A whole `term`, wrapped around into an integer type.
    pub fn wrapped(&mut self, term: &Term, numeric: Numeric) -> Term {
        if self.fits(term, numeric) {
            return term.clone();
        }
        let least = Term::constant(numeric.min());
        let offset = self.modulo(&(term - &least), &constant(power_of_two(numeric.bits)));
        if least.is_zero() { offset } else { self.settled(offset + least, &Interval::ALL) }
    }

    /// The nearest value of a type that is no float.
    pub fn saturated(&mut self, term: &Term, numeric: Numeric) -> Lowered<Term> {
        let raised = self.maximum(term, &Term::constant(numeric.min()))?;
        self.minimum(&raised, &Term::constant(numeric.max()))
    }

    /// `Some` of `term` if it is a value of the type, and otherwise `None`.
    pub fn checked(&mut self, term: &Term, numeric: Numeric) -> Lowered<Value> {
        self.fork(
            &mut |machine, others| {
                machine.pass(&Condition::at_least(term, &Term::constant(numeric.min())), others)?;
                machine.pass(&Condition::at_least(&Term::constant(numeric.max()), term), others)
            },
            &mut |_| Ok(Value::some(Value::number(term.clone(), numeric))),
            &mut |_| Ok(Value::none()),
        )
    }

    /// The result of an operation that panics in a debug build if it leaves its type. Below 0 a run
    /// fails, unless the type is signed. At the other ends it goes on, and an overflow is noted.
    pub fn ideal(&mut self, term: Term, numeric: Numeric) -> Lowered<Value> {
        if numeric.class == Class::Float {
            return Ok(Value::number(term, numeric));
        }
        let reason = || format!("the result does not fit in `{}`", short(numeric.name));
        if numeric.is_signed() {
            self.expect_room(&term - Term::constant(numeric.min()), &reason);
        } else if !self.range(&term).is_non_negative() {
            let reason =
                format!("the result is below 0, which a `{}` cannot be", short(numeric.name));
            self.require(&Condition::non_negative(&term), &reason)?;
        }
        self.expect_room(Term::constant(numeric.max()) - &term, &reason);
        Ok(Value::number(term, numeric))
    }
}
