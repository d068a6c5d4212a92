//! The admissible values of the parameters, and the signs that follow from them. An answer must
//! hold for all these values, so a sign counts only if it is proved for all of them. A *parameter*
//! is a constant that the program leaves open, and its values are *admissible* if they satisfy all
//! that is assumed of the parameters.

use super::fraction::split_content;
use super::{
    Contact, Interval, LowerEnd, Meter, OutOfBudget, Polynomial, Rational, SQRT_HALF_PI, Scalar,
    Symbol,
};

/// The work allowed for one change of variables in a sign proof.
const SUBSTITUTION_STEPS: u64 = 5_000;
/// Above this degree, a sign is only ever read off term by term.
const MAX_SHARPENED_DEGREE: u64 = 128;
/// Only expressions up to this weight are combined with the known facts, and only with so many.
const MAX_COMBINED_WEIGHT: u64 = 24;
const MAX_COMBINED_FACTS: usize = 8;

/// What is known of a parameter from its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    /// A positive real.
    Positive,
    /// Any real, such as the start of a variable that is never given one.
    Real,
    /// 0 or a positive real.
    NonNegative,
    /// 1, 2, 3, … A [`Domain`] knows only that it is at least 1.
    Whole,
}

impl ParameterKind {
    /// The kinds that are declared with a word.
    pub const WORDS: [(&str, Self); 3] =
        [("whole", Self::Whole), ("real", Self::Real), ("non_negative", Self::NonNegative)];

    /// The kind that `word` declares.
    pub fn from_word(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|(keyword, _)| *keyword == word).map(|&(_, kind)| kind)
    }

    /// The word that declares this kind. A positive parameter has none.
    pub fn word(self) -> Option<&'static str> {
        Self::WORDS.iter().find(|(_, kind)| *kind == self).map(|&(word, _)| word)
    }
}

/// A set of parameter values, given by expressions that are positive on it.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    ranges: Vec<Interval>,
    /// Positive polynomials that the ranges do not already imply.
    facts: Vec<Polynomial<Rational>>,
}

impl Domain {
    /// Adds a parameter, and returns its index.
    pub fn declare(&mut self, kind: ParameterKind) -> Symbol {
        self.ranges.push(match kind {
            ParameterKind::Positive => Interval::POSITIVE.fixed(),
            ParameterKind::Real => Interval::BOUNDED,
            ParameterKind::NonNegative => Interval::NON_NEGATIVE.fixed(),
            ParameterKind::Whole => Interval::closed(Some(Rational::ONE), None).fixed(),
        });
        self.ranges.len() - 1
    }

    /// Keeps only the values for which `value` is positive.
    pub fn assume_positive(&mut self, value: &Scalar) {
        let fraction = value.fraction();
        let mut fact = fraction.numerator.clone();
        for (factor, _) in fraction.denominator.iter().filter(|(_, power)| power % 2 == 1) {
            match self.polynomial_range(factor) {
                range if range.is_positive() => {}
                range if range.is_negative() => fact = -&fact,
                _ => return,
            }
        }
        if let Some((last, slope)) = fact.terms().last()
            && let Some((symbol, 1)) = last.as_power()
            && fact.symbols().len() == 1
            && let Some(range) = self.ranges.get_mut(symbol)
        {
            let solved = (Interval::POSITIVE.fixed() - Interval::point(fact.constant_term()))
                .scaled(&(Rational::ONE / slope));
            *range = range.meet(&solved);
        } else if !self.polynomial_range(&fact).is_positive() {
            self.facts.push(fact);
        }
    }

    /// Whether the assumptions are seen to contradict each other.
    pub fn is_plainly_empty(&self) -> bool {
        let refuted = |fact: &Polynomial<Rational>| self.signed_range(fact, 1).is_non_positive();
        self.ranges.iter().any(Interval::is_empty) || self.facts.iter().any(refuted)
    }

    /// An interval that contains `value` for all admissible parameters.
    pub fn range(&self, value: &Scalar) -> Interval {
        if let Some(number) = value.as_rational() {
            return Interval::point(number.clone());
        }
        let fraction = value.fraction();
        let factors = fraction.denominator.iter();
        let quotient = factors
            .fold(self.polynomial_range(&fraction.numerator), |range, (factor, power)| {
                range * self.polynomial_range(factor).reciprocal().pow(*power)
            });
        quotient.fixed()
    }

    /// Whether `value` is proved to be above 0.
    pub fn is_positive(&self, value: &Scalar) -> bool {
        value.as_rational().map_or_else(|| self.range(value).is_positive(), Rational::is_positive)
    }

    /// Whether `value` is proved to be at least 0.
    pub fn is_non_negative(&self, value: &Scalar) -> bool {
        value
            .as_rational()
            .map_or_else(|| self.range(value).is_non_negative(), |number| !number.is_negative())
    }

    /// The reciprocal of `value`, if it is proved never to be 0.
    pub fn reciprocal(&self, value: &Scalar) -> Option<Scalar> {
        value.reciprocal().filter(|_| self.range(value).excludes_zero())
    }

    /// The interval of one parameter.
    pub fn parameter_range(&self, symbol: Symbol) -> Interval {
        if symbol == SQRT_HALF_PI {
            // The first 40 decimals of √(π/2), in two halves that fit an `i128`.
            let half = Rational::from(10).pow(20);
            let digits = Rational::from(125_331_413_731_550_025_120_i128) * &half
                + Rational::from(78_826_424_055_226_265_034_i128);
            let unit = half.pow(2);
            return Interval::between(
                &digits / &unit,
                (digits + Rational::ONE) / unit,
                Contact::Gap,
            );
        }
        self.ranges.get(symbol).cloned().unwrap_or(Interval::BOUNDED)
    }

    fn polynomial_range(&self, polynomial: &Polynomial<Rational>) -> Interval {
        self.signed_range(polynomial, 2).fixed()
    }

    /// The range term by term, with the sign sharpened by up to `depth` facts.
    fn signed_range(&self, polynomial: &Polynomial<Rational>, depth: u32) -> Interval {
        let range = Interval::of_terms(polynomial, |symbol| self.parameter_range(symbol));
        if range.excludes_zero()
            || polynomial.terms().len() < 2
            || polynomial.degree() > MAX_SHARPENED_DEGREE
        {
            return range;
        }
        let above = self.sign_from_below(polynomial, depth);
        let below = if above.is_positive() {
            Interval::ALL
        } else {
            self.sign_from_below(&-polynomial, depth)
        };
        range.meet(&above).meet(&-&below)
    }

    /// `POSITIVE` or `NON_NEGATIVE` if that can be proved, and otherwise `ALL`.
    fn sign_from_below(&self, polynomial: &Polynomial<Rational>, depth: u32) -> Interval {
        let mut known = self.sign_by_coefficients(polynomial);
        if !known.is_positive() {
            known = known.meet(&self.sign_of_quadratic(polynomial));
        }
        if depth == 0 || polynomial.weight() > MAX_COMBINED_WEIGHT {
            return known;
        }
        for fact in self.facts.iter().take(MAX_COMBINED_FACTS) {
            if known.is_positive() {
                break;
            }
            if let Some(quotient) = polynomial.divided_by(fact) {
                known = known.meet(&self.sign_from_below(&quotient, depth - 1));
            } else if self.exceeds_multiple(polynomial, fact, depth) {
                return Interval::POSITIVE;
            }
        }
        known
    }

    /// Whether `polynomial` is at least a positive multiple of `fact` that cancels a negative term.
    fn exceeds_multiple(
        &self,
        polynomial: &Polynomial<Rational>,
        fact: &Polynomial<Rational>,
        depth: u32,
    ) -> bool {
        let Some((monomial, coefficient)) =
            polynomial.terms().iter().rfind(|(_, c)| c.is_negative())
        else {
            return false;
        };
        fact.terms()
            .iter()
            .filter(|(_, fact_coefficient)| fact_coefficient.is_negative())
            .take(MAX_COMBINED_FACTS)
            .any(|(divisor, fact_coefficient)| {
                let Some(quotient) = monomial.divided_by(divisor) else { return false };
                let multiplier = Polynomial::term(quotient, coefficient / fact_coefficient);
                self.signed_range(&multiplier, 0).is_positive()
                    && self
                        .sign_from_below(&(polynomial - multiplier * fact), depth - 1)
                        .is_non_negative()
            })
    }

    /// Maps each parameter's range onto the positive reals, where coefficients of one sign settle the sign.
    fn sign_by_coefficients(&self, polynomial: &Polynomial<Rational>) -> Interval {
        let meter = Meter::new(SUBSTITUTION_STEPS);
        let mut mapped = polynomial.clone();
        let mut ranges: Vec<(Symbol, Interval)> = Vec::new();
        for symbol in polynomial.symbols() {
            let range = self.parameter_range(symbol);
            let Some(low) = range.low() else {
                ranges.push((symbol, range));
                continue;
            };
            // A whole or a non-negative parameter can be at its lower end, where t is 0.
            if range.lower.contact == Contact::Closed {
                ranges.push((symbol, Interval::NON_NEGATIVE));
            }
            // t ↦ (low + high·t) / (1 + t), or low + t, with the positive denominator cleared.
            let t = Polynomial::symbol(symbol);
            let above =
                Polynomial::constant(low) + t.scaled(&range.high().unwrap_or(Rational::ONE));
            let below =
                if range.high().is_some() { t + Polynomial::one() } else { Polynomial::one() };
            let mut power = Polynomial::one();
            let horner = mapped.coefficients_in(symbol).iter().rev().try_fold(
                Polynomial::zero(),
                |sum, coefficient| {
                    let sum = sum.times(&above, &meter)? + coefficient.times(&power, &meter)?;
                    power = power.times(&below, &meter)?;
                    Ok::<_, OutOfBudget>(sum)
                },
            );
            let Ok(substituted) = horner else { return Interval::ALL };
            mapped = substituted;
        }
        let range_of = |symbol| {
            ranges
                .iter()
                .find(|(parameter, _)| *parameter == symbol)
                .map_or(Interval::POSITIVE, |(_, range)| range.clone())
        };
        sign_only(&Interval::of_terms(&mapped, range_of))
    }

    /// Completes the square in a parameter of degree 2 whose square has a numeric coefficient.
    fn sign_of_quadratic(&self, polynomial: &Polynomial<Rational>) -> Interval {
        let Some((content, common, primitive)) = split_content(polynomial) else {
            return Interval::NON_NEGATIVE;
        };
        if primitive.weight() > MAX_COMBINED_WEIGHT {
            return Interval::ALL;
        }
        let rest = primitive.symbols().into_iter().find_map(|symbol| {
            let [constant, linear, square] = &*primitive.coefficients_in(symbol) else {
                return None;
            };
            let square = square.as_constant().filter(Rational::is_positive)?;
            Some(constant - (linear * linear).scaled(&(Rational::new(1, 4) / square)))
        });
        let Some(rest) = rest else { return Interval::ALL };
        let outside = Polynomial::term(common, content);
        let inside = sign_only(&Interval::of_terms(&rest, |symbol| self.parameter_range(symbol)));
        sign_only(&(Interval::of_terms(&outside, |symbol| self.parameter_range(symbol)) * inside))
    }
}

fn sign_only(range: &Interval) -> Interval {
    if range.is_non_negative() {
        Interval::above(LowerEnd::min(range.lower.clone(), Interval::POSITIVE.lower))
    } else {
        Interval::ALL
    }
}
