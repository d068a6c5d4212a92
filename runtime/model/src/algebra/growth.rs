//! Orders of growth in the iteration count `i`, such as `i^2·3^i`, are the terms of asymptotic
//! bounds. A base may contain parameters, so a comparison counts only if it holds for all
//! admissible values, which are those that the assumptions allow.

use std::cmp::Ordering;

use super::{Domain, Meter, Metered, Names, OutOfBudget, Rational, Scalar, print};
use crate::collections::Consume;

/// The order of `i^degree · base^i`, with a positive base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GrowthOrder {
    /// The base of the exponential factor.
    pub base: Scalar,
    /// The exponent of the polynomial factor.
    pub degree: u32,
}

impl GrowthOrder {
    /// The order of a constant.
    pub const CONSTANT: Self = Self::polynomial(0);

    /// The order `n^degree`.
    pub const fn polynomial(degree: u32) -> Self {
        Self { base: Scalar::ONE, degree }
    }

    /// The order `base^n`.
    pub fn exponential(base: Scalar) -> Self {
        Self { base, degree: 0 }
    }

    /// Compares the bases alone. `None` if the answer depends on the parameters.
    pub fn compare_base(&self, base: &Scalar, domain: &Domain) -> Option<Ordering> {
        match &self.base - base {
            difference if difference.is_zero() => Some(Ordering::Equal),
            difference if domain.is_positive(&difference) => Some(Ordering::Greater),
            difference => domain.is_positive(&-&difference).then_some(Ordering::Less),
        }
    }

    /// `None` if the answer depends on the parameters.
    pub fn compare(&self, other: &Self, domain: &Domain) -> Option<Ordering> {
        Some(self.compare_base(&other.base, domain)?.then(self.degree.cmp(&other.degree)))
    }

    /// Whether this order is seen to grow at least as fast as `other`.
    pub fn is_at_least(&self, other: &Self, domain: &Domain) -> bool {
        self.compare(other, domain).is_some_and(Ordering::is_ge)
    }

    /// Whether the series of `self / other` converges.
    pub fn is_summable_over(&self, other: &Self, domain: &Domain) -> bool {
        match self.compare_base(&other.base, domain) {
            Some(Ordering::Less) => true,
            Some(Ordering::Equal) => other.degree.saturating_sub(self.degree) >= 2,
            _ => false,
        }
    }

    /// The order of `y` where `y(i+1) = factor·y(i) + self`, from a positive start.
    pub fn accumulated(&self, factor: &Scalar, domain: &Domain) -> Option<Self> {
        Some(match self.compare_base(factor, domain)? {
            Ordering::Less => Self::exponential(factor.clone()),
            Ordering::Equal => Self { base: self.base.clone(), degree: self.degree + 1 },
            Ordering::Greater => self.clone(),
        })
    }

    /// The order of a product.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let degree = self.degree.checked_add(other.degree).filter(|degree| *degree < 1 << 30);
        Ok(Self { base: self.base.times(&other.base, meter)?, degree: degree.ok_or(OutOfBudget)? })
    }

    /// The order as a function of `index`.
    pub fn describe(&self, index: &str, names: &Names) -> String {
        let text = self.factors(index, names);
        if text.is_empty() { "1".to_owned() } else { text }
    }

    /// As `describe`, but empty for the constant order.
    pub(super) fn factors(&self, index: &str, names: &Names) -> String {
        let exponential = match self.base.as_rational() {
            Some(base) if base.is_one() => String::new(),
            Some(base) if base.numerator() == Rational::ONE => {
                format!("{}^-{index}", base.denominator())
            }
            _ => match names.scalar(&self.base) {
                base if base.chars().all(char::is_alphanumeric) => format!("{base}^{index}"),
                base => format!("({base})^{index}"),
            },
        };
        let factors = [print::power(index, self.degree), exponential];
        factors.into_iter().filter(|factor| !factor.is_empty()).collect_vec().join("*")
    }
}

/// An upper bound on a size, up to a constant factor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AsymptoticSize {
    /// The value is 0.
    Zero,
    /// The size is at most a multiple of this order.
    Order(GrowthOrder),
    /// No bound is known.
    Infinite,
}

impl AsymptoticSize {
    /// A bound on both.
    pub fn max(self, other: Self, domain: &Domain) -> Self {
        match (self, other) {
            (Self::Zero, size) | (size, Self::Zero) => size,
            (Self::Order(left), Self::Order(right)) => match left.compare(&right, domain) {
                Some(order) => Self::Order(if order.is_ge() { left } else { right }),
                None => Self::Infinite,
            },
            _ => Self::Infinite,
        }
    }

    /// A bound on the size of a product.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        Ok(match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Order(left), Self::Order(right)) => Self::Order(left.times(right, meter)?),
            _ => Self::Infinite,
        })
    }

    /// Whether this is `O(growth)`.
    pub fn is_within(&self, growth: &GrowthOrder, domain: &Domain) -> bool {
        self.satisfies(|order| growth.is_at_least(order, domain))
    }

    /// Whether the series of `self / growth` converges.
    pub fn is_summable_over(&self, growth: &GrowthOrder, domain: &Domain) -> bool {
        self.satisfies(|order| order.is_summable_over(growth, domain))
    }

    /// Whether `self / growth` tends to 0.
    pub fn is_negligible_beside(&self, growth: &GrowthOrder, domain: &Domain) -> bool {
        self.satisfies(|order| order.compare(growth, domain) == Some(Ordering::Less))
    }

    fn satisfies(&self, is_small: impl Fn(&GrowthOrder) -> bool) -> bool {
        match self {
            Self::Zero => true,
            Self::Order(order) => is_small(order),
            Self::Infinite => false,
        }
    }

    /// The bound as text, in which `index` names the number of iterations.
    pub fn describe(&self, index: &str, names: &Names) -> String {
        match self {
            Self::Zero => "0".to_owned(),
            Self::Order(growth) => format!("O({})", growth.describe(index, names)),
            Self::Infinite => "unbounded".to_owned(),
        }
    }
}
