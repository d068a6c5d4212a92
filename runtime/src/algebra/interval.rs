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

/// A lower end. A greater floor says more.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Floor {
    /// `None` is −∞.
    pub value: Option<Rational>,
    /// Never `Closed` at −∞.
    pub contact: Contact,
}

impl Floor {
    /// The floor that says nothing.
    pub const NONE: Self = Self { value: None, contact: Contact::Open };
    /// Some floor exists.
    pub const FINITE: Self = Self { value: None, contact: Contact::Gap };

    /// A floor at `value`.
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

    /// A lower floor that is short enough to compute with, and keeps the sign.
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
    pub floor: Floor,
    /// The lower end of the negated quantity, so that one piece of code serves both ends.
    pub negated_floor: Floor,
}

impl Interval {
    /// Every real number.
    pub const ALL: Self = Self::above(Floor::NONE);
    /// Some bounded set of numbers.
    pub const BOUNDED: Self = Self { floor: Floor::FINITE, negated_floor: Floor::FINITE };
    /// `[0, ∞)`.
    pub const NON_NEGATIVE: Self = Self::above(Floor::at(Rational::ZERO, Contact::Closed));
    /// `(0, ∞)`.
    pub const POSITIVE: Self = Self::above(Floor::at(Rational::ZERO, Contact::Open));

    /// Everything above a floor.
    pub const fn above(floor: Floor) -> Self {
        Self { floor, negated_floor: Floor::NONE }
    }

    /// One number.
    pub fn point(value: Rational) -> Self {
        Self::between(value.clone(), value, Contact::Closed)
    }

    /// From `low` to `high`, with the same contact at both ends.
    pub fn between(low: Rational, high: Rational, contact: Contact) -> Self {
        Self { floor: Floor::at(low, contact), negated_floor: Floor::at(-high, contact) }
    }

    /// The numbers between the ends that are given, and those ends.
    pub fn closed(low: Option<Rational>, high: Option<Rational>) -> Self {
        let floor =
            |end: Option<Rational>| end.map_or(Floor::NONE, |end| Floor::at(end, Contact::Closed));
        Self { floor: floor(low), negated_floor: floor(high.map(|high| -high)) }
    }

    /// The lower end, if it is a number.
    pub fn low(&self) -> Option<Rational> {
        self.floor.value.clone()
    }

    /// The upper end, if it is a number.
    pub fn high(&self) -> Option<Rational> {
        self.negated_floor.value.as_ref().map(Neg::neg)
    }

    /// The only value, if there is just one.
    pub fn as_point(&self) -> Option<Rational> {
        self.low().filter(|_| self.low() == self.high() && !self.is_empty())
    }

    /// Whether there is no value at all.
    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.floor.value, self.high()) else { return false };
        *low > high
            || (*low == high
                && self.floor.contact.max(self.negated_floor.contact) != Contact::Closed)
    }

    /// Whether every value is at least 0.
    pub fn is_non_negative(&self) -> bool {
        self.floor >= Self::NON_NEGATIVE.floor
    }

    /// Whether every value is above 0.
    pub fn is_positive(&self) -> bool {
        self.floor >= Self::POSITIVE.floor
    }

    /// Whether the values are at least some positive constant.
    pub fn is_clear_of_zero(&self) -> bool {
        self.floor > Self::POSITIVE.floor
    }

    /// Whether every value is at most 0.
    pub fn is_non_positive(&self) -> bool {
        self.negated_floor >= Self::NON_NEGATIVE.floor
    }

    /// Whether every value is below 0.
    pub fn is_negative(&self) -> bool {
        self.negated_floor >= Self::POSITIVE.floor
    }

    /// Whether no value is 0.
    pub fn excludes_zero(&self) -> bool {
        self.is_positive() || self.is_negative()
    }

    /// Whether the values are at least some constant.
    pub fn is_bounded_below(&self) -> bool {
        self.floor > Floor::NONE
    }

    /// Whether the values are at most some constant.
    pub fn is_bounded_above(&self) -> bool {
        self.negated_floor > Floor::NONE
    }

    /// The least interval that contains both.
    pub fn join(&self, other: &Self) -> Self {
        Self {
            floor: (&self.floor).min(&other.floor).clone(),
            negated_floor: (&self.negated_floor).min(&other.negated_floor).clone(),
        }
    }

    /// What is known from both.
    pub fn meet(&self, other: &Self) -> Self {
        Self {
            floor: (&self.floor).max(&other.floor).clone(),
            negated_floor: (&self.negated_floor).max(&other.negated_floor).clone(),
        }
    }

    /// The interval of a single fixed value in this interval. Such a value keeps its distance from
    /// an open end.
    pub fn fixed(&self) -> Self {
        let fix = |floor: &Floor| match floor.contact {
            Contact::Open => Floor { contact: Contact::Gap, ..floor.clone() },
            _ => floor.clone(),
        };
        Self { floor: fix(&self.floor), negated_floor: fix(&self.negated_floor) }
    }

    /// What remains true if this interval holds at each of infinitely many times, with a different
    /// gap each time.
    pub fn over_time(&self) -> Self {
        let close =
            |floor: &Floor| Floor { contact: floor.contact.min(Contact::Open), ..floor.clone() };
        Self { floor: close(&self.floor), negated_floor: close(&self.negated_floor) }
    }

    /// The values times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::point(Rational::ZERO);
        }
        let size = factor.abs();
        let scale = |floor: &Floor| {
            Floor { value: floor.value.as_ref().map(|v| v * &size), contact: floor.contact }
                .shortened()
        };
        let (floor, negated_floor) = (scale(&self.floor), scale(&self.negated_floor));
        if factor.is_positive() {
            Self { floor, negated_floor }
        } else {
            Self { floor: negated_floor, negated_floor: floor }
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
        let floor = Floor::at(
            self.high().map_or(Rational::ZERO, |high| Rational::ONE / high),
            self.negated_floor.contact,
        );
        let ceiling = self.low().filter(Rational::is_positive).map(|low| -(Rational::ONE / low));
        Self { floor, negated_floor: Floor { value: ceiling, contact: self.floor.contact } }
    }

    /// The values of a polynomial, taken term by term.
    pub fn of_terms(polynomial: &Polynomial<Rational>, range: impl Fn(Symbol) -> Self) -> Self {
        polynomial.terms().iter().fold(
            Self::point(Rational::ZERO),
            |sum, (monomial, coefficient)| {
                let powers =
                    monomial.powers().map(|(symbol, exponent)| range(symbol).pow(exponent));
                sum + powers
                    .fold(Self::point(coefficient.clone()), |product, power| product * power)
            },
        )
    }

    /// The absolute values on each side of 0, and whether that side is the negative one.
    fn sizes(&self) -> impl Iterator<Item = (Self, bool)> + Clone {
        let above = (!self.is_non_positive() || self.is_non_negative())
            .then(|| (self.meet(&Self::NON_NEGATIVE), false));
        let below = (!self.is_non_negative()).then(|| ((-self).meet(&Self::NON_NEGATIVE), true));
        above.into_iter().chain(below)
    }

    fn join_signed(sizes: impl Iterator<Item = (Self, bool)>) -> Self {
        let signed = sizes.map(|(size, negative)| if negative { -&size } else { size });
        signed.reduce(|hull, part| hull.join(&part)).unwrap_or(Self::ALL)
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
        let (left, right) = (&self.floor, &other.floor);
        let floor = match (&left.value, &right.value) {
            (Some(a), Some(b)) if !a.is_zero() && !b.is_zero() => {
                Floor::at(a * b, left.contact.max(right.contact))
            }
            _ => left.min(right).clone(),
        };
        let (left, right) = (&self.negated_floor, &other.negated_floor);
        let negated_floor = match (&left.value, &right.value) {
            (Some(a), Some(b)) => Floor::at(-(a * b), left.contact.max(right.contact)),
            _ => left.min(right).clone(),
        };
        Self { floor: floor.shortened(), negated_floor: negated_floor.shortened() }
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: Self) -> Interval {
        Interval {
            floor: self.floor.plus(&other.floor),
            negated_floor: self.negated_floor.plus(&other.negated_floor),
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
        Interval { floor: self.negated_floor.clone(), negated_floor: self.floor.clone() }
    }
}

forward_operators!(Interval, [], Add::add, Sub::sub, Mul::mul);

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open = if self.floor.contact == Contact::Closed { '[' } else { '(' };
        let close = if self.negated_floor.contact == Contact::Closed { ']' } else { ')' };
        let low = self.low().map_or("-inf".to_owned(), |low| low.to_string());
        let high = self.high().map_or("inf".to_owned(), |high| high.to_string());
        write!(formatter, "{open}{low}, {high}{close}")
    }
}
