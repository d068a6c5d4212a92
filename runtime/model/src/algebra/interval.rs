//! Interval arithmetic on exact fractions. Each end also records how near the values come to it, so
//! that an interval tells "never negative" from "positive" from "bounded away from 0".

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use super::operators::forward_operators;
use super::{Polynomial, Rational, Symbol};

/// Ends longer than this are rounded outwards, which keeps every operation cheap.
const MAX_BITS: u64 = 2048;

/// How near the values may come to an end of their interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Contact {
    /// They may reach it.
    Closed,
    /// They never reach it.
    Open,
    /// They keep some distance, which may depend on the parameters. At an infinite end, this
    /// says that they are bounded.
    Gap,
}

/// The lower end of an interval. A greater one says more.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LowerEnd {
    /// `None` is −∞.
    pub value: Option<Rational>,
    /// Never `Closed` at −∞.
    pub contact: Contact,
}

impl LowerEnd {
    /// The lower end that says nothing.
    pub const NONE: Self = Self { value: None, contact: Contact::Open };
    /// Some lower end exists.
    pub const FINITE: Self = Self { value: None, contact: Contact::Gap };

    /// A lower end at `value`.
    pub const fn at(value: Rational, contact: Contact) -> Self {
        Self { value: Some(value), contact }
    }

    fn plus(&self, other: &Self) -> Self {
        match (&self.value, &other.value) {
            (Some(left), Some(right)) => {
                Self::at(left + right, self.contact.max(other.contact)).shortened()
            }
            _ => self.min(other).clone(),
        }
    }

    /// A smaller lower end that is short enough to compute with, and keeps the sign.
    fn shortened(self) -> Self {
        let Some(value) = self.value.as_ref().filter(|value| value.bits() > MAX_BITS) else {
            return self;
        };
        let grid = Rational::from(2).pow(MAX_BITS as u32 / 4);
        let rounded = (value * &grid).floor() / &grid;
        if rounded > grid {
            Self::at(grid, Contact::Gap)
        } else if rounded < -&grid {
            Self::FINITE
        } else {
            Self::at(rounded, Contact::Gap)
        }
    }
}

/// An interval that contains all values of a quantity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// The lower end.
    pub lower: LowerEnd,
    /// The lower end of the negated quantity, so that one piece of code serves both ends.
    pub negated_upper: LowerEnd,
}

impl Interval {
    /// Every real number.
    pub const ALL: Self = Self::above(LowerEnd::NONE);
    /// Some bounded set of numbers.
    pub const BOUNDED: Self = Self { lower: LowerEnd::FINITE, negated_upper: LowerEnd::FINITE };
    /// `[0, ∞)`.
    pub const NON_NEGATIVE: Self = Self::above(LowerEnd::at(Rational::ZERO, Contact::Closed));
    /// `(0, ∞)`.
    pub const POSITIVE: Self = Self::above(LowerEnd::at(Rational::ZERO, Contact::Open));

    /// Everything above a lower end.
    pub const fn above(lower: LowerEnd) -> Self {
        Self { lower, negated_upper: LowerEnd::NONE }
    }

    /// One number.
    pub fn point(value: Rational) -> Self {
        Self::between(value.clone(), value, Contact::Closed)
    }

    /// From `low` to `high`, with the same contact at both ends.
    pub fn between(low: Rational, high: Rational, contact: Contact) -> Self {
        Self { lower: LowerEnd::at(low, contact), negated_upper: LowerEnd::at(-high, contact) }
    }

    /// The numbers between the ends that are given, and those ends.
    pub fn closed(low: Option<Rational>, high: Option<Rational>) -> Self {
        let lower = |end: Option<Rational>| {
            end.map_or(LowerEnd::NONE, |end| LowerEnd::at(end, Contact::Closed))
        };
        Self { lower: lower(low), negated_upper: lower(high.map(|high| -high)) }
    }

    /// The lower end, if it is a number.
    pub fn low(&self) -> Option<Rational> {
        self.lower.value.clone()
    }

    /// The upper end, if it is a number.
    pub fn high(&self) -> Option<Rational> {
        self.negated_upper.value.as_ref().map(Neg::neg)
    }

    /// The only value, if there is just one.
    pub fn as_point(&self) -> Option<Rational> {
        self.low().filter(|_| self.low() == self.high() && !self.is_empty())
    }

    /// Whether there is no value at all.
    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.lower.value, self.high()) else { return false };
        *low > high
            || (*low == high
                && self.lower.contact.max(self.negated_upper.contact) != Contact::Closed)
    }

    /// Whether every value is at least 0.
    pub fn is_non_negative(&self) -> bool {
        self.lower >= Self::NON_NEGATIVE.lower
    }

    /// Whether every value is above 0.
    pub fn is_positive(&self) -> bool {
        self.lower >= Self::POSITIVE.lower
    }

    /// Whether the values are at least some positive constant.
    pub fn is_clear_of_zero(&self) -> bool {
        self.lower > Self::POSITIVE.lower
    }

    /// Whether every value is at most 0.
    pub fn is_non_positive(&self) -> bool {
        self.negated_upper >= Self::NON_NEGATIVE.lower
    }

    /// Whether every value is below 0.
    pub fn is_negative(&self) -> bool {
        self.negated_upper >= Self::POSITIVE.lower
    }

    /// Whether no value is 0.
    pub fn excludes_zero(&self) -> bool {
        self.is_positive() || self.is_negative()
    }

    /// Whether the values are at least some constant.
    pub fn is_bounded_below(&self) -> bool {
        self.lower > LowerEnd::NONE
    }

    /// Whether the values are at most some constant.
    pub fn is_bounded_above(&self) -> bool {
        self.negated_upper > LowerEnd::NONE
    }

    /// The least interval that contains both.
    pub fn join(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower).min(&other.lower).clone(),
            negated_upper: (&self.negated_upper).min(&other.negated_upper).clone(),
        }
    }

    /// What is known from both.
    pub fn meet(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower).max(&other.lower).clone(),
            negated_upper: (&self.negated_upper).max(&other.negated_upper).clone(),
        }
    }

    /// The interval of a single fixed value in this interval. Such a value keeps its distance from
    /// an open end.
    pub fn fixed(&self) -> Self {
        let fix = |lower: &LowerEnd| match lower.contact {
            Contact::Open => LowerEnd { contact: Contact::Gap, ..lower.clone() },
            _ => lower.clone(),
        };
        Self { lower: fix(&self.lower), negated_upper: fix(&self.negated_upper) }
    }

    /// What remains true if this interval holds at each of infinitely many times, with a different
    /// gap each time.
    pub fn over_time(&self) -> Self {
        let close = |lower: &LowerEnd| LowerEnd {
            contact: lower.contact.min(Contact::Open),
            ..lower.clone()
        };
        Self { lower: close(&self.lower), negated_upper: close(&self.negated_upper) }
    }

    /// The values times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::point(Rational::ZERO);
        }
        let size = factor.abs();
        let scale = |lower: &LowerEnd| {
            LowerEnd { value: lower.value.as_ref().map(|v| v * &size), contact: lower.contact }
                .shortened()
        };
        let (lower, negated_upper) = (scale(&self.lower), scale(&self.negated_upper));
        if factor.is_positive() {
            Self { lower, negated_upper }
        } else {
            Self { lower: negated_upper, negated_upper: lower }
        }
    }

    /// The powers of the values.
    pub fn pow(&self, exponent: u32) -> Self {
        if exponent <= 1 {
            return if exponent == 0 { Self::point(Rational::ONE) } else { self.clone() };
        }
        let odd = exponent % 2 == 1;
        Self::join_signed(
            self.sizes().map(|(size, negative)| (size.pow_of_size(exponent), negative && odd)),
        )
    }

    /// The reciprocals of the values, which must not be 0.
    pub fn reciprocal(&self) -> Self {
        if self.is_empty() {
            return Self::ALL;
        }
        if self.is_negative() {
            return -&(-self).reciprocal();
        }
        if !self.is_positive() {
            return Self::ALL;
        }
        let lower = LowerEnd::at(
            self.high().map_or(Rational::ZERO, |high| Rational::ONE / high),
            self.negated_upper.contact,
        );
        let ceiling = self.low().filter(Rational::is_positive).map(|low| -(Rational::ONE / low));
        Self { lower, negated_upper: LowerEnd { value: ceiling, contact: self.lower.contact } }
    }

    /// The values of a polynomial, taken term by term.
    pub fn of_terms(polynomial: &Polynomial<Rational>, range: impl Fn(Symbol) -> Self) -> Self {
        let mut sum = Self::point(Rational::ZERO);
        for (monomial, coefficient) in polynomial.terms() {
            let mut product = Self::point(coefficient.clone());
            for (symbol, exponent) in monomial.powers() {
                product = product * range(symbol).pow(exponent);
            }
            sum = sum + product;
        }
        sum
    }

    /// The absolute values on each side of 0, and whether that side is the negative one.
    fn sizes(&self) -> impl Iterator<Item = (Self, bool)> + Clone {
        let above = (!self.is_non_positive() || self.is_non_negative())
            .then(|| (self.meet(&Self::NON_NEGATIVE), false));
        let below = (!self.is_non_negative()).then(|| ((-self).meet(&Self::NON_NEGATIVE), true));
        above.into_iter().chain(below)
    }

    fn join_signed(sizes: impl Iterator<Item = (Self, bool)>) -> Self {
        let mut hull: Option<Self> = None;
        for (size, negative) in sizes {
            let part = if negative { -&size } else { size };
            hull = Some(match hull {
                Some(hull) => hull.join(&part),
                None => part,
            });
        }
        hull.unwrap_or(Self::ALL)
    }

    fn pow_of_size(&self, exponent: u32) -> Self {
        if exponent == 1 {
            return self.clone();
        }
        let half = self.pow_of_size(exponent / 2);
        let square = half.product_of_sizes(&half);
        if exponent % 2 == 1 { square.product_of_sizes(self) } else { square }
    }

    /// The product of two intervals without negative values.
    fn product_of_sizes(&self, other: &Self) -> Self {
        if self.is_non_positive() || other.is_non_positive() {
            return Self::point(Rational::ZERO);
        }
        let (left, right) = (&self.lower, &other.lower);
        let lower = match (&left.value, &right.value) {
            (Some(a), Some(b)) if !a.is_zero() && !b.is_zero() => {
                LowerEnd::at(a * b, left.contact.max(right.contact))
            }
            _ => left.min(right).clone(),
        };
        let (left, right) = (&self.negated_upper, &other.negated_upper);
        let negated_upper = match (&left.value, &right.value) {
            (Some(a), Some(b)) => LowerEnd::at(-(a * b), left.contact.max(right.contact)),
            _ => left.min(right).clone(),
        };
        Self { lower: lower.shortened(), negated_upper: negated_upper.shortened() }
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: Self) -> Interval {
        Interval {
            lower: self.lower.plus(&other.lower),
            negated_upper: self.negated_upper.plus(&other.negated_upper),
        }
    }
}

impl Sub for &Interval {
    type Output = Interval;

    fn sub(self, other: Self) -> Interval {
        self.add(&other.neg())
    }
}

impl Mul for &Interval {
    type Output = Interval;

    fn mul(self, other: Self) -> Interval {
        if let Some(factor) = self.as_point() {
            return other.scaled(&factor);
        }
        let pairs =
            self.sizes().flat_map(|left| other.sizes().map(move |right| (left.clone(), right)));
        Interval::join_signed(
            pairs.map(|(left, right)| (left.0.product_of_sizes(&right.0), left.1 != right.1)),
        )
    }
}

impl Neg for &Interval {
    type Output = Interval;

    fn neg(self) -> Interval {
        Interval { lower: self.negated_upper.clone(), negated_upper: self.lower.clone() }
    }
}

forward_operators!(Interval, [], Add::add, Sub::sub, Mul::mul);

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open = if self.lower.contact == Contact::Closed { '[' } else { '(' };
        let close = if self.negated_upper.contact == Contact::Closed { ']' } else { ')' };
        let low = self.low().map_or("-inf".to_owned(), |low| low.to_string());
        let high = self.high().map_or("inf".to_owned(), |high| high.to_string());
        write!(formatter, "{open}{low}, {high}{close}")
    }
}
