//! The values that some wide uniform draws may still have: the whole points of a polytope.
//!
//! They are summed over without being listed. A symbol whose factors are all 1 or −1 runs from the
//! greatest of its lower bounds to the least of its upper ones, so each pair of bounds gives a
//! polytope in the other symbols, and a polynomial to sum over that (Pugh, *Counting Solutions to
//! Presburger Formulas*). Splitting other symbols by their remainders brings any factor to 1.
//!
//! A *wide* draw has too many values to list singly, so a symbol stands for it. The tests that a
//! run passes confine the symbols to the polytope, and counting its points gives the probability of
//! that.

use super::words::OpenValue;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Rational, Symbol};
use prob_loop_model::collections::{Consume, MapEach, PushAll};

#[derive(Clone, Default)]
pub struct LatticePolytope {
    /// The least and the greatest value of each symbol.
    pub ranges: Vec<(Rational, Rational)>,
    /// Linear forms in several symbols that are at least 0, with coprime whole factors.
    limits: Vec<OpenValue>,
}

/// How a sum over some points becomes one over a piece of them.
pub enum SumReduction {
    Sum { symbol: Symbol, low: OpenValue, high: OpenValue },
    Replace { symbol: Symbol, value: OpenValue },
}

impl LatticePolytope {
    /// Adds a symbol.
    pub fn extend(&mut self, low: Rational, high: Rational) -> OpenValue {
        self.ranges.push((low, high));
        OpenValue::symbol(self.ranges.len() - 1)
    }

    /// The number of values in the range of a symbol.
    pub fn width(&self, symbol: Symbol) -> Rational {
        &self.ranges[symbol].1 - &self.ranges[symbol].0 + Rational::ONE
    }

    /// Whether the symbol is uniform on its range, whatever the others are.
    pub fn is_free(&self, symbol: Symbol) -> bool {
        self.limits.iter().all(|limit| !limit.mentions(symbol))
    }

    /// `value` without the symbols that have just one value left.
    pub fn simplified(&self, mut value: OpenValue, meter: &Meter) -> Metered<OpenValue> {
        for (symbol, (low, high)) in self.ranges.iter().enumerate() {
            if low == high && value.mentions(symbol) {
                value = value.replace(symbol, &OpenValue::constant(low.clone()), meter)?;
            }
        }
        Ok(value)
    }

    /// The least and the greatest value of a linear form, going by the ranges alone.
    pub fn extremes(&self, form: &OpenValue) -> (Rational, Rational) {
        let (mut least, mut greatest) = (form.constant_term(), form.constant_term());
        for (symbol, factor) in factors(form) {
            let (low, high) = &self.ranges[symbol];
            let (low, high) = if factor.is_positive() { (low, high) } else { (high, low) };
            (least, greatest) = (least + factor * low, greatest + factor * high);
        }
        (least, greatest)
    }

    /// Keeps the points at which a linear form is at least 0, or above 0 if `is_strict`.
    /// `false` if it is plain that none is left.
    pub fn restrict(&mut self, form: OpenValue, is_strict: bool, meter: &Meter) -> Metered<bool> {
        meter.charge(4 * form.weight() + self.limits.len() as u64)?;
        let form = self.simplified(form, meter)?;
        let (linear, constant) = match unit(&form) {
            unit if unit.is_zero() => (OpenValue::zero(), form.constant_term()),
            unit => (
                (&form - OpenValue::constant(form.constant_term()))
                    .scaled(&(Rational::ONE / &unit)),
                form.constant_term() / unit,
            ),
        };
        let constant = if is_strict { constant.ceil() - Rational::ONE } else { constant.floor() };
        let form = linear + OpenValue::constant(constant.clone());
        let (least, greatest) = self.extremes(&form);
        if !least.is_negative() || greatest.is_negative() {
            return Ok(!greatest.is_negative());
        }
        if let [(symbol, factor)] = factors(&form).collect_vec()[..] {
            match factor.is_positive() {
                true => self.ranges[symbol].0 = -constant,
                false => self.ranges[symbol].1 = constant,
            }
            return Ok(true);
        }
        let is_opposite = |limit: &&OpenValue| {
            factors(limit)
                .map(|(symbol, factor)| (symbol, -factor))
                .eq(factors(&form).map(|(symbol, factor)| (symbol, factor.clone())))
        };
        if self.limits.iter().filter(is_opposite).any(|limit| limit.constant_term() < -&constant) {
            return Ok(false);
        }
        match self.limits.iter_mut().find(|limit| factors(limit).eq(factors(&form))) {
            Some(known) if known.constant_term() <= constant => {}
            Some(known) => *known = form,
            None => self.limits.push(form),
        }
        Ok(true)
    }

    /// The points at which `symbol` has a value from its range, unless it is plain that there are none.
    pub fn fixed(&self, symbol: Symbol, value: Rational, meter: &Meter) -> Metered<Option<Self>> {
        meter.charge(self.ranges.len() as u64)?;
        let limits = self.limits.iter().map(|limit| (limit.clone(), false)).collect_vec();
        self.rebuilt(symbol, (value.clone(), value), limits, meter)
    }

    /// About its memory.
    pub fn bytes(&self) -> usize {
        64 * self.ranges.len() + 256 * self.limits.len()
    }

    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty()
    }

    pub fn is_empty(&self, meter: &Meter) -> Metered<bool> {
        if self.limits.is_empty() {
            return Ok(false);
        }
        self.all_pieces(&mut |piece, _| piece.is_empty(meter), meter)
    }

    /// The sum of a polynomial over all points.
    pub fn sum(&self, mut value: OpenValue, meter: &Meter) -> Metered<Rational> {
        if self.limits.is_empty() {
            for (symbol, (low, high)) in self.ranges.iter().enumerate() {
                let [low, high] = [low, high].map_each(|end| OpenValue::constant(end.clone()));
                value = summed(&value, symbol, &low, &high, meter)?;
            }
            return Ok(value.constant_term());
        }
        let mut total = Rational::ZERO;
        let mut add = |piece: Self, change| {
            if !piece.is_empty(meter)? {
                let value = match change {
                    SumReduction::Sum { symbol, low, high } => {
                        summed(&value, symbol, &low, &high, meter)
                    }
                    SumReduction::Replace { symbol, value: new } => {
                        value.replace(symbol, &new, meter)
                    }
                };
                total = &total + piece.sum(value?, meter)?;
            }
            Ok(true)
        };
        self.all_pieces(&mut add, meter)?;
        Ok(total)
    }

    /// Whether `test` holds of each of some simpler pieces that make up these points.
    pub fn all_pieces(
        &self,
        test: &mut dyn FnMut(Self, SumReduction) -> Metered<bool>,
        meter: &Meter,
    ) -> Metered<bool> {
        meter.charge((self.ranges.len() * self.limits.len()) as u64)?;
        let effort = |&symbol: &Symbol| {
            let splits: Rational = self.obstacles(symbol).map(|(_, _, pieces)| pieces).sum();
            (splits, self.limits.iter().filter(|limit| limit.mentions(symbol)).count())
        };
        let bound = (0..self.ranges.len()).filter(|&symbol| !self.is_free(symbol));
        let symbol = bound.least_by_key(effort).expect("a limit has symbols");
        match self.obstacles(symbol).next() {
            Some((other, modulus, pieces)) => {
                self.by_remainders(other, modulus, pieces, test, meter)
            }
            None => self.by_bounds(symbol, test, meter),
        }
    }

    /// The symbols that keep a factor of `symbol` from cancelling, each with that factor and with
    /// how many remainders it has by it.
    fn obstacles(&self, symbol: Symbol) -> impl Iterator<Item = (Symbol, Rational, Rational)> {
        self.limits.iter().flat_map(move |limit| {
            let modulus = factor_of(limit, symbol).abs();
            factors(limit).filter_map(move |(other, factor)| {
                let is_obstacle = modulus > Rational::ONE && !(factor / &modulus).is_integer();
                is_obstacle
                    .then(|| (other, modulus.clone(), self.width(other).min(modulus.clone())))
            })
        })
    }

    fn by_remainders(
        &self,
        symbol: Symbol,
        modulus: Rational,
        pieces: Rational,
        test: &mut dyn FnMut(Self, SumReduction) -> Metered<bool>,
        meter: &Meter,
    ) -> Metered<bool> {
        let (low, high) = &self.ranges[symbol];
        for remainder in (0_u64..).map(Rational::from).take_while(|remainder| *remainder < pieces) {
            let first = low + remainder;
            let last = ((high - &first) / &modulus).floor();
            let value = OpenValue::symbol(symbol).scaled(&modulus) + OpenValue::constant(first);
            let mut limits = Vec::new();
            for limit in &self.limits {
                limits.push((limit.replace(symbol, &value, meter)?, false));
            }
            if let Some(piece) = self.rebuilt(symbol, (Rational::ZERO, last), limits, meter)?
                && !test(piece, SumReduction::Replace { symbol, value })?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn by_bounds(
        &self,
        symbol: Symbol,
        test: &mut dyn FnMut(Self, SumReduction) -> Metered<bool>,
        meter: &Meter,
    ) -> Metered<bool> {
        let (low, high) = self.ranges[symbol].clone();
        let (mut lows, mut highs) =
            (vec![OpenValue::constant(low)], vec![OpenValue::constant(high)]);
        let mut others = Vec::new();
        for limit in &self.limits {
            match factor_of(limit, symbol).sign() {
                std::cmp::Ordering::Greater => lows.push(OpenValue::symbol(symbol) - limit),
                std::cmp::Ordering::Less => highs.push(OpenValue::symbol(symbol) + limit),
                std::cmp::Ordering::Equal => others.push((limit.clone(), false)),
            }
        }
        // Of equal bounds, the first counts.
        for (i, low) in lows.iter().enumerate() {
            for (j, high) in highs.iter().enumerate() {
                let mut limits = vec![(high - low, false)];
                limits.push_all(lows.iter().enumerate().map(|(k, other)| (low - other, k < i)));
                limits.push_all(highs.iter().enumerate().map(|(k, other)| (other - high, k < j)));
                limits.extend_from_slice(&others);
                if let Some(piece) = self.rebuilt(symbol, Default::default(), limits, meter)?
                    && !test(
                        piece,
                        SumReduction::Sum { symbol, low: low.clone(), high: high.clone() },
                    )?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// These ranges with a new one for `symbol`, under other limits, each strict or not.
    fn rebuilt(
        &self,
        symbol: Symbol,
        range: (Rational, Rational),
        limits: Vec<(OpenValue, bool)>,
        meter: &Meter,
    ) -> Metered<Option<Self>> {
        let mut piece = Self { ranges: self.ranges.clone(), limits: Vec::new() };
        piece.ranges[symbol] = range;
        for (form, is_strict) in limits {
            if !piece.restrict(form, is_strict, meter)? {
                return Ok(None);
            }
        }
        Ok(Some(piece))
    }
}

/// The symbols of a linear form with their factors.
pub fn factors(form: &OpenValue) -> impl Iterator<Item = (Symbol, &Rational)> {
    form.terms().iter().filter_map(|(monomial, factor)| Some((monomial.as_power()?.0, factor)))
}

/// The greatest number of which all factors of a linear form are multiples.
pub fn unit(form: &OpenValue) -> Rational {
    factors(form).fold(Rational::ZERO, |unit, (_, factor)| match factor.abs() {
        size if unit.is_zero() || size == unit => size,
        size => unit.gcd(&size),
    })
}

pub fn factor_of(form: &OpenValue, symbol: Symbol) -> Rational {
    form.coefficient(&Monomial::power(symbol, 1))
}

/// The sum of `value` for `symbol` from `low` to `high`.
pub fn summed(
    value: &OpenValue,
    symbol: Symbol,
    low: &OpenValue,
    high: &OpenValue,
    meter: &Meter,
) -> Metered<OpenValue> {
    if !value.mentions(symbol) {
        return value.times(&(high - low + OpenValue::one()), meter);
    }
    // `partial(x) − partial(x − 1) + rest` stays `value`, while the degree of `rest` falls.
    let (mut rest, mut partial) = (value.clone(), OpenValue::zero());
    let before = OpenValue::symbol(symbol) - OpenValue::one();
    while !rest.is_zero() {
        let degree = rest.degree_in(symbol);
        let power = OpenValue::term(
            Monomial::power(symbol, degree + 1),
            Rational::new(1, i64::from(degree) + 1),
        );
        let term = rest.coefficients_in(symbol)[degree as usize].times(&power, meter)?;
        rest = rest - &term + term.replace(symbol, &before, meter)?;
        partial = partial + term;
    }
    Ok(partial.replace(symbol, high, meter)?
        - partial.replace(symbol, &(low - OpenValue::one()), meter)?)
}
