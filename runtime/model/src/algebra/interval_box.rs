//! Boxes, which have an interval for each symbol, and enclosures of the range of a polynomial over
//! a box. They bound an expression, or prove its sign, when only the ranges of its variables are
//! known.

use super::{
    Contact, Domain, Interval, LowerEnd, Meter, Metered, Monomial, Polynomial, Rational,
    Substitution, Summand, Symbol, parts,
};
use crate::collections::{Consume, MapEach};

/// A polynomial is expanded around another point only if that gives at most this many terms.
const MAX_RECENTRED_TERMS: u64 = 128;

/// An interval for each symbol. Symbols past the last stand for numbers in (0, 1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntervalBox(pub Vec<Interval>);

impl IntervalBox {
    /// The interval of `symbol`.
    pub fn get(&self, symbol: Symbol) -> Interval {
        self.0
            .get(symbol)
            .cloned()
            .unwrap_or_else(|| Interval::between(Rational::ZERO, Rational::ONE, Contact::Open))
    }

    /// Whether the interval of some symbol is empty.
    pub fn is_empty(&self) -> bool {
        self.0.iter().any(Interval::is_empty)
    }

    /// The intersection of two boxes.
    pub fn meet(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(left, right)| left.meet(right)).collect_vec())
    }

    /// See [`Interval::over_time`].
    pub fn over_time(&self) -> Self {
        Self(self.0.iter().map(Interval::over_time).collect_vec())
    }

    /// An interval that contains every value of `polynomial` on this box.
    pub fn range(
        &self,
        polynomial: &Polynomial,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Interval> {
        let mut range = termwise(polynomial, &|symbol| self.get(symbol), domain, meter)?;
        // Only a symbol that occurs twice makes the termwise range too wide.
        let occurrences: usize =
            polynomial.terms().iter().map(|(monomial, _)| monomial.powers().len()).total();
        if occurrences < 2 || occurrences == polynomial.symbols().len() {
            return Ok(range);
        }
        let mut sum = Interval::point(Rational::ZERO);
        for part in parts(polynomial, domain, meter)? {
            sum = sum + self.part_range(&part, domain, meter)?;
        }
        range = range.meet(&sum).meet(&self.around_vertex(polynomial, domain, meter)?);
        let corner = |symbol| self.get(symbol).low().or_else(|| self.get(symbol).high());
        Ok(range.meet(&self.recentred(polynomial, &corner, domain, meter)?))
    }

    /// An enclosure of the range of one summand over the box.
    pub fn part_range(&self, part: &Summand, domain: &Domain, meter: &Meter) -> Metered<Interval> {
        let termwise = |polynomial| termwise(polynomial, &|symbol| self.get(symbol), domain, meter);
        match part {
            Summand::Square { scale, form } => Ok(domain.range(scale) * termwise(form)?.pow(2)),
            Summand::Term(term) => termwise(term),
            Summand::Univariate { polynomial, .. } if polynomial.terms().len() == 1 => {
                termwise(polynomial)
            }
            Summand::Univariate { symbol, polynomial } => {
                let degree = polynomial.degree_in(*symbol);
                let [leading, next] = [degree, degree - 1]
                    .map_each(|power| polynomial.coefficient(&Monomial::power(*symbol, power)));
                // Around the mean of the roots, a perfect power has one term.
                let centre = leading
                    .as_rational()
                    .zip(next.as_rational())
                    .map(|(leading, next)| -next / (leading * Rational::from(degree)));
                let range = termwise(polynomial)?.meet(&self.recentred(
                    polynomial,
                    &|_| centre.clone(),
                    domain,
                    meter,
                )?);
                Ok(range
                    .meet(&bounded_sides(&domain.range(&leading), &self.get(*symbol).pow(degree))))
            }
        }
    }

    /// Completes the square in the greatest unbounded symbol, with intervals as coefficients.
    fn around_vertex(
        &self,
        polynomial: &Polynomial,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Interval> {
        let is_unbounded =
            |symbol: &Symbol| self.get(*symbol).low().and(self.get(*symbol).high()).is_none();
        let Some(symbol) = polynomial.symbols().into_iter().rfind(is_unbounded) else {
            return Ok(Interval::ALL);
        };
        let [constant, linear, square] = &*polynomial.coefficients_in(symbol) else {
            return Ok(Interval::ALL);
        };
        let termwise = |polynomial| termwise(polynomial, &|symbol| self.get(symbol), domain, meter);
        let square = termwise(square)?;
        if !square.excludes_zero() {
            return Ok(Interval::ALL);
        }
        let dip = termwise(linear)?.pow(2) * square.scaled(&Rational::from(4)).reciprocal();
        Ok(square * Interval::NON_NEGATIVE + termwise(constant)? - dip)
    }

    /// The termwise range after expanding around `centre`.
    fn recentred(
        &self,
        polynomial: &Polynomial,
        centre: &dyn Fn(Symbol) -> Option<Rational>,
        domain: &Domain,
        meter: &Meter,
    ) -> Metered<Interval> {
        let centre = |symbol| centre(symbol).unwrap_or(Rational::ZERO);
        let moved = polynomial.symbols().into_iter().filter(|symbol| !centre(*symbol).is_zero());
        let shifts: Substitution = moved
            .map(|symbol| {
                (symbol, Polynomial::symbol(symbol) + Polynomial::constant(centre(symbol)))
            })
            .collect();
        let terms = polynomial.terms().iter().map(|(monomial, _)| {
            monomial.powers().map(|(_, power)| u64::from(power) + 1).fold(1, u64::saturating_mul)
        });
        if shifts.is_empty() || terms.fold(0, u64::saturating_add) > MAX_RECENTRED_TERMS {
            return Ok(Interval::ALL);
        }
        let expanded = polynomial.substitute(|symbol| shifts.get(&symbol), meter)?;
        termwise(
            &expanded,
            &|symbol| self.get(symbol) - Interval::point(centre(symbol)),
            domain,
            meter,
        )
    }
}

/// A polynomial in one symbol is bounded on each side on which its leading term is.
fn bounded_sides(leading: &Interval, power: &Interval) -> Interval {
    let term = leading * power;
    let lower_end = |bounded: bool| {
        if bounded && leading.excludes_zero() { LowerEnd::FINITE } else { LowerEnd::NONE }
    };
    Interval {
        lower: lower_end(term.is_bounded_below()),
        negated_upper: lower_end(term.is_bounded_above()),
    }
}

fn termwise(
    polynomial: &Polynomial,
    range: &dyn Fn(Symbol) -> Interval,
    domain: &Domain,
    meter: &Meter,
) -> Metered<Interval> {
    let mut sum = Interval::point(Rational::ZERO);
    for (monomial, coefficient) in polynomial.terms() {
        let powers = monomial.powers().map(|(symbol, exponent)| range(symbol).pow(exponent));
        let term = powers.fold(domain.range(coefficient), |product, power| product * power);
        let size = [term.low(), term.high()]
            .iter()
            .flatten()
            .map(Rational::weight)
            .greatest()
            .unwrap_or(1);
        meter.charge(
            (1 + 2 * monomial.powers().len() as u64) * size * size + coefficient.weight(),
        )?;
        sum = sum + term;
    }
    Ok(sum)
}
