//! Asymptotic bounding functions, which hold eventually and up to a constant factor, and their
//! arithmetic. "The paper" is Moosbrugger, Bartocci, Katoen and Kovács, Automated Termination
//! Analysis of Polynomial Probabilistic Programs (ESOP 2021). A bounding function lies below or
//! above a value from some iteration on. Proof rules use them to tell the eventual sign and size of
//! an expression that has no exact formula.

use std::cmp::Ordering;

use super::{AsymptoticSize, Domain, GrowthOrder, Interval, Meter, Metered};

/// A lower bounding function: from some iteration on, a positive multiple of it is below the value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AsymptoticLowerBound {
    /// The value may be negative, down to this size. `AsymptoticSize::Zero` says that it never is.
    Minus(AsymptoticSize),
    /// The value is positive, of at least this order.
    Plus(GrowthOrder),
}

impl AsymptoticLowerBound {
    /// The value is never negative.
    pub const ZERO: Self = Self::Minus(AsymptoticSize::Zero);
    /// Nothing bounds the value from below.
    pub const NONE: Self = Self::Minus(AsymptoticSize::Infinite);

    /// How negative the value can be.
    pub fn deficit(&self) -> AsymptoticSize {
        match self {
            Self::Minus(size) => size.clone(),
            Self::Plus(_) => AsymptoticSize::Zero,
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
            (Self::Plus(_), _) | (Self::Minus(AsymptoticSize::Zero), Self::Minus(_)) => false,
            (Self::Minus(AsymptoticSize::Order(left)), Self::Minus(right)) => {
                right.is_within(left, domain)
            }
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
            Self::Plus(GrowthOrder::CONSTANT)
        } else if interval.is_non_negative() {
            Self::ZERO
        } else if interval.is_bounded_below() {
            Self::Minus(AsymptoticSize::Order(GrowthOrder::CONSTANT))
        } else {
            Self::NONE
        }
    }
}

/// A lower and an upper bounding function of one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    /// The lower bound of the value.
    pub lower: AsymptoticLowerBound,
    /// The lower bound of the negated value, so that one piece of code serves both sides.
    pub negated_lower: AsymptoticLowerBound,
}

impl Envelope {
    /// The envelope of the value 0.
    pub const ZERO: Self =
        Self { lower: AsymptoticLowerBound::ZERO, negated_lower: AsymptoticLowerBound::ZERO };
    /// The envelope that bounds nothing.
    pub const ALL: Self =
        Self { lower: AsymptoticLowerBound::NONE, negated_lower: AsymptoticLowerBound::NONE };

    /// A positive value of exactly this order.
    pub fn of_order(growth: GrowthOrder) -> Self {
        Self {
            lower: AsymptoticLowerBound::Plus(growth.clone()),
            negated_lower: AsymptoticLowerBound::Minus(AsymptoticSize::Order(growth)),
        }
    }

    /// A value that stays in `interval`, whose gaps must not shrink over time.
    pub fn of_interval(interval: &Interval) -> Self {
        Self {
            lower: AsymptoticLowerBound::of_interval(interval),
            negated_lower: AsymptoticLowerBound::of_interval(&-interval),
        }
    }

    /// The envelope of the negated value.
    pub fn negated(&self) -> Self {
        Self { lower: self.negated_lower.clone(), negated_lower: self.lower.clone() }
    }

    /// The order that the value is at least, if it is eventually positive.
    pub fn at_least(&self) -> Option<&GrowthOrder> {
        match &self.lower {
            AsymptoticLowerBound::Plus(growth) => Some(growth),
            AsymptoticLowerBound::Minus(_) => None,
        }
    }

    /// How far below 0 the value can be.
    pub fn deficit(&self) -> AsymptoticSize {
        self.lower.deficit()
    }

    /// How far above 0 the value can be.
    pub fn excess(&self) -> AsymptoticSize {
        self.negated_lower.deficit()
    }

    /// The absolute bounding function.
    pub fn size(&self, domain: &Domain) -> AsymptoticSize {
        self.deficit().max(self.excess(), domain)
    }

    /// The sign that the value eventually has, if it is known.
    pub fn sign(&self) -> Option<Ordering> {
        match (&self.lower, &self.negated_lower) {
            (AsymptoticLowerBound::Plus(_), _) => Some(Ordering::Greater),
            (_, AsymptoticLowerBound::Plus(_)) => Some(Ordering::Less),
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

    /// An envelope of the sum of two values.
    pub fn plus(&self, other: &Self, domain: &Domain) -> Self {
        self.each_side(other, |left, right| left.plus(right, domain))
    }

    /// An envelope of the product of two values.
    pub fn times(&self, other: &Self, domain: &Domain, meter: &Meter) -> Metered<Self> {
        let lower = |left: &Self| -> Metered<AsymptoticLowerBound> {
            if let (AsymptoticLowerBound::Plus(a), AsymptoticLowerBound::Plus(b)) =
                (&left.lower, &other.lower)
            {
                return Ok(AsymptoticLowerBound::Plus(a.times(b, meter)?));
            }
            if let (AsymptoticLowerBound::Plus(a), AsymptoticLowerBound::Plus(b)) =
                (&left.negated_lower, &other.negated_lower)
            {
                return Ok(AsymptoticLowerBound::Plus(a.times(b, meter)?));
            }
            let one_way = left.deficit().times(&other.excess(), meter)?;
            Ok(AsymptoticLowerBound::Minus(
                one_way.max(left.excess().times(&other.deficit(), meter)?, domain),
            ))
        };
        Ok(Self { lower: lower(self)?, negated_lower: lower(&self.negated())? })
    }

    /// Odd powers keep each bound's sign, as in the paper; even powers are never negative.
    pub fn pow(&self, exponent: u32, domain: &Domain, meter: &Meter) -> Metered<Self> {
        if exponent <= 1 {
            return Ok(if exponent == 0 {
                Self::of_order(GrowthOrder::CONSTANT)
            } else {
                self.clone()
            });
        }
        if exponent % 2 == 1 && self.sign().is_none() {
            let side = |lower: &AsymptoticLowerBound| {
                let size = lower.deficit();
                (1..exponent)
                    .try_fold(size.clone(), |power, _| power.times(&size, meter))
                    .map(AsymptoticLowerBound::Minus)
            };
            return Ok(Self {
                lower: side(&self.lower)?,
                negated_lower: side(&self.negated_lower)?,
            });
        }
        let half = self.pow(exponent / 2, domain, meter)?;
        let mut square = half.times(&half, domain, meter)?;
        square.lower = square.lower.stronger(&AsymptoticLowerBound::ZERO, domain);
        if exponent % 2 == 1 { square.times(self, domain, meter) } else { Ok(square) }
    }

    fn each_side(
        &self,
        other: &Self,
        combine: impl Fn(&AsymptoticLowerBound, &AsymptoticLowerBound) -> AsymptoticLowerBound,
    ) -> Self {
        Self {
            lower: combine(&self.lower, &other.lower),
            negated_lower: combine(&self.negated_lower, &other.negated_lower),
        }
    }
}
