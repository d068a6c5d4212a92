//! Answers questions about the signs of expressions in the parameters, and charges a *meter*, a
//! limited supply of work, so that no source can make the checker hang. A [`Domain`], which holds
//! the values that the parameters may have, takes no meter, so its work is estimated and charged
//! beforehand.

use super::arithmetic::{LimitedArithmetic, WithinLimits};
use crate::algebra::{Domain, Interval, Scalar};

/// The steps for each unit of weight of a question, when there are no facts to combine it with.
const STEPS_PER_WEIGHT: u64 = 40;
/// A domain combines a question with one or two of this many facts.
const COMBINED_FACTS: u64 = 8;

/// A domain, with the sizes that determine the cost of a question about it.
#[derive(Clone, Debug, Default)]
pub(super) struct MeteredDomain {
    pub domain: Domain,
    /// The greatest degree in the parameters of any expression so far.
    pub degree: u32,
    /// The assumptions that say more than the range of one parameter.
    facts: Vec<Scalar>,
}

impl MeteredDomain {
    /// The values that a constant can take, by what is assumed so far.
    pub(super) fn range(
        &self,
        value: &Scalar,
        arithmetic: &LimitedArithmetic,
    ) -> WithinLimits<Interval> {
        if value.as_rational().is_none() {
            arithmetic.charge(self.price(&self.domain, value, 2))?;
        }
        Ok(self.domain.range(value))
    }

    /// Assumes that `value` is positive, unless that is plainly impossible. Returns whether it was
    /// assumed.
    pub(super) fn assume_positive(
        &mut self,
        value: &Scalar,
        arithmetic: &LimitedArithmetic,
    ) -> WithinLimits<bool> {
        arithmetic.charge(self.price(&self.domain, value, 2))?;
        let mut narrowed = self.domain.clone();
        narrowed.assume_positive(value);
        for fact in self.facts.iter().chain([value]) {
            arithmetic.charge(self.price(&narrowed, fact, 1))?;
        }
        if narrowed.is_plainly_empty() {
            return Ok(false);
        }
        let is_unchanged = |&parameter| {
            narrowed.parameter_range(parameter) == self.domain.parameter_range(parameter)
        };
        if value.parameters().iter().all(is_unchanged) {
            self.facts.push(value.clone());
        }
        self.domain = narrowed;
        Ok(true)
    }

    /// The price of a question that is combined with up to `depth` facts at once.
    fn price(&self, domain: &Domain, value: &Scalar, depth: u32) -> u64 {
        let parameters = value.parameters();
        let mut bits = 0;
        for &parameter in &parameters {
            let range = domain.parameter_range(parameter);
            for end in [range.low(), range.high()] {
                bits = bits.max(end.map_or(0, |end| end.bits()));
            }
        }
        // The ends of the ranges are raised to powers, and then reduced in quadratic time.
        let words = bits * u64::from(self.degree) / 64;
        let combinations = (1 + (self.facts.len() as u64).min(COMBINED_FACTS) / 2).pow(depth);
        // Each parameter is replaced by a fraction, whose powers are expanded.
        let expansion = 6 * u64::from(self.degree.saturating_sub(1)) * parameters.len() as u64;
        let each = STEPS_PER_WEIGHT + expansion + words * words;
        value.weight().saturating_mul(each).saturating_mul(combinations)
    }
}
