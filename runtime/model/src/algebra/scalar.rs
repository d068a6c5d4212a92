//! A *scalar* is a constant of a loop: an exact number, or a rational function of the parameters,
//! which are the constants left open. With scalars as coefficients, one calculation serves all
//! values of the parameters.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use super::fraction::Fraction;
use super::operators::forward_operators;
use super::{Coefficient, Meter, Metered, OutOfBudget, Rational, Symbol, polynomial};
use crate::collections::{Consume, SortedSet};

/// The parameter that stands for √(π/2), the mean of the standard Rayleigh distribution.
///
/// It is transcendental, so a polynomial in it is 0 only if every coefficient is.
pub const SQRT_HALF_PI: Symbol = u32::MAX as Symbol;

/// A polynomial whose coefficients by default may contain parameters.
pub type Polynomial<C = Scalar> = polynomial::Polynomial<C>;

/// A number, or a quotient of polynomials in the parameters.
#[derive(Clone, Debug)]
pub struct Scalar(ScalarRepr);

#[derive(Clone, Debug)]
enum ScalarRepr {
    Number(Rational),
    /// Never equal to a number.
    Symbolic(Arc<Fraction>),
}

use ScalarRepr::{Number, Symbolic};

impl Scalar {
    /// The number 0.
    pub const ZERO: Self = Self(Number(Rational::ZERO));
    /// The number 1.
    pub const ONE: Self = Self(Number(Rational::ONE));

    /// The parameter with this index.
    pub fn parameter(index: Symbol) -> Self {
        Self::from_polynomial(Polynomial::symbol(index))
    }

    /// A polynomial in the parameters.
    pub fn from_polynomial(polynomial: Polynomial<Rational>) -> Self {
        Self::from_fraction(Fraction::whole(polynomial))
    }

    /// The value, if it does not depend on a parameter.
    pub fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Number(number) => Some(number),
            Symbolic(_) => None,
        }
    }

    /// The same value as a polynomial in the parameters, if none is in a denominator.
    pub fn as_polynomial(&self) -> Option<Polynomial<Rational>> {
        let fraction = self.fraction();
        fraction.denominator.is_empty().then(|| fraction.numerator.clone())
    }

    /// Whether this is 0 whatever the parameters are.
    pub fn is_zero(&self) -> bool {
        matches!(&self.0, Number(number) if number.is_zero())
    }

    /// Whether this is 1 whatever the parameters are.
    pub fn is_one(&self) -> bool {
        matches!(&self.0, Number(number) if number.is_one())
    }

    /// The parameters that occur.
    pub fn parameters(&self) -> SortedSet<Symbol> {
        let fraction = self.fraction();
        let below = fraction.denominator.iter().flat_map(|(factor, _)| factor.symbols());
        below.chain(fraction.numerator.symbols()).collect()
    }

    /// The reciprocal, unless this is always 0. It is undefined for parameters that make this 0.
    pub fn reciprocal(&self) -> Option<Self> {
        match &self.0 {
            Number(number) => (!number.is_zero()).then(|| (Rational::ONE / number).into()),
            Symbolic(fraction) => fraction.reciprocal().map(Self::from_fraction),
        }
    }

    /// The sum, paid for in advance.
    pub fn plus(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        meter.charge(self.cost_of_sum(other))?;
        Ok(self + other)
    }

    /// The product, paid for in advance.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        meter.charge(self.weight().saturating_mul(other.weight()))?;
        Ok(self * other)
    }

    /// A power, paid for in advance.
    pub fn pow(&self, exponent: u64, meter: &Meter) -> Metered<Self> {
        if exponent == 0 || self.is_one() {
            return Ok(Self::ONE);
        }
        if self.as_rational().is_some_and(|number| (-number).is_one()) {
            return Ok(if exponent.is_multiple_of(2) { Self::ONE } else { self.clone() });
        }
        if let (Number(number), Ok(small)) = (&self.0, u32::try_from(exponent)) {
            // Coprime parts stay coprime, so this skips the gcds that make products slow.
            let words = 1 + number.bits().saturating_mul(exponent) / 64;
            meter.charge(words.saturating_mul(1 + words / 32))?;
            return Ok(number.pow(small).into());
        }
        if exponent > 1 << 12 {
            return Err(OutOfBudget);
        }
        (1..exponent).try_fold(self.clone(), |power, _| power.times(self, meter))
    }

    /// The size for a [`Meter`].
    pub fn weight(&self) -> u64 {
        match &self.0 {
            Number(number) => number.weight(),
            Symbolic(fraction) => fraction.weight(),
        }
    }

    /// The value with the first parameters set to `values`, unless that divides by 0.
    pub fn bind(&self, values: &[Rational], meter: &Meter) -> Metered<Option<Self>> {
        let Symbolic(fraction) = &self.0 else { return Ok(Some(self.clone())) };
        let values: Vec<Polynomial<Rational>> =
            values.iter().cloned().map(Polynomial::constant).collect_vec();
        let bind = |part: &Polynomial<Rational>| {
            part.substitute(|index| values.get(index), meter).map(Self::from_polynomial)
        };
        let mut value = bind(&fraction.numerator)?;
        for (factor, power) in &fraction.denominator {
            let Some(reciprocal) = bind(factor)?.reciprocal() else { return Ok(None) };
            value = value.times(&reciprocal.pow((*power).into(), meter)?, meter)?;
        }
        Ok(Some(value))
    }

    /// The numerator, and the factors of the denominator with their powers.
    pub fn quotient(&self) -> (Polynomial<Rational>, Vec<(Polynomial<Rational>, u32)>) {
        let Fraction { numerator, denominator } = self.fraction().into_owned();
        (numerator, denominator)
    }

    pub(super) fn fraction(&self) -> Cow<'_, Fraction> {
        match &self.0 {
            Number(number) => Cow::Owned(Fraction::whole(Polynomial::constant(number.clone()))),
            Symbolic(fraction) => Cow::Borrowed(fraction),
        }
    }

    fn from_fraction(fraction: Fraction) -> Self {
        match fraction.numerator.as_constant() {
            Some(number) if number.is_zero() || fraction.denominator.is_empty() => number.into(),
            _ => Self(Symbolic(Arc::new(fraction))),
        }
    }
}

impl<T: Into<Rational>> From<T> for Scalar {
    fn from(number: T) -> Self {
        Self(Number(number.into()))
    }
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Number(left), Number(right)) => left == right,
            (Symbolic(left), Symbolic(right)) if left.denominator == right.denominator => {
                left.numerator == right.numerator
            }
            _ => (self - other).is_zero(),
        }
    }
}

impl Eq for Scalar {}

impl Hash for Scalar {
    /// Equal fractions can be written differently, so only numbers add to the hash.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_rational().hash(state);
    }
}

impl Add for &Scalar {
    type Output = Scalar;

    fn add(self, other: Self) -> Scalar {
        match (&self.0, &other.0) {
            (Number(left), Number(right)) => Scalar(Number(left + right)),
            _ => Scalar::from_fraction(self.fraction().plus(&other.fraction())),
        }
    }
}

impl Mul for &Scalar {
    type Output = Scalar;

    fn mul(self, other: Self) -> Scalar {
        match (&self.0, &other.0) {
            (Number(left), Number(right)) => Scalar(Number(left * right)),
            (Number(number), Symbolic(fraction)) | (Symbolic(fraction), Number(number)) => {
                Scalar::from_fraction(fraction.scaled(number))
            }
            (Symbolic(left), Symbolic(right)) => Scalar::from_fraction(left.times(right)),
        }
    }
}

impl Sub for &Scalar {
    type Output = Scalar;

    fn sub(self, other: Self) -> Scalar {
        self.add(&other.neg())
    }
}

impl Neg for &Scalar {
    type Output = Scalar;

    fn neg(self) -> Scalar {
        match &self.0 {
            Number(number) => Scalar(Number(-number)),
            Symbolic(fraction) => Scalar::from_fraction(fraction.scaled(&Rational::from(-1))),
        }
    }
}

forward_operators!(Scalar, [], Add::add, Sub::sub, Mul::mul);

impl std::iter::Sum for Scalar {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        for term in terms {
            sum = sum + term;
        }
        sum
    }
}

impl Coefficient for Scalar {
    fn is_zero(&self) -> bool {
        self.is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn negated(&self) -> Self {
        -self
    }
    fn weight(&self) -> u64 {
        self.weight()
    }
}

impl Polynomial {
    /// The same polynomial, if no coefficient contains a parameter.
    pub fn to_rational(&self) -> Option<Polynomial<Rational>> {
        self.terms().iter().map(|(m, c)| Some((m.clone(), c.as_rational()?.clone()))).collect()
    }
}
