//! An abstract value that says which single numbers a quantity may equal with positive probability.
//! These numbers are its *point masses*. The warning about tests such as `uniform(1, 6) == 6` needs
//! them, to tell that an equality almost surely fails.
//!
//! On each path through a program, the quantity either lies among countably many numbers in
//! `masses`, or has no point mass even when all draws but its own are fixed. So a sum has no point
//! mass if one term has none and the terms share no draw.

use crate::algebra::{Interval, Rational};
use crate::collections::SortedSet;
use crate::syntax::Span;

#[derive(Clone, PartialEq)]
pub struct PointMasses {
    /// Contains every point mass. It is `None` if there is none.
    masses: Option<Interval>,
    /// The continuous draws that reach the quantity through variables, by their places.
    stored_draws: SortedSet<Span>,
    /// The draws of the expression that is being evaluated, which no other operand can share.
    new_draws: SortedSet<Span>,
}

impl PointMasses {
    /// A quantity with countably many values, all in `range`.
    pub fn discrete(range: Interval) -> Self {
        Self { masses: Some(range), stored_draws: SortedSet::new(), new_draws: SortedSet::new() }
    }

    pub fn number(value: Rational) -> Self {
        Self::discrete(Interval::point(value))
    }

    /// `location + scale*Z`, for a draw `Z` with a density that is made at `place`.
    pub fn draw(place: Span, location: &Self, scale: &Self) -> Self {
        let masses = location.masses.clone().filter(|_| scale.may_be_zero());
        let mut draw = location.with_draws_of(scale, masses);
        draw.new_draws.insert(place);
        draw
    }

    /// The same quantity in a variable, from which several operands can read it.
    pub fn stored(mut self) -> Self {
        self.stored_draws.extend(std::mem::take(&mut self.new_draws));
        self
    }

    /// Whether a continuous draw may reach it, and it is almost surely not 0.
    pub fn is_continuous_and_nonzero(&self) -> bool {
        !(self.may_be_zero() || self.stored_draws.is_empty() && self.new_draws.is_empty())
    }

    /// The size for a meter.
    pub fn weight(&self) -> u64 {
        (1 + self.stored_draws.len() + self.new_draws.len()) as u64
    }

    pub fn negated(&self) -> Self {
        self.mapped(|masses| -masses)
    }

    pub fn reciprocal(&self) -> Self {
        self.mapped(Interval::reciprocal)
    }

    pub fn remainder(&self, modulus: &Self) -> Self {
        self.combined(modulus, self.masses.as_ref().map(|_| Interval::NON_NEGATIVE))
    }

    /// The image under a function that takes no value twice, such as `ln`.
    pub fn injective_image(&self) -> Self {
        self.mapped(|_| Interval::ALL)
    }

    /// The sum of an array with such entries, whose draws may cancel.
    pub fn total(&self) -> Self {
        Self { masses: Some(Interval::ALL), ..self.clone() }
    }

    pub fn power(&self, exponent: &Self) -> Self {
        let number = exponent.masses.as_ref().and_then(Interval::as_point);
        match number.and_then(|number| u32::try_from(number.to_i64()?).ok()) {
            Some(exponent @ 1..) => self.mapped(|masses| masses.pow(exponent)),
            _ => self.with_draws_of(exponent, Some(Interval::ALL)),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let sums = self.masses.as_ref().zip(other.masses.as_ref()).map(|(a, b)| a + b);
        self.combined(other, sums)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        let products = self.masses.as_ref().zip(other.masses.as_ref()).map(|(a, b)| a * b);
        let may_vanish = self.may_be_zero() || other.may_be_zero();
        let zero = may_vanish.then(|| Interval::point(Rational::ZERO));
        self.combined(other, hull(&products, &zero))
    }

    /// A quantity that always equals either `self` or `other`.
    pub fn join(&self, other: &Self) -> Self {
        self.with_draws_of(other, hull(&self.masses, &other.masses))
    }

    /// A join that gives up on point masses which spread, so that a loop reaches a fixed point.
    pub fn widen(&self, other: &Self) -> Self {
        let joined = self.join(other);
        match self.masses.is_none() || self.masses == joined.masses {
            true => joined,
            false => Self { masses: Some(Interval::ALL), ..joined },
        }
    }

    fn may_be_zero(&self) -> bool {
        self.masses.as_ref().is_some_and(|masses| !masses.excludes_zero())
    }

    /// The image under a function that takes each value at most countably often.
    fn mapped(&self, image: impl FnOnce(&Interval) -> Interval) -> Self {
        Self { masses: self.masses.as_ref().map(image), ..self.clone() }
    }

    /// A draw that both operands read may cancel, as in `u - u`, and leave a point mass anywhere.
    fn combined(&self, other: &Self, masses: Option<Interval>) -> Self {
        let may_cancel = !self.stored_draws.is_disjoint(&other.stored_draws);
        self.with_draws_of(other, if may_cancel { Some(Interval::ALL) } else { masses })
    }

    fn with_draws_of(&self, other: &Self, masses: Option<Interval>) -> Self {
        Self {
            masses,
            stored_draws: self.stored_draws.clone().union(other.stored_draws.clone()),
            new_draws: self.new_draws.clone().union(other.new_draws.clone()),
        }
    }
}

fn hull(left: &Option<Interval>, right: &Option<Interval>) -> Option<Interval> {
    left.iter().chain(right).cloned().reduce(|left, right| left.join(&right))
}
