//! Sets of reals, as unions of open intervals. They describe where a test holds, and single points
//! do not matter to a number with a density.

use prob_loop_model::algebra::{BoundSide, Rational, root_above};
use prob_loop_model::answers::End;
use prob_loop_model::collections::PushAll;

/// An interval. It is empty unless its ends are in order.
#[derive(Clone, PartialEq)]
pub struct OpenInterval(pub End, pub End);

impl OpenInterval {
    pub const ALL: Self = Self(End::NegativeInfinity, End::Infinity);

    pub fn point(value: Rational) -> Self {
        Self(value.clone().into(), value.into())
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        let both = Self((&self.0).max(&other.0).clone(), (&self.1).min(&other.1).clone());
        // A point stands for an exact value, which windows leave alone.
        (both.0 < both.1 || (self.0 == self.1 && *other == Self::ALL)).then_some(both)
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self((&self.0).min(&other.0).clone(), (&self.1).max(&other.1).clone())
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        let scale = |end: &End, infinite: End| {
            end.finite().map_or(infinite, |value| (value * factor).into())
        };
        match factor {
            _ if factor.is_zero() => Self::point(Rational::ZERO),
            _ if factor.is_positive() => {
                Self(scale(&self.0, End::NegativeInfinity), scale(&self.1, End::Infinity))
            }
            _ => Self(scale(&self.1, End::NegativeInfinity), scale(&self.0, End::Infinity)),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let sum = |a: &End, b: &End, infinite| {
            a.finite().zip(b.finite()).map_or(infinite, |(a, b)| (a + b).into())
        };
        Self(sum(&self.0, &other.0, End::NegativeInfinity), sum(&self.1, &other.1, End::Infinity))
    }

    pub fn ends(&self) -> impl Iterator<Item = &Rational> {
        self.0.finite().into_iter().chain(self.1.finite())
    }
}

/// Disjoint intervals, in order.
pub struct IntervalSet(pub Vec<OpenInterval>);

impl IntervalSet {
    pub fn all() -> Self {
        Self(vec![OpenInterval::ALL])
    }

    /// Where the polynomial with these coefficients, of degree 1 or 2, is above 0, and whether that
    /// is exact. Irrational ends are moved outwards for the upper side, and inwards for the lower.
    pub fn positive(coefficients: &[Rational], side: BoundSide) -> Option<(Self, bool)> {
        let outside = |low: Rational, high: Rational| {
            vec![
                OpenInterval(End::NegativeInfinity, low.into()),
                OpenInterval(high.into(), End::Infinity),
            ]
        };
        let (intervals, is_exact) = match coefficients {
            [c, b] => {
                let root = -(c / b);
                (vec![outside(root.clone(), root).swap_remove(b.is_positive().into())], true)
            }
            [c, b, a] => {
                let centre = -(b / a) / Rational::from(2);
                let square = centre.pow(2) - c / a;
                if !square.is_positive() {
                    return Some((
                        Self(Vec::from_iter(a.is_positive().then_some(OpenInterval::ALL))),
                        true,
                    ));
                }
                let finer = Rational::from(1 << 12);
                let above = root_above(&(&square * finer.pow(2))) / finer;
                let is_exact = above.pow(2) == square;
                let radius = if (side == BoundSide::Upper) == a.is_negative() {
                    above
                } else {
                    square / above
                };
                let (low, high) = (&centre - &radius, centre + radius);
                (
                    if a.is_positive() {
                        outside(low, high)
                    } else {
                        vec![OpenInterval(low.into(), high.into())]
                    },
                    is_exact,
                )
            }
            _ => return None,
        };
        Some((Self(intervals), is_exact))
    }

    pub fn meet(&self, other: &Self) -> Self {
        let mut common = Vec::new();
        for left in &self.0 {
            for right in &other.0 {
                common.push_all(left.meet(right));
            }
        }
        Self(common)
    }

    /// The least interval that contains what this set shares with `range`.
    pub fn cover(&self, range: &OpenInterval) -> Option<OpenInterval> {
        self.0
            .iter()
            .filter_map(|interval| range.meet(interval))
            .reduce(|hull, next| hull.hull(&next))
    }

    /// Whether this set contains `interval`, inside which the set must have no end.
    pub fn holds(&self, interval: &OpenInterval) -> bool {
        self.0.iter().any(|member| member.0 <= interval.0 && interval.1 <= member.1)
    }

    pub fn ends(&self) -> impl Iterator<Item = &Rational> {
        self.0.iter().flat_map(OpenInterval::ends)
    }
}
