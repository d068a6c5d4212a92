//! The arithmetic of a replay, which decides what `f64` cannot: exact fractions while they are
//! short, and multiprecision balls after that.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::arithmetic::RunArithmetic;
use crate::chance::{Draw, RationalEnds};
use crate::number::{Ball, BigBall, ReplayNumber};
use prob_loop_model::algebra::{Meter, Rational};

/// The lengths in bits of the numbers with which a run is replayed, in the order of the attempts.
pub(super) const PRECISIONS: [u64; 3] = [1 << 8, 1 << 12, 1 << 16];
/// The operations on machine words that the last attempt may spend on long numbers.
const MAX_WORK: u64 = 1 << 26;
/// Operations on numbers of so few words are free: the step limit bounds their time.
const SHORT: u64 = 4;

/// Numbers of at most `bits` bits. A number that cannot be held is `None`, which affects only the
/// results that read it.
pub(super) struct Multiprecision {
    bits: u64,
    /// Only the last attempt has a meter. That attempt rounds nothing, so that it can decide ties.
    meter: Option<Meter>,
}

impl Multiprecision {
    pub fn attempt(index: usize) -> Self {
        let is_last = index + 1 == PRECISIONS.len();
        Self { bits: PRECISIONS[index], meter: is_last.then(|| Meter::new(MAX_WORK)) }
    }

    /// The same numbers, with no work spent.
    pub fn with_new_meter(&self) -> Self {
        Self { bits: self.bits, meter: self.meter.as_ref().map(|_| Meter::new(MAX_WORK)) }
    }

    fn rounds(&self) -> bool {
        self.meter.is_none()
    }

    fn long<'a>(&self, number: &'a ReplayNumber) -> Cow<'a, BigBall> {
        match number {
            ReplayNumber::Fraction(value) => Cow::Owned(BigBall::nearest(value, self.bits)),
            ReplayNumber::Rounded(long) => Cow::Borrowed(long),
        }
    }

    fn on_fractions(
        &self,
        (left, right): (&Rational, &Rational),
        cost_if_whole: fn(u64, u64) -> u64,
        operation: fn(&Rational, &Rational) -> Rational,
    ) -> Option<ReplayNumber> {
        let (a, b) = (left.weight(), right.weight());
        if let Some(meter) = self.meter.as_ref().filter(|_| a.max(b) > SHORT) {
            let cost = if left.is_integer() && right.is_integer() {
                cost_if_whole(a, b)
            } else if a.min(b) > 2 {
                // Cancelling two long numbers takes a pass for every other bit.
                32 * a * b
            } else {
                a * b
            };
            meter.charge(cost).ok()?;
        }
        self.fraction(operation(left, right))
    }

    fn fraction(&self, value: Rational) -> Option<ReplayNumber> {
        if value.bits() <= self.bits {
            return Some(ReplayNumber::Fraction(value));
        }
        self.rounds().then(|| ReplayNumber::Rounded(BigBall::nearest(&value, self.bits)))
    }
}

impl RunArithmetic for Multiprecision {
    type Number = Option<ReplayNumber>;

    fn whole(&self, value: Rational) -> Self::Number {
        self.fraction(value)
    }

    fn draw(&self, draw: Draw) -> Self::Number {
        draw.word.map_or_else(|| self.number(draw.near), |word| self.whole(word.into()))
    }

    fn number(&self, Ball { middle, radius }: Ball) -> Self::Number {
        let value = Rational::from_f64(middle)?;
        let long = |value| BigBall::nearest(&value, self.bits);
        if radius != 0.0 {
            let widened = long(value)
                .add(&BigBall::around_zero(&long(Rational::from_f64(radius)?)), self.bits);
            self.rounds().then_some(ReplayNumber::Rounded(widened))
        } else if self.bits == PRECISIONS[0] && !value.is_integer() {
            // Continuous draws seldom tie, and as fractions they are slow to cancel.
            Some(ReplayNumber::Rounded(long(value)))
        } else {
            Some(ReplayNumber::Fraction(value))
        }
    }

    fn plus(&self, left: &Self::Number, right: &Self::Number) -> Self::Number {
        match (left.as_ref()?, right.as_ref()?) {
            (ReplayNumber::Fraction(left), ReplayNumber::Fraction(right)) => {
                self.on_fractions((left, right), u64::max, |a, b| a + b)
            }
            (left, right) => {
                Some(ReplayNumber::Rounded(self.long(left).add(&self.long(right), self.bits)))
            }
        }
    }

    fn times(&self, left: &Self::Number, right: &Self::Number) -> Self::Number {
        use ReplayNumber::Fraction;
        match (left, right) {
            (Some(Fraction(zero)), _) | (_, Some(Fraction(zero))) if zero.is_zero() => {
                Some(Fraction(Rational::ZERO))
            }
            (Some(Fraction(unit)), factor) if unit.is_one() => factor.clone(),
            (Some(Fraction(left)), Some(Fraction(right))) => {
                self.on_fractions((left, right), |a, b| a * b, |a, b| a * b)
            }
            _ => {
                let (left, right) = (self.long(left.as_ref()?), self.long(right.as_ref()?));
                left.multiply(&right, self.bits).map(ReplayNumber::Rounded)
            }
        }
    }

    fn sign(number: &Self::Number) -> Option<Ordering> {
        number.as_ref()?.sign()
    }

    fn ends(number: &Self::Number) -> Option<RationalEnds> {
        number.as_ref()?.ends()
    }

    fn floor(&self, value: &Self::Number, divisor: &Self::Number) -> Option<Self::Number> {
        let Some(ReplayNumber::Fraction(whole)) = divisor else { return None };
        // The divisor is whole, so rounding the value first changes nothing.
        let rounded = match value.as_ref()? {
            ReplayNumber::Fraction(value) => value.floor(),
            ReplayNumber::Rounded(long) => long.floor()?,
        };
        self.confirm_floor(self.whole((rounded / whole).floor()), value, divisor)
    }
}
