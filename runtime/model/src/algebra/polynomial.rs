//! Sparse polynomials in several symbols. The operations that can make a polynomial large are
//! charged to a meter, so that no input can exhaust time or memory. A *symbol* is the index of an
//! unknown, such as a variable, and a *meter* is a limited supply of steps of work.

use std::ops::{Add, Mul, Neg, Sub};

use super::operators::forward_operators;
use super::{Coefficient, Meter, Metered, Monomial, OutOfBudget, Rational, Symbol};
use crate::collections::{Consume, SortedMap, SortedSet};

/// Metered products stop at this degree, long before an exponent could overflow.
const MAX_DEGREE: u64 = 1 << 13;
/// Products of more terms than this cost more per term, so that a budget bounds memory too.
const LARGE_PRODUCT: u64 = 1 << 18;

/// A sum of monomials with coefficients.
///
/// `*` is for operands known to be small. Whatever input can make large goes through
/// [`times`](Self::times), [`pow`](Self::pow) and [`substitute`](Self::substitute).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial<C> {
    /// In ascending monomial order, with no zero coefficient.
    terms: Vec<(Monomial, C)>,
}

impl<C: Coefficient> Polynomial<C> {
    /// The polynomial 0.
    pub fn zero() -> Self {
        Self { terms: Vec::new() }
    }

    /// The polynomial 1.
    pub fn one() -> Self {
        Self::constant(Rational::ONE)
    }

    /// A polynomial without symbols.
    pub fn constant(value: impl Into<C>) -> Self {
        Self::term(Monomial::one(), value)
    }

    /// A single symbol.
    pub fn symbol(symbol: Symbol) -> Self {
        Self::term(Monomial::power(symbol, 1), Rational::ONE)
    }

    /// A single term.
    pub fn term(monomial: Monomial, coefficient: impl Into<C>) -> Self {
        let coefficient = coefficient.into();
        if coefficient.is_zero() {
            Self::zero()
        } else {
            Self { terms: vec![(monomial, coefficient)] }
        }
    }

    /// The terms in ascending monomial order.
    pub fn terms(&self) -> &[(Monomial, C)] {
        &self.terms
    }

    /// Whether this is the polynomial 0.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value, if no symbol occurs.
    pub fn as_constant(&self) -> Option<C> {
        self.terms.iter().all(|(monomial, _)| monomial.is_one()).then(|| self.constant_term())
    }

    /// The term without symbols.
    pub fn constant_term(&self) -> C {
        self.coefficient(&Monomial::one())
    }

    /// The polynomial without its constant term.
    pub fn without_constant(&self) -> Self {
        Self { terms: self.terms.iter().filter(|term| !term.0.is_one()).cloned().collect_vec() }
    }

    /// The coefficient of `monomial`.
    pub fn coefficient(&self, monomial: &Monomial) -> C {
        match self.terms.binary_search_by(|(present, _)| present.cmp(monomial)) {
            Ok(index) => self.terms[index].1.clone(),
            Err(_) => Rational::ZERO.into(),
        }
    }

    /// The greatest degree of a term.
    pub fn degree(&self) -> u64 {
        self.terms.iter().map(|(monomial, _)| monomial.degree()).greatest().unwrap_or(0)
    }

    /// The greatest exponent of `symbol`.
    pub fn degree_in(&self, symbol: Symbol) -> u32 {
        self.terms.iter().map(|(monomial, _)| monomial.exponent(symbol)).greatest().unwrap_or(0)
    }

    /// Whether `symbol` occurs.
    pub fn mentions(&self, symbol: Symbol) -> bool {
        self.terms.iter().any(|(monomial, _)| monomial.exponent(symbol) > 0)
    }

    /// The symbols that occur.
    pub fn symbols(&self) -> SortedSet<Symbol> {
        let mut symbols = SortedSet::new();
        for (monomial, _) in &self.terms {
            symbols.extend(monomial.powers().map(|(symbol, _)| symbol));
        }
        symbols
    }

    /// The size for a [`Meter`].
    pub fn weight(&self) -> u64 {
        let weights = self.terms.iter().map(|(m, c)| c.weight() + m.powers().len() as u64 / 4);
        weights.total::<u64>().max(1)
    }

    /// This polynomial times a coefficient.
    pub fn scaled(&self, factor: &C) -> Self {
        self.map_coefficients(|coefficient| coefficient.times(factor))
    }

    /// The same monomials with new coefficients.
    pub fn map_coefficients<D: Coefficient>(&self, map: impl Fn(&C) -> D) -> Polynomial<D> {
        let mut terms = Vec::with_capacity(self.terms.len());
        for (monomial, coefficient) in &self.terms {
            let coefficient = map(coefficient);
            if !coefficient.is_zero() {
                terms.push((monomial.clone(), coefficient));
            }
        }
        Polynomial { terms }
    }

    /// This polynomial read as one in the `outer` symbols, with polynomials as coefficients.
    pub fn collect_by(&self, outer: &dyn Fn(Symbol) -> bool) -> SortedMap<Monomial, Self> {
        let mut groups: SortedMap<Monomial, Self> = SortedMap::new();
        for (monomial, coefficient) in &self.terms {
            // Dividing by a common factor keeps the order of terms.
            let (key, rest) = monomial.split(outer);
            groups.entry(key).or_insert_with(Self::zero).terms.push((rest, coefficient.clone()));
        }
        groups
    }

    /// The terms that `divisor` divides, each divided by it.
    pub fn over(&self, divisor: &Monomial) -> Self {
        let divided = |(monomial, scale): &(Monomial, C)| {
            Some((monomial.divided_by(divisor)?, scale.clone()))
        };
        self.terms().iter().filter_map(divided).collect()
    }

    /// The coefficients of the powers 0, 1, 2, … of `symbol`.
    pub fn coefficients_in(&self, symbol: Symbol) -> Vec<Self> {
        let mut coefficients = vec![Self::zero(); self.degree_in(symbol) as usize + 1];
        for (power, coefficient) in self.collect_by(&|candidate| candidate == symbol) {
            coefficients[power.exponent(symbol) as usize] = coefficient;
        }
        coefficients
    }

    /// The product, paid for in advance.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let size = self.terms.len() as u64 * other.terms.len() as u64;
        meter.charge(
            self.weight()
                .saturating_mul(other.weight())
                .saturating_add(size.saturating_mul(size / LARGE_PRODUCT)),
        )?;
        if self.degree() + other.degree() > MAX_DEGREE {
            return Err(OutOfBudget);
        }
        let terms = self.products(other);
        // Multiplying by one term keeps the others distinct and in order.
        if self.terms.len() == 1 || other.terms.len() == 1 {
            Ok(Self { terms })
        } else {
            Self::sum_like_terms(terms, &|cost| meter.charge(cost))
        }
    }

    /// The sum, paid for as it goes.
    pub fn total(parts: impl IntoIterator<Item = Self>, meter: &Meter) -> Metered<Self> {
        Self::sum_like_terms(Self::all_terms(parts), &|cost| meter.charge(cost))
    }

    /// A power, paid for in advance.
    pub fn pow(&self, exponent: u32, meter: &Meter) -> Metered<Self> {
        match exponent {
            0 => Ok(Self::one()),
            1 => Ok(self.clone()),
            // Squaring only pays when the number of terms does not grow.
            _ if self.terms.len() > 1 => {
                (1..exponent).try_fold(self.clone(), |power, _| power.times(self, meter))
            }
            _ => {
                let half = self.pow(exponent / 2, meter)?;
                let square = half.times(&half, meter)?;
                if exponent % 2 == 1 { square.times(self, meter) } else { Ok(square) }
            }
        }
    }

    /// Replaces, all at once, each symbol for which `value` gives a polynomial.
    pub fn substitute<'a>(
        &self,
        value: impl Fn(Symbol) -> Option<&'a Self>,
        meter: &Meter,
    ) -> Metered<Self>
    where
        C: 'a,
    {
        self.substitute_with(&value, meter)
    }

    /// Takes a trait object, so that it is compiled once and not for every caller.
    fn substitute_with<'a>(
        &self,
        value: &dyn Fn(Symbol) -> Option<&'a Self>,
        meter: &Meter,
    ) -> Metered<Self> {
        meter.charge(self.weight())?;
        let mut powers: SortedMap<(Symbol, u32), Self> = SortedMap::new();
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.terms {
            let (replaced, kept) = monomial.split(|symbol| value(symbol).is_some());
            let mut product = Self { terms: vec![(kept, coefficient.clone())] };
            for (symbol, exponent) in replaced.powers() {
                let Some(base) = value(symbol) else { continue };
                if exponent > 1 && !powers.contains_key(&(symbol, exponent)) {
                    let power = match powers.get(&(symbol, exponent - 1)) {
                        Some(previous) => previous.times(base, meter)?,
                        None => base.pow(exponent, meter)?,
                    };
                    powers.insert((symbol, exponent), power);
                }
                product = product.times(powers.get(&(symbol, exponent)).unwrap_or(base), meter)?;
            }
            terms.append(&mut product.terms);
        }
        Self::sum_like_terms(terms, &|cost| meter.charge(cost))
    }

    /// Replaces one symbol.
    pub fn replace(&self, symbol: Symbol, value: &Self, meter: &Meter) -> Metered<Self> {
        self.substitute(|candidate| (candidate == symbol).then_some(value), meter)
    }

    fn products(&self, other: &Self) -> Vec<(Monomial, C)> {
        let mut terms = Vec::with_capacity(self.terms.len() * other.terms.len());
        for (left, a) in &self.terms {
            for (right, b) in &other.terms {
                terms.push((left.times(right), a.times(b)));
            }
        }
        terms
    }

    fn all_terms(parts: impl IntoIterator<Item = Self>) -> Vec<(Monomial, C)> {
        let mut terms = Vec::new();
        for mut part in parts {
            terms.append(&mut part.terms);
        }
        terms
    }

    /// Adds up the terms of each monomial, and asks `pay` before each addition.
    fn sum_like_terms(
        mut terms: Vec<(Monomial, C)>,
        pay: &dyn Fn(u64) -> Metered<()>,
    ) -> Metered<Self> {
        terms.sort_by(|left, right| left.0.cmp(&right.0));
        let mut paid = Ok(());
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same && paid.is_ok() {
                paid = pay(kept.1.cost_of_sum(&next.1)).map(|()| kept.1 = kept.1.plus(&next.1));
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        paid.map(|()| Self { terms })
    }
}

impl Polynomial<Rational> {
    /// The value at a point.
    pub fn evaluate<'a>(&self, value: impl Fn(Symbol) -> &'a Rational) -> Rational {
        let mut sum = Rational::ZERO;
        for (monomial, coefficient) in &self.terms {
            let mut product = coefficient.clone();
            for (symbol, exponent) in monomial.powers() {
                product = match exponent {
                    1 => product * value(symbol),
                    _ => product * value(symbol).pow(exponent),
                };
            }
            sum = sum + product;
        }
        sum
    }

    /// The greatest number of which all coefficients are whole multiples.
    pub fn content(&self) -> Rational {
        self.terms.iter().fold(Rational::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient))
    }

    /// For whole symbols, a polynomial with coprime whole slopes and a whole constant that is at
    /// least 0 exactly where this one is at least 0, or above 0 if `is_strict`. This one must not
    /// be constant.
    pub fn rounded_inequality(&self, is_strict: bool) -> Self {
        let varying = self.without_constant();
        let scale = Rational::ONE / varying.content();
        let constant = self.constant_term() * &scale;
        let rounded = if is_strict { constant.ceil() - Rational::ONE } else { constant.floor() };
        varying.scaled(&scale) + Self::constant(rounded)
    }

    /// The quotient, if `divisor` divides this polynomial and the quotient is not far longer.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let (leading, scale) = divisor.terms.last()?;
        self.terms
            .first()
            .map_or(Some(Monomial::one()), |(least, _)| least.divided_by(&divisor.terms[0].0))?;
        let mut rest = self.clone();
        let mut quotient = Vec::new();
        while let Some((monomial, coefficient)) = rest.terms.last() {
            if quotient.len() > 4 * self.terms.len() + 16 {
                return None;
            }
            let term = Self::term(monomial.divided_by(leading)?, coefficient / scale);
            rest = rest - &term * divisor;
            quotient.extend(term.terms);
        }
        quotient.reverse();
        Some(Self { terms: quotient })
    }
}

impl<C: Coefficient> FromIterator<(Monomial, C)> for Polynomial<C> {
    fn from_iter<I: IntoIterator<Item = (Monomial, C)>>(terms: I) -> Self {
        Self::sum_like_terms(terms.into_iter().collect_vec(), &|_| Ok(()))
            .expect("nothing is charged")
    }
}

impl<C: Coefficient> std::iter::Sum for Polynomial<C> {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        Self::from_iter(Self::all_terms(parts))
    }
}

impl<C: Coefficient> Add for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn add(self, other: Self) -> Polynomial<C> {
        self.terms.iter().chain(&other.terms).cloned().collect()
    }
}

impl<C: Coefficient> Sub for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn sub(self, other: Self) -> Polynomial<C> {
        self.terms.iter().cloned().chain(other.neg().terms).collect()
    }
}

impl<C: Coefficient> Mul for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn mul(self, other: Self) -> Polynomial<C> {
        self.products(other).into_iter().collect()
    }
}

impl<C: Coefficient> Neg for &Polynomial<C> {
    type Output = Polynomial<C>;

    fn neg(self) -> Polynomial<C> {
        self.map_coefficients(C::negated)
    }
}

forward_operators!(Polynomial<C>, [C: Coefficient], Add::add, Sub::sub, Mul::mul);

impl<C: Coefficient> Default for Polynomial<C> {
    fn default() -> Self {
        Self::zero()
    }
}
