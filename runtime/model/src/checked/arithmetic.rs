//! Polynomial arithmetic that stops at the limits on size, degree and work, so that no source text
//! can make the checker hang. Each operation on coefficients is charged by itself, because sums of
//! fractions can grow faster than the sizes of two polynomials foretell.

use crate::algebra::{Meter, Monomial, OutOfBudget, Polynomial, Rational, Scalar, Symbol};
use crate::collections::SortedMap;
use crate::syntax::limits::{
    MAX_DIGITS, MAX_EXPONENT, MAX_LOCATIONS, MAX_PARAMETER_DEGREE, MAX_STEPS, MAX_TERMS,
};
use crate::syntax::{Diagnostic, Span};

/// The bits of a number with [`MAX_DIGITS`] digits: 10^d has just under 3.322·d.
pub(super) const MAX_BITS: u64 = MAX_DIGITS as u64 * 3_322 / 1_000;

/// The limit that a result would pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Excess {
    Digits,
    Degree,
    ParameterDegree,
    Terms,
    Steps,
    Locations,
}

pub(super) type WithinLimits<T> = Result<T, Excess>;

impl From<OutOfBudget> for Excess {
    fn from(_: OutOfBudget) -> Self {
        Self::Steps
    }
}

impl Excess {
    pub fn at(self, span: Span) -> Diagnostic {
        let message = match self {
            Self::Digits => {
                format!("this needs a number with more than the limit of {MAX_DIGITS} digits")
            }
            Self::Degree => format!("this has a degree above the limit of {MAX_EXPONENT}"),
            Self::ParameterDegree => format!(
                "this has a degree in the parameters above the limit of {MAX_PARAMETER_DEGREE}"
            ),
            Self::Terms => format!("this expands to more than the limit of {MAX_TERMS} terms"),
            Self::Steps => format!(
                "checking the loop up to here takes more than the limit of {MAX_STEPS} steps of arithmetic"
            ),
            Self::Locations => format!(
                "up to here the program has more than the limit of {MAX_LOCATIONS} locations"
            ),
        };
        let help = match self {
            Self::Digits => "rescale the loop so that its numbers are shorter",
            Self::Degree | Self::ParameterDegree => "use smaller powers",
            Self::Locations => "write a loop in place of statements that repeat",
            Self::Terms | Self::Steps => {
                "give the base of a large power, or each factor of a long product, a name of its own"
            }
        };
        Diagnostic::new(span, message).help(help)
    }
}

pub(super) struct LimitedArithmetic {
    meter: Meter,
    /// Whether a parameter is in a denominator anywhere, which makes coefficients dearer.
    has_fractions: bool,
}

impl LimitedArithmetic {
    pub fn new() -> Self {
        Self { meter: Meter::new(MAX_STEPS), has_fractions: false }
    }

    pub fn charge(&self, steps: u64) -> WithinLimits<()> {
        Ok(self.meter.charge(steps)?)
    }

    pub fn add(&self, left: &Scalar, right: &Scalar) -> WithinLimits<Scalar> {
        self.charge_pair(left, right)?;
        within_digits(left + right)
    }

    pub fn multiply(&self, left: &Scalar, right: &Scalar) -> WithinLimits<Scalar> {
        self.charge_pair(left, right)?;
        within_digits(left * right)
    }

    /// `None` for 0.
    pub fn reciprocal(&mut self, value: &Scalar) -> WithinLimits<Option<Scalar>> {
        self.has_fractions |= value.as_rational().is_none();
        self.charge_pair(value, &Scalar::ONE)?;
        Ok(value.reciprocal())
    }

    pub fn sum<'a>(
        &self,
        parts: impl IntoIterator<Item = &'a Polynomial>,
    ) -> WithinLimits<Polynomial> {
        let terms = parts.into_iter().flat_map(Polynomial::terms);
        self.collect(terms.map(|term| Ok(term.clone())))
    }

    pub fn difference(&self, left: &Polynomial, right: &Polynomial) -> WithinLimits<Polynomial> {
        self.sum([left, &-right])
    }

    pub fn equal(&self, left: &Scalar, right: &Scalar) -> WithinLimits<bool> {
        self.charge(1 + left.weight() / 4)?;
        // Equal fractions can be written differently, so comparing them is subtracting.
        if self.has_fractions && left.parameters() == right.parameters() {
            return Ok(self.add(left, &-right)?.is_zero());
        }
        Ok(!self.has_fractions && left == right)
    }

    /// For polynomials with the same monomials.
    pub fn equal_coefficients(&self, left: &Polynomial, right: &Polynomial) -> WithinLimits<bool> {
        let mut pairs = left.terms().iter().zip(right.terms());
        pairs.try_fold(true, |same, ((_, a), (_, b))| Ok(same && self.equal(a, b)?))
    }

    pub fn product(&self, left: &Polynomial, right: &Polynomial) -> WithinLimits<Polynomial> {
        if left.degree() + right.degree() > MAX_EXPONENT.into() {
            return Err(Excess::Degree);
        }
        let pairs = left.terms().iter().flat_map(|a| right.terms().iter().map(move |b| (a, b)));
        self.collect(pairs.map(|((m, a), (n, b))| Ok((m.times(n), self.multiply(a, b)?))))
    }

    pub fn power(&self, base: &Polynomial, exponent: u32) -> WithinLimits<Polynomial> {
        if base.degree() * u64::from(exponent) > MAX_EXPONENT.into() {
            return Err(Excess::Degree);
        }
        // Squaring only pays when the number of terms does not grow.
        if base.terms().len() > 1 || exponent < 4 {
            return (0..exponent)
                .try_fold(Polynomial::one(), |power, _| self.product(&power, base));
        }
        let half = self.power(base, exponent / 2)?;
        self.product(&self.product(&half, &half)?, &self.power(base, exponent % 2)?)
    }

    /// `value` with a parameter, or its value, in place of `symbol`.
    pub fn replace(
        &self,
        value: &Polynomial,
        symbol: Symbol,
        parameter: &Polynomial,
    ) -> WithinLimits<Polynomial> {
        if value.degree_in(symbol) > MAX_PARAMETER_DEGREE {
            return Err(Excess::ParameterDegree);
        }
        value.coefficients_in(symbol).iter().rev().try_fold(Polynomial::zero(), |sum, next| {
            self.sum([&self.product(&sum, parameter)?, next])
        })
    }

    /// A constant `c` and a polynomial `Q` with `value = c·Q²`, if there are such.
    pub fn as_square(&mut self, value: &Polynomial) -> WithinLimits<Option<(Scalar, Polynomial)>> {
        let Some((greatest, factor)) = value.terms().last() else { return Ok(None) };
        let Some(inverse) = self.reciprocal(factor)? else { return Ok(None) };
        let monic = self.product(value, &Polynomial::constant(inverse))?;
        let leading = greatest.map_exponents(|_, exponent| exponent / 2);
        let mut root = Polynomial::term(leading.clone(), Scalar::ONE);
        // Each round finds the next term of the root from the greatest term still unexplained.
        loop {
            let rest = self.difference(&monic, &self.product(&root, &root)?)?;
            let Some((monomial, coefficient)) = rest.terms().last() else {
                return Ok(Some((factor.clone(), root)));
            };
            let Some(next) = monomial
                .divided_by(&leading)
                .filter(|next| *next < leading && 2 * next.degree() <= value.degree())
            else {
                return Ok(None);
            };
            let half = self.multiply(coefficient, &Rational::new(1, 2).into())?;
            root = root + Polynomial::term(next, half);
        }
    }

    fn collect(
        &self,
        terms: impl Iterator<Item = WithinLimits<(Monomial, Scalar)>>,
    ) -> WithinLimits<Polynomial> {
        let mut collected = SortedMap::new();
        for term in terms {
            let (monomial, coefficient) = term?;
            self.charge(1 + monomial.powers().len() as u64 / 2)?;
            match collected.get_mut(&monomial) {
                None => _ = collected.insert(monomial, coefficient),
                Some(known) => *known = self.add(known, &coefficient)?,
            }
            if collected.len() > MAX_TERMS {
                return Err(Excess::Terms);
            }
        }
        Ok(collected.into_iter().collect())
    }

    fn charge_pair(&self, left: &Scalar, right: &Scalar) -> WithinLimits<()> {
        if !self.has_fractions || (left.as_rational().is_some() && right.as_rational().is_some()) {
            return self.charge(left.weight().saturating_mul(right.weight()));
        }
        // Adding 1 expands a factored denominator, and so shows its true size.
        let size = |value: &Scalar| value.weight().max((value + Scalar::ONE).weight());
        // Cancelling is by trial division, which is quadratic.
        self.charge((size(left) + size(right)).saturating_pow(2))
    }
}

fn within_digits(value: Scalar) -> WithinLimits<Scalar> {
    match value.as_rational() {
        Some(number) if number.bits() > MAX_BITS => Err(Excess::Digits),
        _ => Ok(value),
    }
}
