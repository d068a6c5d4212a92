//! The arithmetic of a *replay*, which repeats a run to decide what `f64` cannot. It uses exact
//! fractions while they are short, and after that multiprecision *balls*, which are midpoints with
//! error bounds. Length and work are limited, so that a hopeless run is given up as undecided.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::arithmetic::RunArithmetic;
use crate::chance::{Draw, RationalEnds};
use crate::number::{Ball, BigBall, ReplayNumber};
use prob_loop_code::Function;
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::checked::Elementary;

/// The lengths in bits of the numbers with which a run is replayed, in the order of the attempts.
pub(super) const PRECISIONS: [u64; 3] = [1 << 8, 1 << 12, 1 << 16];
/// The operations on machine words that the last attempt may spend on long numbers.
const MAX_WORK: u64 = 1 << 26;
/// Operations on numbers of so few words are free: the step limit bounds their time.
const SHORT: u64 = 4;
/// The irrational values that an attempt may find to more bits than the first attempt has.
const MAX_LONG_ENCLOSURES: u64 = 1 << 12;
/// An argument of `exp` is halved until it has at most this many bits before the point.
const EXP_ARGUMENT_BITS: u64 = 8;

/// Numbers of at most `bits` bits. A number that cannot be held is `None`, which affects only the
/// results that read it.
pub(super) struct Multiprecision {
    bits: u64,
    /// Only the last attempt has a meter. That attempt rounds no fraction, so that it can decide ties.
    meter: Option<Meter>,
    long_enclosures: Meter,
}

impl Multiprecision {
    pub fn attempt(index: usize) -> Self {
        Self::new(PRECISIONS[index], index + 1 == PRECISIONS.len())
    }

    /// The same numbers, with no work spent.
    pub fn with_new_meter(&self) -> Self {
        Self::new(self.bits, self.is_last())
    }

    fn new(bits: u64, is_last: bool) -> Self {
        let meter = is_last.then(|| Meter::new(MAX_WORK));
        Self { bits, meter, long_enclosures: Meter::new(MAX_LONG_ENCLOSURES) }
    }

    pub fn is_last(&self) -> bool {
        self.meter.is_some()
    }

    fn rounds(&self) -> bool {
        !self.is_last()
    }

    /// The bits of a ball. In the last attempt only irrational numbers are balls, and no number of
    /// bits would decide a tie between those.
    fn ball_bits(&self) -> u64 {
        if self.is_last() { PRECISIONS[0] } else { self.bits }
    }

    fn long<'a>(&self, number: &'a ReplayNumber) -> Cow<'a, BigBall> {
        match number {
            ReplayNumber::Fraction(value) => Cow::Owned(BigBall::nearest(value, self.ball_bits())),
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

    fn reciprocal(&self, number: &ReplayNumber) -> Option<ReplayNumber> {
        match number {
            ReplayNumber::Fraction(value) if value.is_zero() => None,
            ReplayNumber::Fraction(value) => Some(ReplayNumber::Fraction(Rational::ONE / value)),
            ReplayNumber::Rounded(long) => {
                long.reciprocal(self.ball_bits()).map(ReplayNumber::Rounded)
            }
        }
    }

    fn power(&self, base: &Option<ReplayNumber>, exponent: &Rational) -> Option<ReplayNumber> {
        let (size, mut result) =
            (exponent.abs().floor().big().numer().clone(), self.whole(Rational::ONE));
        for bit in (0..size.bits()).rev() {
            result = self.times(&result, &result);
            if size.bit(bit) {
                result = self.times(&result, base);
            }
        }
        if exponent.is_negative() { self.reciprocal(&result?) } else { result }
    }

    /// Each function rises, so the ends of the argument give those of the value.
    fn elementary(&self, function: Elementary, argument: &ReplayNumber) -> Option<ReplayNumber> {
        let [mut least, mut most] = argument.ends()?;
        if let Some(value) = (least == most).then(|| function.exact(&least)).flatten() {
            return self.fraction(value);
        }
        let bits = self.ball_bits();
        self.long_enclosures.charge(u64::from(bits > PRECISIONS[0])).ok()?;
        let mut halvings = 0;
        match function {
            Elementary::Sqrt => least = least.max(Rational::ZERO),
            Elementary::Exp => {
                let size = least.abs().max(most.abs()).floor();
                halvings = size.bits().saturating_sub(EXP_ARGUMENT_BITS);
            }
            Elementary::Ln => {}
        }
        let factor = Rational::from(1_u64.checked_shl(halvings.try_into().ok()?)?);
        (least, most) = (least / &factor, most / &factor);
        let (low, mut high) = function.enclose(&least, bits as u32)?;
        if least != most {
            (_, high) = function.enclose(&most, bits as u32)?;
        }
        self.power(&Some(ReplayNumber::Rounded(BigBall::between(&low, &high, bits))), &factor)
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
            (left, right) => Some(ReplayNumber::Rounded(
                self.long(left).add(&self.long(right), self.ball_bits()),
            )),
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
                left.multiply(&right, self.ball_bits()).map(ReplayNumber::Rounded)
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
        let round = |number: &ReplayNumber| match number {
            ReplayNumber::Fraction(value) => Some(value.floor()),
            ReplayNumber::Rounded(long) => long.floor(),
        };
        let guess = match divisor.as_ref()? {
            // The divisor is whole, so rounding the value first changes nothing.
            ReplayNumber::Fraction(whole) if whole.is_integer() && whole.is_positive() => {
                (round(value.as_ref()?)? / whole).floor()
            }
            divisor => round(&self.times(value, &self.reciprocal(divisor))?)?,
        };
        self.confirm_floor(self.whole(guess), value, divisor)
    }

    fn index(number: &Self::Number) -> Option<usize> {
        only_value(number)?.to_i64()?.try_into().ok()
    }

    fn apply(
        &self,
        function: Function,
        [first, second]: [&Self::Number; 2],
    ) -> Option<Self::Number> {
        let value = match function {
            Function::Quotient => self.times(first, &self.reciprocal(second.as_ref()?)),
            Function::Power => self.power(first, &only_value(second)?),
            Function::Elementary(function) => self.elementary(function, first.as_ref()?),
        };
        value.is_some().then_some(value)
    }

    fn close_extreme(&self, pair: [&Self::Number; 2], is_greater: bool) -> Option<Self::Number> {
        let [Some(left), Some(right)] = pair else { return Some(None) };
        let extreme =
            self.long(left).close_extreme(&self.long(right), is_greater, self.ball_bits());
        Some(Some(ReplayNumber::Rounded(extreme)))
    }

    fn either(&self, [left, right]: [&Self::Number; 2]) -> Option<Self::Number> {
        let ([low, high], [least, most]) = (Self::ends(left)?, Self::ends(right)?);
        (low <= most && least <= high).then_some(())?;
        let (low, high) = (low.min(least), high.max(most));
        if low == high {
            return Some(left.clone());
        }
        Some(Some(ReplayNumber::Rounded(BigBall::between(&low, &high, self.ball_bits()))))
    }
}

/// The number, if it is known exactly.
fn only_value(number: &Option<ReplayNumber>) -> Option<Rational> {
    let [least, most] = number.as_ref()?.ends()?;
    (least == most).then_some(least)
}
