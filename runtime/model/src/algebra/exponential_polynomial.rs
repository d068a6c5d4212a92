//! Exponential polynomials in the iteration count, such as `n·2ⁿ + 3`. They are the closed forms of
//! linear recurrences.

use super::{
    Coefficient, Domain, Envelope, GrowthOrder, Meter, Metered, Names, Polynomial, Scalar, Symbol,
    print,
};
use crate::collections::{Consume, StableSort};

/// `n ↦ Σ baseⁿ·polynomial(n)`, plus corrections to the first few values.
#[derive(Clone, Debug, Default)]
pub struct ExponentialPolynomial {
    /// Distinct nonzero bases, each with coefficients from degree 0 up to a nonzero last one.
    pub(super) terms: Vec<(Scalar, Vec<Scalar>)>,
    /// What is added at `n = 0, 1, …`. These stand in for the powers of base 0.
    pub(super) corrections: Vec<Scalar>,
}

impl ExponentialPolynomial {
    /// The sequence that is always `value`.
    pub fn constant(value: Scalar) -> Self {
        Self::term(Scalar::ONE, vec![value])
    }

    /// `baseⁿ` times the polynomial with these coefficients, from degree 0 up.
    pub fn term(base: Scalar, coefficients: Vec<Scalar>) -> Self {
        let mut sequence = Self::default();
        sequence.add_term(&base, coefficients);
        sequence
    }

    /// A polynomial of sequences.
    pub fn of_polynomial<'a>(
        polynomial: &Polynomial,
        value: impl Fn(Symbol) -> &'a Self,
        meter: &Meter,
    ) -> Metered<Self> {
        let Some(symbol) = polynomial.symbols().pop_last() else {
            return Ok(Self::constant(polynomial.constant_term()));
        };
        // Horner's scheme in one symbol shares the work on its powers.
        let mut sum = Self::default();
        for coefficient in polynomial.coefficients_in(symbol).iter().rev() {
            sum = sum.times(value(symbol), meter)?;
            for (monomial, factor) in coefficient.terms() {
                let mut product = Self::constant(Scalar::ONE);
                for (symbol, exponent) in monomial.powers() {
                    product = (0..exponent)
                        .try_fold(product, |product, _| product.times(value(symbol), meter))?;
                }
                sum.add_scaled(&product, factor, meter)?;
            }
        }
        Ok(sum)
    }

    /// The first `n` from which the formula holds without corrections.
    pub fn regular_from(&self) -> usize {
        self.corrections.len()
    }

    /// Each order in the formula with its coefficient.
    pub fn orders(&self) -> impl DoubleEndedIterator<Item = (GrowthOrder, &Scalar)> {
        self.terms.iter().flat_map(|(base, coefficients)| {
            let present =
                coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero());
            present.map(|(degree, coefficient)| {
                (GrowthOrder { base: base.clone(), degree: degree as u32 }, coefficient)
            })
        })
    }

    /// The bounding functions. Every base must be positive.
    pub fn envelope(&self, domain: &Domain, meter: &Meter) -> Metered<Envelope> {
        let mut sum = Envelope::ZERO;
        let mut settled: Option<Scalar> = None;
        for (growth, coefficient) in self.orders().rev() {
            if settled.as_ref() == Some(&growth.base) {
                continue;
            }
            let range = domain.range(coefficient);
            settled = range.excludes_zero().then(|| growth.base.clone());
            let term =
                Envelope::of_interval(&range).times(&Envelope::of_order(growth), domain, meter)?;
            sum = sum.plus(&term, domain);
        }
        Ok(sum)
    }

    /// The value at `n`.
    pub fn at(&self, n: u64, meter: &Meter) -> Metered<Scalar> {
        let correction = usize::try_from(n).ok().and_then(|n| self.corrections.get(n));
        let mut sum = correction.cloned().unwrap_or(Scalar::ZERO);
        for (base, coefficients) in &self.terms {
            let mut value = Scalar::ZERO;
            for coefficient in coefficients.iter().rev() {
                value = value.times(&n.into(), meter)? + coefficient;
            }
            let term = value.times(&base.pow(n, meter)?, meter)?;
            sum = sum.plus(&term, meter)?;
        }
        Ok(sum)
    }

    /// Adds `factor` times `other`.
    pub fn add_scaled(&mut self, other: &Self, factor: &Scalar, meter: &Meter) -> Metered<()> {
        meter.charge(
            other
                .weight()
                .saturating_mul(factor.weight())
                .saturating_add(self.terms.len() as u64 * other.terms.len() as u64 / 8),
        )?;
        for (base, coefficients) in &other.terms {
            let scaled: Vec<Scalar> =
                coefficients.iter().map(|coefficient| coefficient * factor).collect_vec();
            let same_base = self.terms.iter().filter(|(known, _)| known == base);
            let present = same_base.flat_map(|(_, coefficients)| coefficients);
            meter.charge(
                present
                    .zip(&scaled)
                    .map(|(sum, added)| sum.cost_of_sum(added))
                    .fold(0, u64::saturating_add),
            )?;
            self.add_term(base, scaled);
        }
        add_into(
            &mut self.corrections,
            other.corrections.iter().map(|correction| correction * factor),
        );
        Ok(())
    }

    /// The sequence with each value multiplied by `factor`.
    pub fn scaled(&self, factor: &Scalar, meter: &Meter) -> Metered<Self> {
        let mut product = Self::default();
        product.add_scaled(self, factor, meter)?;
        Ok(product)
    }

    /// The difference of two sequences, value by value.
    pub fn minus(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let mut difference = self.clone();
        difference.add_scaled(other, &Scalar::from(-1), meter)?;
        Ok(difference)
    }

    /// The product of two sequences, value by value.
    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        meter.charge(self.weight().saturating_mul(other.weight()))?;
        let mut product = Self::default();
        for (left_base, left) in &self.terms {
            for (right_base, right) in &other.terms {
                let mut coefficients = vec![Scalar::ZERO; left.len() + right.len() - 1];
                for (i, a) in left.iter().enumerate() {
                    for (j, b) in right.iter().enumerate() {
                        coefficients[i + j] = coefficients[i + j].plus(&(a * b), meter)?;
                    }
                }
                meter.charge(product.terms.len() as u64 / 8)?;
                product.add_term(&(left_base * right_base), coefficients);
            }
        }
        let irregular = 0..self.regular_from().max(other.regular_from()) as u64;
        let first = irregular.map(|n| self.at(n, meter)?.times(&other.at(n, meter)?, meter));
        product.starting_with(first.try_collect_vec()?, meter)
    }

    /// `n ↦ self(n + 1)`.
    pub fn advanced(&self, meter: &Meter) -> Metered<Self> {
        let mut terms = self.terms.clone();
        for (base, coefficients) in &mut terms {
            meter.charge(
                total_weight(coefficients)
                    .saturating_mul(coefficients.len() as u64 / 2 + base.weight()),
            )?;
            // Repeated synthetic division shifts the polynomial by one.
            for done in 0..coefficients.len() {
                for k in (done..coefficients.len() - 1).rev() {
                    coefficients[k] = &coefficients[k] + &coefficients[k + 1];
                }
                coefficients[done] = &coefficients[done] * &*base;
            }
        }
        Ok(Self { terms, corrections: self.corrections.iter().skip(1).cloned().collect_vec() })
    }

    /// The formula as a function of `index`, greatest order first, without the corrections.
    pub fn describe(&self, index: &str, names: &Names) -> String {
        self.print(index, names.rounding(None))
    }

    /// As `describe`. The bases stay exact, since a rounded one would grow differently.
    pub fn print(&self, index: &str, printer: print::Printer) -> String {
        let mut orders: Vec<(GrowthOrder, &Scalar)> = self.orders().collect_vec();
        orders.stable_sort_by_key(|(growth, _)| {
            (growth.base.as_rational().is_none(), growth.base.as_rational().cloned())
        });
        print::sum(orders.iter().rev().map(|(growth, coefficient)| {
            printer.term(coefficient, &growth.factors(index, printer.names))
        }))
    }

    /// This formula, corrected so that it starts with the values `first`.
    pub(super) fn starting_with(mut self, first: Vec<Scalar>, meter: &Meter) -> Metered<Self> {
        self.corrections.clear();
        let corrections = (0..).zip(first).map(|(n, value)| Ok(value - self.at(n, meter)?));
        let corrections: Vec<Scalar> = corrections.try_collect_vec()?;
        add_into(&mut self.corrections, corrections);
        Ok(self)
    }

    pub(super) fn add_term(
        &mut self,
        base: &Scalar,
        coefficients: impl IntoIterator<Item = Scalar>,
    ) {
        let index = self.terms.iter().position(|(known, _)| known == base).unwrap_or_else(|| {
            self.terms.push((base.clone(), Vec::new()));
            self.terms.len() - 1
        });
        add_into(&mut self.terms[index].1, coefficients);
        if self.terms[index].1.is_empty() {
            self.terms.remove(index);
        }
    }

    /// Whether no parameter occurs.
    pub fn is_numeric(&self) -> bool {
        let in_terms =
            self.terms.iter().flat_map(|(base, coefficients)| coefficients.iter().chain([base]));
        in_terms.chain(&self.corrections).all(|scalar| scalar.as_rational().is_some())
    }

    fn weight(&self) -> u64 {
        let terms = self
            .terms
            .iter()
            .map(|(base, coefficients)| base.weight() - 1 + total_weight(coefficients));
        terms.total::<u64>() + total_weight(&self.corrections)
    }
}

pub(super) fn total_weight(scalars: &[Scalar]) -> u64 {
    scalars.iter().map(Scalar::weight).total()
}

/// Adds entry by entry, and drops the zeros at the end.
fn add_into(sums: &mut Vec<Scalar>, terms: impl IntoIterator<Item = Scalar>) {
    for (index, term) in terms.into_iter().enumerate() {
        match sums.get_mut(index) {
            Some(sum) => *sum = &*sum + term,
            None => sums.push(term),
        }
    }
    while sums.last().is_some_and(Scalar::is_zero) {
        sums.pop();
    }
}
