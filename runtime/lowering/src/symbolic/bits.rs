//! Operations on the bits of integers, as exact arithmetic with `floor`. In two's complement, bit
//! `i` of `x` is `floor(x/2^i) - 2*floor(x/2^(i + 1))`, also if `x` is negative.

use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::collections::MapEach;

use super::facts::Condition;
use super::machine::{Arrival, Lowered, Machine};
use super::numeric::{Numeric, constant, power_of_two};
use super::value::Value;
use crate::flow::{Operation, Term, as_variable};

fn is_set(value: &Rational, bit: u32) -> bool {
    !((value / power_of_two(bit)).floor() / Rational::from(2)).is_integer()
}

impl Machine {
    /// `floor(term/2^count)`.
    pub fn shifted_down(&mut self, term: &Term, count: u32) -> Term {
        self.floor(&term.scaled(&(Rational::ONE / power_of_two(count))))
    }

    /// How many bits the values of `term` take, if it is not negative and that is at most `limit`.
    fn width(&self, term: &Term, limit: u32) -> Option<u32> {
        let range = self.range(term);
        let high = range.high().filter(|_| range.is_non_negative())?;
        (0..=limit).find(|&bits| high < power_of_two(bits))
    }

    /// The lowest `count` bits of `term`, lowest first.
    pub fn low_bits(&mut self, term: &Term, count: u32) -> Vec<Term> {
        let (mut bits, mut rest) = (Vec::new(), term.clone());
        for index in 1..=count {
            let next = self.shifted_down(term, index);
            bits.push(rest - &next * constant(2));
            rest = next;
        }
        bits
    }

    /// `left & right`.
    pub fn bitwise_and(&mut self, left: &Term, right: &Term, numeric: Numeric) -> Lowered<Term> {
        let (left, right) = (&self.wrapped(left, numeric), &self.wrapped(right, numeric));
        let mut range = numeric.limits();
        for operand in [left, right] {
            let values = self.range(operand);
            if values.is_non_negative() {
                range = range.meet(&Interval::closed(Some(Rational::ZERO), values.high()));
            }
        }
        let mut result = self.and_by_form(left, right, numeric);
        result = result.or_else(|| self.and_by_form(right, left, numeric));
        let result = match result {
            Some(result) => result,
            None => self.and_by_bits(left, right, numeric),
        };
        Ok(self.settled(result, &range))
    }

    /// `value & mask`, if the mask is a constant, a single bit, or clear of all bits of the value.
    fn and_by_form(&mut self, value: &Term, mask: &Term, numeric: Numeric) -> Option<Term> {
        if let Some(mask) = self.fixed(mask) {
            return Some(self.masked(value, &mask, numeric));
        } else if as_variable(mask).is_some_and(|symbol| self.known[symbol].is_power_of_two) {
            let above = self.floor_quotient(value, mask);
            let bit = self.modulo(&above, &constant(2));
            return Some(bit * mask);
        }
        let unit = Rational::ONE / power_of_two(self.width(value, numeric.bits)?);
        self.is_whole(&mask.scaled(&unit)).then(Term::zero)
    }

    /// Each row of ones in `mask`, from bit `i` up to bit `j`, keeps `value % 2^j - value % 2^i`.
    fn masked(&mut self, value: &Term, mask: &Rational, numeric: Numeric) -> Term {
        let (mut kept, mut is_in_row) = (Term::zero(), false);
        for index in 0..=numeric.bits {
            let is_set = is_set(mask, index);
            if is_set != is_in_row {
                let high_part = self.shifted_down(value, index).scaled(&power_of_two(index));
                kept = if is_set { kept + high_part } else { kept - high_part };
                is_in_row = is_set;
            }
        }
        kept
    }

    fn and_by_bits(&mut self, left: &Term, right: &Term, numeric: Numeric) -> Term {
        let widths = [left, right]
            .map_each(|operand| self.width(operand, numeric.bits).unwrap_or(numeric.bits));
        let count = widths[0].min(widths[1]);
        let (lefts, rights, mut sum) =
            (self.low_bits(left, count), self.low_bits(right, count), Term::zero());
        for (index, (left, right)) in (0..).zip(lefts.iter().zip(&rights)) {
            let is_sign = numeric.is_signed() && index + 1 == numeric.bits;
            let weight = if is_sign { -power_of_two(index) } else { power_of_two(index) };
            sum = sum + (left * right).scaled(&weight);
        }
        sum
    }

    /// `left | right`, or `left ^ right` if it `is_exclusive`.
    pub fn bitwise_or(
        &mut self,
        left: &Term,
        right: &Term,
        numeric: Numeric,
        is_exclusive: bool,
    ) -> Lowered<Term> {
        let (left, right) = (self.wrapped(left, numeric), self.wrapped(right, numeric));
        let both = self.bitwise_and(&left, &right, numeric)?;
        let range = match self.width(&left, numeric.bits).zip(self.width(&right, numeric.bits)) {
            Some((first, second)) => {
                Numeric { bits: first.max(second), ..numeric.unsigned() }.limits()
            }
            None => numeric.limits(),
        };
        Ok(self.settled(left + right - both * constant(1 + u8::from(is_exclusive)), &range))
    }

    /// `!term`.
    pub fn complement(&mut self, term: &Term, numeric: Numeric) -> Term {
        let term = if numeric.is_signed() { term.clone() } else { self.wrapped(term, numeric) };
        Term::constant(numeric.min() + numeric.max()) - term
    }

    /// `value << count` or `value >> count`. By the width or more, that is an overflow, and a run
    /// goes on with the exact product or quotient.
    pub fn shift(
        &mut self,
        value: &Term,
        count: &Term,
        numeric: Numeric,
        is_left: bool,
    ) -> Lowered<Term> {
        self.require(&Condition::non_negative(count), "the count of a shift is negative")?;
        let room = constant(numeric.bits - 1) - count;
        self.expect_room(room.clone(), &|| {
            format!("a `{}` is shifted by its width or more", numeric.name)
        });
        let product = |machine: &mut Self| {
            let factor = machine.power(&constant(2), count);
            machine.product(value, &factor)
        };
        if !is_left {
            let divisor = self.power(&constant(2), count);
            return Ok(self.floor_quotient(value, &divisor));
        }
        let within = |machine: &mut Self| {
            let product = product(machine);
            Ok(machine.wrapped(&product, numeric))
        };
        self.either_term(&Condition::non_negative(&room), true, &within, &|machine| {
            Ok(product(machine))
        })
    }

    pub fn count_ones(&mut self, term: &Term, numeric: Numeric) -> Term {
        let width = self.width(term, numeric.bits).unwrap_or(numeric.bits);
        if let Some(value) = self.fixed(term) {
            return constant((0..width).filter(|&index| is_set(&value, index)).count());
        }
        let range = Interval::closed(Some(Rational::ZERO), Some(width.into()));
        self.computed(Operation::CountOnes(width), vec![term.clone()], range, true)
    }

    pub fn trailing_zeros(&mut self, term: &Term, numeric: Numeric) -> Term {
        if let Some(value) = self.fixed(term) {
            return constant(
                (1..=numeric.bits)
                    .filter(|&bits| (&value / power_of_two(bits)).is_integer())
                    .count(),
            );
        }
        let range = Interval::closed(Some(Rational::ZERO), Some(numeric.bits.into()));
        self.computed(Operation::TrailingZeros(numeric.bits), vec![term.clone()], range, true)
    }

    /// The number of digits of a whole `term` that is not negative, or `limit` if it has more. 0 has none.
    pub fn digits(&mut self, term: &Term, base: &Rational, limit: u32) -> Lowered<Term> {
        let mut arrivals = Vec::new();
        let mut count = 0;
        let rest = loop {
            let mut shorter = Vec::new();
            let is_longer = Condition::at_least(term, &Term::constant(base.pow(count)));
            let passed = if count < limit { self.pass(&is_longer, &mut shorter) } else { Ok(()) };
            let value = Value::number(constant(count), Numeric::U32);
            for Arrival { path, .. } in shorter {
                arrivals.push(Arrival { path, value: value.clone() });
            }
            if passed.is_err() || count == limit {
                break passed.map(|()| value);
            }
            count += 1;
        };
        self.gather(rest, &mut arrivals)?;
        self.merge(arrivals).and_then(|digits| self.term(&digits))
    }
}
