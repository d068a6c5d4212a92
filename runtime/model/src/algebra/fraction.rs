//! Quotients of polynomials in the parameters. They keep results exact when a constant such as
//! `1/(1 - p)` has a parameter in its divisor.
//!
//! Denominators stay factored and cancel by trial division. That can miss a common factor, but it
//! needs no polynomial gcd, and a fraction is still 0 exactly when its numerator is.

use super::polynomial::Polynomial;
use super::{Monomial, Rational};
use crate::collections::Consume;

type Factor = (Polynomial<Rational>, u32);

#[derive(Clone, Debug)]
pub(super) struct Fraction {
    pub numerator: Polynomial<Rational>,
    /// Distinct polynomials with coprime whole coefficients, the last positive, and their powers.
    pub denominator: Vec<Factor>,
}

impl Fraction {
    pub fn whole(numerator: Polynomial<Rational>) -> Self {
        Self { numerator, denominator: Vec::new() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut denominator = self.denominator.clone();
        for (factor, power) in &other.denominator {
            multiply_by_factor(
                &mut denominator,
                factor,
                power.saturating_sub(self.power_of(factor)),
            );
        }
        let numerator = self.numerator_over(&denominator) + other.numerator_over(&denominator);
        Self { numerator, denominator }.cancelled()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut denominator = self.denominator.clone();
        for (factor, power) in &other.denominator {
            multiply_by_factor(&mut denominator, factor, *power);
        }
        Self { numerator: &self.numerator * &other.numerator, denominator }.cancelled()
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self { numerator: self.numerator.scaled(factor), denominator: self.denominator.clone() }
    }

    /// `None` for 0.
    pub fn reciprocal(&self) -> Option<Self> {
        let (content, common, primitive) = split_content(&self.numerator)?;
        let mut denominator: Vec<Factor> = common
            .powers()
            .map(|(symbol, power)| (Polynomial::symbol(symbol), power))
            .collect_vec();
        if primitive.as_constant().is_none() {
            denominator.push((primitive, 1));
        }
        let scale = Self::whole(Polynomial::constant(Rational::ONE / content));
        Some(Self { numerator: scale.numerator_over(&self.denominator), denominator })
    }

    /// Sums expand the denominators, so they count as if expanded. Trial division and questions
    /// about signs are quadratic in the size and the degree.
    pub fn weight(&self) -> u64 {
        let expanded = self
            .denominator
            .iter()
            .map(|(factor, power)| 1 + (factor.weight() - 1) * u64::from(*power));
        let size = expanded
            .fold(1, u64::saturating_mul)
            .saturating_add(2 * self.numerator.weight())
            .min(1 << 18);
        let below: u64 = self
            .denominator
            .iter()
            .map(|(factor, power)| factor.degree() * u64::from(*power))
            .total();
        size + (size + self.numerator.degree() + below).min(1 << 18).pow(2) / 128
    }

    fn power_of(&self, factor: &Polynomial<Rational>) -> u32 {
        self.denominator.iter().find(|(known, _)| known == factor).map_or(0, |(_, power)| *power)
    }

    /// The numerator of this fraction when it is written over a multiple of its denominator.
    fn numerator_over(&self, denominator: &[Factor]) -> Polynomial<Rational> {
        let mut numerator = self.numerator.clone();
        for (factor, power) in denominator {
            for _ in self.power_of(factor)..*power {
                numerator = numerator * factor;
            }
        }
        numerator
    }

    fn cancelled(mut self) -> Self {
        for (factor, power) in &mut self.denominator {
            while *power > 0
                && let Some(quotient) = self.numerator.divided_by(factor)
            {
                self.numerator = quotient;
                *power -= 1;
            }
        }
        self.denominator.retain(|(_, power)| *power > 0);
        self
    }
}

/// Multiplies `denominator` by `factor` to the `power`.
fn multiply_by_factor(denominator: &mut Vec<Factor>, factor: &Polynomial<Rational>, power: u32) {
    match denominator.iter_mut().find(|(known, _)| known == factor) {
        Some((_, exponent)) => *exponent += power,
        None => denominator.push((factor.clone(), power)),
    }
}

/// A nonzero polynomial as a number, times a monomial, times a factor fit for a denominator.
pub(super) fn split_content(
    polynomial: &Polynomial<Rational>,
) -> Option<(Rational, Monomial, Polynomial<Rational>)> {
    let (last, leading) = polynomial.terms().last()?;
    let common =
        polynomial.terms().iter().fold(last.clone(), |common, (monomial, _)| common.gcd(monomial));
    let size = polynomial.content();
    let content = if leading.is_negative() { -size } else { size };
    let terms =
        polynomial.terms().iter().map(|(m, c)| Some((m.divided_by(&common)?, c / &content)));
    let primitive = terms.collect::<Option<_>>()?;
    Some((content, common, primitive))
}
