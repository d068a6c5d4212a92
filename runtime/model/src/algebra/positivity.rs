//! Decides exactly whether an exponential polynomial `g`, such as `n·2ⁿ - 3ⁿ + 5`, is positive at
//! every index `n`, and finds the first index at which it is not. The *bases* of `g` are the
//! numbers that it raises to the power `n`.
//!
//! With `b` a base of `g`, the sequence `h(n) = g(n+1) − b·g(n)` has one coefficient fewer, and
//! `g(n)/bⁿ` is monotone wherever `h` keeps its sign. So the sign changes of `h` cut the indices
//! into stretches on which bisection finds the one sign change of `g`.

use super::{Domain, ExponentialPolynomial, Meter, Metered, OutOfBudget, Rational, Scalar};
use crate::collections::{Consume, PushAll};

impl ExponentialPolynomial {
    /// The least index with a value `≤ 0` if `strict`, or `< 0` if not. There must be no parameter.
    pub fn first_violation(&self, strict: bool, meter: &Meter) -> Metered<Option<u64>> {
        // A violation is where `tested > 0` is false if strict, and true if not.
        let tested = if strict { self.clone() } else { self.scaled(&Scalar::from(-1), meter)? };
        let regular = self.regular_from() as u64;
        for n in (0..regular).chain(tested.sign_run_starts(regular, meter)?) {
            if tested.is_positive_at(n, meter)? != strict {
                return Ok(Some(n));
            }
        }
        Ok(None)
    }

    /// Whether every value is proved `> 0` if `strict`, or `≥ 0` if not. Every base must be positive.
    pub fn always_holds(&self, strict: bool, domain: &Domain, meter: &Meter) -> Metered<bool> {
        let holds = |value: Scalar| {
            if strict { domain.is_positive(&value) } else { domain.is_non_negative(&value) }
        };
        for n in 0..=self.regular_from() as u64 {
            if !holds(self.at(n, meter)?) {
                return Ok(false);
            }
        }
        if self.is_numeric() {
            let ends_negative = self.envelope(domain, meter)?.negated().at_least().is_some();
            return Ok(!ends_negative && self.first_violation(strict, meter)?.is_none());
        }
        if let Some((lower, is_below)) = self.numeric_lower_bound(domain)
            && lower.always_holds(strict && !is_below, domain, meter)?
        {
            return Ok(true);
        }
        // The first values hold, so it is enough that g(n+1) ≥ b·g(n) from there on.
        let mut tail = self.clone();
        for _ in 0..self.regular_from() {
            tail = tail.advanced(meter)?;
        }
        for (base, _) in &tail.terms {
            if tail.reduced(base, meter)?.always_holds(false, domain, meter)? {
                return Ok(true);
            }
        }
        Ok(tail.terms.is_empty())
    }

    /// A numeric sequence that is nowhere above this one, and whether it is everywhere below.
    fn numeric_lower_bound(&self, domain: &Domain) -> Option<(Self, bool)> {
        let lower_ends = |scalars: &[Scalar]| -> Option<Vec<Scalar>> {
            scalars
                .iter()
                .map(|scalar| domain.range(scalar).low().map(Scalar::from))
                .try_collect_vec()
        };
        let mut lower = Self { terms: Vec::new(), corrections: lower_ends(&self.corrections)? };
        let mut is_below = false;
        for (base, coefficients) in &self.terms {
            base.as_rational()?;
            let lowered = lower_ends(coefficients)?;
            is_below |= domain.is_positive(&(&coefficients[0] - &lowered[0]));
            lower.add_term(base, lowered);
        }
        Some((lower, is_below))
    }

    /// `n ↦ self(n+1) − base·self(n)`.
    fn reduced(&self, base: &Scalar, meter: &Meter) -> Metered<Self> {
        let mut reduced = self.advanced(meter)?;
        reduced.add_scaled(self, &-base, meter)?;
        Ok(reduced)
    }

    /// The first indices of stretches that cover `from..`, on each of which `self > 0` is constant.
    fn sign_run_starts(&self, from: u64, meter: &Meter) -> Metered<Vec<u64>> {
        let mut chain = vec![Self { terms: self.terms.clone(), corrections: Vec::new() }];
        while let Some(last) = chain.last()
            && let Some((base, _)) = last.terms.first()
        {
            chain.push(last.reduced(base, meter)?);
        }
        let mut monotone = vec![from];
        for sequence in chain.iter().rev().skip(1) {
            let mut starts = vec![from];
            for (index, &low) in monotone.iter().enumerate() {
                starts.push_all(sequence.sign_change(
                    low,
                    monotone.get(index + 1).copied(),
                    meter,
                )?);
            }
            monotone = starts;
        }
        Ok(monotone)
    }

    /// Where `self > 0` first differs from its value at `low`, given that it changes at most once.
    fn sign_change(&self, mut low: u64, high: Option<u64>, meter: &Meter) -> Metered<Option<u64>> {
        let before = self.is_positive_at(low, meter)?;
        let mut high = match high {
            Some(high) if self.is_positive_at(high, meter)? != before => high,
            None if self.ends_positive() != before => {
                let mut high = low + 1;
                while self.is_positive_at(high, meter)? == before {
                    high = high.checked_mul(2).ok_or(OutOfBudget)?;
                }
                high
            }
            _ => return Ok(None),
        };
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *(if self.is_positive_at(middle, meter)? == before { &mut low } else { &mut high }) =
                middle;
        }
        Ok(Some(high))
    }

    fn is_positive_at(&self, n: u64, meter: &Meter) -> Metered<bool> {
        Ok(self.at(n, meter)?.as_rational().is_some_and(Rational::is_positive))
    }

    fn ends_positive(&self) -> bool {
        let leading = self.terms.iter().greatest_by_key(|(base, _)| base.as_rational());
        leading
            .and_then(|(_, coefficients)| coefficients.last()?.as_rational())
            .is_some_and(Rational::is_positive)
    }
}
