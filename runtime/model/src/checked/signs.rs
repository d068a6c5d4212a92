//! Questions about the signs of parameter expressions, at a price.
//!
//! A [`Domain`] takes no meter, so its work is estimated and paid for beforehand.

use super::arithmetic::{Arithmetic, Limited};
use crate::algebra::{Domain, Interval, Scalar};

/// The steps for each unit of weight of a question, when there are no facts to combine it with.
const STEPS_PER_WEIGHT: u64 = 40;
/// A domain combines a question with one or two of this many facts.
const COMBINED_FACTS: u64 = 8;

/// A domain, with what the price of a question depends on.
#[derive(Clone, Debug, Default)]
pub(super) struct Signs {
    pub domain: Domain,
    /// The greatest degree in the parameters of any expression so far.
    pub degree: u32,
    /// The assumptions that say more than the range of one parameter.
    facts: Vec<Scalar>,
}

impl Signs {
    /// The values that a constant can take, by what is assumed so far.
    pub(super) fn range(&self, value: &Scalar, arithmetic: &Arithmetic) -> Limited<Interval> {
        if value.as_rational().is_none() {
            arithmetic.charge(self.price(&self.domain, value, 2))?;
        }
        Ok(self.domain.range(value))
    }

    /// Assumes that `value` is positive, and says whether it did: not if that is plainly absurd.
    pub(super) fn assume_positive(
        &mut self,
        value: &Scalar,
        arithmetic: &Arithmetic,
    ) -> Limited<bool> {
        arithmetic.charge(self.price(&self.domain, value, 2))?;
        let mut narrowed = self.domain.clone();
        narrowed.assume_positive(value);
        for fact in self.facts.iter().chain([value]) {
            arithmetic.charge(self.price(&narrowed, fact, 1))?;
        }
        if narrowed.is_plainly_empty() {
            return Ok(false);
        }
        let is_unchanged = |&own| narrowed.parameter_range(own) == self.domain.parameter_range(own);
        if value.parameters().iter().all(is_unchanged) {
            self.facts.push(value.clone());
        }
        self.domain = narrowed;
        Ok(true)
    }

    /// The price of a question that is combined with up to `depth` facts at once.
    fn price(&self, domain: &Domain, value: &Scalar, depth: u32) -> u64 {
        let parameters = value.parameters();
        let ranges = parameters.iter().map(|&own| domain.parameter_range(own));
        let ends = ranges.flat_map(|range| [range.low(), range.high()]).flatten();
        // The ends of the ranges are raised to powers, and then reduced in quadratic time.
        let words = ends.map(|end| end.bits()).max().unwrap_or(0) * u64::from(self.degree) / 64;
        let combinations = (1 + (self.facts.len() as u64).min(COMBINED_FACTS) / 2).pow(depth);
        // Each parameter is replaced by a fraction, whose powers are expanded.
        let expansion = 6 * u64::from(self.degree.saturating_sub(1)) * parameters.len() as u64;
        let each = STEPS_PER_WEIGHT + expansion + words * words;
        value.weight().saturating_mul(each).saturating_mul(combinations)
    }
}
