//! Exact fractions of any size. They stay in machine words while they fit, since most numbers in an
//! analysis are small.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::BigFraction;
use super::operators::forward_operators;

/// An exact fraction of any size.
///
/// Build one from an integer, with [`Rational::new`], or from text such as `"1/3"` or `"0.25"`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// In lowest terms with a positive denominator, and `Big` only if `Small` cannot hold the value.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator is never `i64::MIN`, so it can be negated.
    Small(i64, i64),
    Big(Box<BigFraction>),
}

use Repr::{Big, Small};

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(Small(0, 1));

    /// The number 1.
    pub const ONE: Self = Self(Small(1, 1));

    /// The fraction `numerator / denominator`.
    ///
    /// # Panics
    /// If the denominator is 0.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self::from(numerator) / Self::from(denominator)
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether this is above 0.
    pub fn is_positive(&self) -> bool {
        self.sign() == Ordering::Greater
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        self.sign() == Ordering::Less
    }

    /// Whether this is a whole number.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, denominator) => *denominator == 1,
            Big(big) => big.is_integer(),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// This number to a natural power.
    pub fn pow(&self, exponent: u32) -> Self {
        if let Small(numerator, denominator) = self.0
            && let Some(numerator) = numerator.checked_pow(exponent)
            && let Some(denominator) = denominator.checked_pow(exponent)
        {
            return Self::from_wide(numerator.into(), denominator.into());
        }
        let big = self.big();
        Self::from_reduced(big.numer().pow(exponent), big.denom().pow(exponent))
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
        match self.0 {
            Small(n, d) if n.unsigned_abs() <= EXACT && d.unsigned_abs() <= EXACT => {
                n as f64 / d as f64
            }
            _ => self.big().to_f64(),
        }
    }

    /// The value, if it is a whole number that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(numerator, 1) => Some(numerator),
            Small(..) => None,
            Big(ref big) => big.is_integer().then(|| big.numer().to_i64())?,
        }
    }

    /// The numerator in lowest terms, which carries the sign.
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Small(numerator, _) => Self(Small(*numerator, 1)),
            Big(big) => Self::from_reduced(big.numer().clone(), BigInt::one()),
        }
    }

    /// The denominator in lowest terms.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, denominator) => Self(Small(*denominator, 1)),
            Big(big) => Self::from_reduced(big.denom().clone(), BigInt::one()),
        }
    }

    /// The greatest whole number that is not above this one.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(numerator, denominator) => Self(Small(numerator.div_euclid(*denominator), 1)),
            Big(big) => Self::from_reduced(big.numer().div_floor(big.denom()), BigInt::one()),
        }
    }

    /// The least whole number that is not below this one.
    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }
}

#[doc(hidden)]
impl Rational {
    /// The value of a float, unless it is not finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value as i64 as f64 == value && value < i64::MAX as f64 {
            return Some(Self::from(value as i64));
        }
        value.is_finite().then(|| Self::from_big(BigFraction::of_float(value)))
    }

    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, 1))
    }

    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(numerator, _) => numerator.cmp(&0),
            Big(big) if big.numer().is_negative() => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    /// The greatest fraction of which both are whole multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            let below = (b / small_gcd(b, d)) as i128 * d as i128;
            return Self::from_wide(small_gcd(a, c).into(), below);
        }
        let (left, right) = (self.big(), other.big());
        let shared = big_gcd(left.denom(), right.denom());
        Self::from_reduced(
            big_gcd(left.numer(), right.numer()),
            left.denom() / shared * right.denom(),
        )
    }

    /// The least fraction that is a whole multiple of both, which must be above 0.
    pub fn lcm(&self, other: &Self) -> Self {
        self * other / self.gcd(other)
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => {
                (u64::BITS - (n.unsigned_abs() | d.unsigned_abs()).leading_zeros()).into()
            }
            Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// The size for a meter: an operation costs about the product of its operands' weights.
    pub fn weight(&self) -> u64 {
        match &self.0 {
            Small(..) => 1,
            Big(_) => 1 + self.bits() / 64,
        }
    }

    pub fn big(&self) -> Cow<'_, BigFraction> {
        match &self.0 {
            Small(n, d) => Cow::Owned(BigFraction::new((*n).into(), (*d).into())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    /// From parts that are in lowest terms, with a positive denominator.
    pub fn from_reduced(numerator: BigInt, denominator: BigInt) -> Self {
        Self::from_big(BigFraction::new(numerator, denominator))
    }

    fn from_big(reduced: BigFraction) -> Self {
        match (reduced.numer().to_i64(), reduced.denom().to_i64()) {
            (Some(0), _) => Self::ZERO,
            (Some(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new(reduced))),
        }
    }

    fn from_wide(numerator: i128, denominator: i128) -> Self {
        const MAX: i128 = i64::MAX as i128;
        if numerator == 0 {
            Self::ZERO
        } else if (-MAX..=MAX).contains(&numerator) && denominator <= MAX {
            Self(Small(numerator as i64, denominator as i64))
        } else {
            Self::from_reduced(numerator.into(), denominator.into())
        }
    }

    fn reciprocal(&self) -> Self {
        assert!(!self.is_zero(), "attempt to divide by zero");
        match &self.0 {
            Small(n, d) => Self(Small(d * n.signum(), n.abs())),
            Big(big) => Self::from_reduced(big.denom() * big.numer().signum(), big.numer().abs()),
        }
    }
}

fn small_gcd(left: i64, right: i64) -> i64 {
    let (mut left, mut right) = (left.unsigned_abs(), right.unsigned_abs());
    while right > 1 {
        (left, right) = (right, left % right);
    }
    if right == 1 { 1 } else { left as i64 }
}

/// `BigInt::gcd` takes a step per bit of the longer number, so shorten that one by division first.
fn big_gcd(left: &BigInt, right: &BigInt) -> BigInt {
    let (long, short) = if left.bits() < right.bits() { (right, left) } else { (left, right) };
    if short.is_zero() {
        return long.abs();
    }
    if short.magnitude().is_one() {
        return BigInt::one();
    }
    let rest = long % short;
    match (short.magnitude().to_u128(), rest.magnitude().to_u128()) {
        (Some(short), Some(rest)) => short.gcd(&rest).into(),
        _ => short.gcd(&rest),
    }
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: Self) -> Rational {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            if b == 1 && d == 1 {
                return Rational::from_wide(a as i128 + c as i128, 1);
            }
            // Only a factor that the denominators share can cancel (Knuth, TAOCP 4.5.1).
            let shared = small_gcd(b, d);
            let sum = a as i128 * (d / shared) as i128 + c as i128 * (b / shared) as i128;
            let cancel =
                if shared == 1 { 1 } else { small_gcd(shared, (sum % shared as i128) as i64) };
            let sum = if cancel == 1 { sum } else { sum / cancel as i128 };
            return Rational::from_wide(sum, (b / shared) as i128 * (d / cancel) as i128);
        }
        let (left, right) = (self.big(), other.big());
        if left.is_integer() && right.is_integer() {
            return Rational::from_reduced(left.numer() + right.numer(), BigInt::one());
        }
        let shared = big_gcd(left.denom(), right.denom());
        let left_only = left.denom() / &shared;
        let sum = left.numer() * (right.denom() / &shared) + right.numer() * &left_only;
        let cancel = big_gcd(&sum, &shared);
        Rational::from_reduced(sum / &cancel, left_only * (right.denom() / cancel))
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: Self) -> Rational {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            if b == 1 && d == 1 {
                return Rational::from_wide(a as i128 * c as i128, 1);
            }
            let (ad, cb) = (small_gcd(a, d), small_gcd(c, b));
            let numerator = (a / ad) as i128 * (c / cb) as i128;
            return Rational::from_wide(numerator, (b / cb) as i128 * (d / ad) as i128);
        }
        let (left, right) = (self.big(), other.big());
        if left.is_integer() && right.is_integer() {
            return Rational::from_reduced(left.numer() * right.numer(), BigInt::one());
        }
        let ad = big_gcd(left.numer(), right.denom());
        let cb = big_gcd(right.numer(), left.denom());
        let numerator = (left.numer() / &ad) * (right.numer() / &cb);
        Rational::from_reduced(numerator, (left.denom() / cb) * (right.denom() / ad))
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        self.add(&other.neg())
    }
}

/// Panics on division by 0, as integers do.
impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        self.mul(&other.reciprocal())
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        match &self.0 {
            Small(numerator, denominator) => Rational(Small(-numerator, *denominator)),
            Big(big) => {
                Rational(Big(Box::new(BigFraction::new(-big.numer(), big.denom().clone()))))
            }
        }
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -&self
    }
}

forward_operators!(Rational, [], Add::add, Sub::sub, Mul::mul, Div::div);

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        for term in terms {
            sum = sum + term;
        }
        sum
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            return (a as i128 * d as i128).cmp(&(c as i128 * b as i128));
        }
        let (left, right) = (self.big(), other.big());
        (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Rational {
            fn from(value: $integer) -> Self {
                Self::from_wide(value as i128, 1)
            }
        }
    )*};
}

from_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize);
