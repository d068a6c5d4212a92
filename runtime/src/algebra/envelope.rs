//! Asymptotic bounding functions, which hold eventually and up to a constant factor, and their
//! arithmetic. "The paper" is Moosbrugger, Bartocci, Katoen and Kovács, Automated Termination
//! Analysis of Polynomial Probabilistic Programs (ESOP 2021).

use std::cmp::Ordering;

use super::{Domain, Growth, Interval, Meter, Metered, Size};

/// A lower bounding function: from some iteration on, a positive multiple of it is below the value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lower {
    /// The value may be negative, down to this size. `Size::Zero` says that it never is.
    Minus(Size),
    /// The value is positive, of at least this order.
    Plus(Growth),
}

impl Lower {
    pub const ZERO: Self = Self::Minus(Size::Zero);
    pub const NONE: Self = Self::Minus(Size::Infinite);

    /// How negative the value can be.
    pub fn deficit(&self) -> Size {
        match self {
            Self::Minus(size) => size.clone(),
            Self::Plus(_) => Size::Zero,
        }
    }

    /// A function that both dominate: the paper's `dominated`.
    pub fn weaker(&self, other: &Self, domain: &Domain) -> Self {
        match (self, other) {
            (Self::Plus(left), Self::Plus(right)) => match left.compare(right, domain) {
                Some(order) => Self::Plus(if order.is_le() { left } else { right }.clone()),
                None => Self::ZERO,
            },
            _ => Self::Minus(self.deficit().max(other.deficit(), domain)),
        }
    }

    /// The better of two bounds on one value.
    pub fn stronger(&self, other: &Self, domain: &Domain) -> Self {
        let other_wins = match (self, other) {
            (Self::Plus(left), Self::Plus(right)) => right.is_at_least(left, domain),
            (Self::Plus(_), _) | (Self::Minus(Size::Zero), Self::Minus(_)) => false,
            (Self::Minus(Size::Order(left)), Self::Minus(right)) => right.is_within(left, domain),
            _ => true,
        };
        if other_wins { other } else { self }.clone()
    }

    /// Terms of equal order and opposite sign leave the negative one, since the factors are unknown.
    fn plus(&self, other: &Self, domain: &Domain) -> Self {
        match (self, other) {
            (Self::Plus(_), Self::Plus(_)) => self.stronger(other, domain),
            (Self::Minus(_), Self::Minus(_)) => self.weaker(other, domain),
            (Self::Plus(growth), Self::Minus(size)) | (Self::Minus(size), Self::Plus(growth)) => {
                if size.is_negligible_beside(growth, domain) {
                    Self::Plus(growth.clone())
                } else {
                    Self::Minus(size.clone())
                }
            }
        }
    }

    fn of_interval(interval: &Interval) -> Self {
        if interval.is_clear_of_zero() {
            Self::Plus(Growth::CONSTANT)
        } else if interval.is_non_negative() {
            Self::ZERO
        } else if interval.is_bounded_below() {
            Self::Minus(Size::Order(Growth::CONSTANT))
        } else {
            Self::NONE
        }
    }
}

/// A lower and an upper bounding function of one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub lower: Lower,
    /// The lower bound of the negated value, so that one piece of code serves both sides.
    pub negated_lower: Lower,
}

impl Envelope {
    pub const ZERO: Self = Self { lower: Lower::ZERO, negated_lower: Lower::ZERO };
    pub const ALL: Self = Self { lower: Lower::NONE, negated_lower: Lower::NONE };

    /// A positive value of exactly this order.
    pub fn of_order(growth: Growth) -> Self {
        Self {
            lower: Lower::Plus(growth.clone()),
            negated_lower: Lower::Minus(Size::Order(growth)),
        }
    }

    /// A value that stays in `interval`, whose gaps must not shrink over time.
    pub fn of_interval(interval: &Interval) -> Self {
        Self { lower: Lower::of_interval(interval), negated_lower: Lower::of_interval(&-interval) }
    }

    pub fn negated(&self) -> Self {
        Self { lower: self.negated_lower.clone(), negated_lower: self.lower.clone() }
    }

    /// The order that the value is at least, if it is eventually positive.
    pub fn at_least(&self) -> Option<&Growth> {
        match &self.lower {
            Lower::Plus(growth) => Some(growth),
            Lower::Minus(_) => None,
        }
    }

    /// How far below 0 the value can be.
    pub fn deficit(&self) -> Size {
        self.lower.deficit()
    }

    /// How far above 0 the value can be.
    pub fn excess(&self) -> Size {
        self.negated_lower.deficit()
    }

    /// The absolute bounding function.
    pub fn size(&self, domain: &Domain) -> Size {
        self.deficit().max(self.excess(), domain)
    }

    /// The sign that the value eventually has, if it is known.
    pub fn sign(&self) -> Option<Ordering> {
        match (&self.lower, &self.negated_lower) {
            (Lower::Plus(_), _) => Some(Ordering::Greater),
            (_, Lower::Plus(_)) => Some(Ordering::Less),
            _ => (*self == Self::ZERO).then_some(Ordering::Equal),
        }
    }

    /// Bounds on a value that is always within `self` or within `other`.
    pub fn join(&self, other: &Self, domain: &Domain) -> Self {
        self.each_side(other, |left, right| left.weaker(right, domain))
    }

    /// What is known from both.
    pub fn meet(&self, other: &Self, domain: &Domain) -> Self {
        self.each_side(other, |left, right| left.stronger(right, domain))
    }

    pub fn plus(&self, other: &Self, domain: &Domain) -> Self {
        self.each_side(other, |left, right| left.plus(right, domain))
    }

    pub fn times(&self, other: &Self, domain: &Domain, meter: &Meter) -> Metered<Self> {
        let lower = |left: &Self| -> Metered<Lower> {
            if let (Lower::Plus(a), Lower::Plus(b)) = (&left.lower, &other.lower) {
                return Ok(Lower::Plus(a.times(b, meter)?));
            }
            if let (Lower::Plus(a), Lower::Plus(b)) = (&left.negated_lower, &other.negated_lower) {
                return Ok(Lower::Plus(a.times(b, meter)?));
            }
            let one_way = left.deficit().times(&other.excess(), meter)?;
            Ok(Lower::Minus(one_way.max(left.excess().times(&other.deficit(), meter)?, domain)))
        };
        Ok(Self { lower: lower(self)?, negated_lower: lower(&self.negated())? })
    }

    /// Odd powers keep each bound's sign, as in the paper; even powers are never negative.
    pub fn pow(&self, exponent: u32, domain: &Domain, meter: &Meter) -> Metered<Self> {
        if exponent <= 1 {
            return Ok(if exponent == 0 { Self::of_order(Growth::CONSTANT) } else { self.clone() });
        }
        if exponent % 2 == 1 && self.sign().is_none() {
            let side = |lower: &Lower| {
                let size = lower.deficit();
                (1..exponent)
                    .try_fold(size.clone(), |power, _| power.times(&size, meter))
                    .map(Lower::Minus)
            };
            return Ok(Self {
                lower: side(&self.lower)?,
                negated_lower: side(&self.negated_lower)?,
            });
        }
        let half = self.pow(exponent / 2, domain, meter)?;
        let mut square = half.times(&half, domain, meter)?;
        square.lower = square.lower.stronger(&Lower::ZERO, domain);
        if exponent % 2 == 1 { square.times(self, domain, meter) } else { Ok(square) }
    }

    fn each_side(&self, other: &Self, combine: impl Fn(&Lower, &Lower) -> Lower) -> Self {
        Self {
            lower: combine(&self.lower, &other.lower),
            negated_lower: combine(&self.negated_lower, &other.negated_lower),
        }
    }
}
