//! Sums of `f64` without rounding, which therefore do not depend on the order of their terms.
//!
//! Threads finish runs in any order, and a sample must not depend on that order.

use crate::number::WideBall;
use prob_loop_model::algebra::Rational;

/// The exponents of `f64` fall into bins of this many.
const BIN: u64 = 32;
/// A scaled value may pass the range of `f64` by the exponents of this many bins.
const EXTRA_BINS: usize = 2;
/// The least positive `f64` is 2 to the minus this.
const LEAST_EXPONENT: u32 = 1074;

#[derive(Clone, Debug)]
pub(crate) struct ExactSum {
    whole: i128,
    /// Bin `k` counts units of `2^(32k - 1075)`. A term has 84 bits, so 2^43 of them fit. Only the
    /// bins from `first_bin` to the last in use are kept, since each entry of an array has a sum.
    bins: Vec<i128>,
    first_bin: usize,
    is_finite: bool,
}

impl ExactSum {
    pub fn new() -> Self {
        Self { whole: 0, bins: Vec::new(), first_bin: 0, is_finite: true }
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        self.add_shifted(term, 0);
    }

    /// Adds a value that is held times `scale`. It counts as finite if it is so without the scale.
    pub fn add_scaled(&mut self, term: WideBall, scale: f64) {
        if term.to_f64().is_infinite() && term.to_f64_over(scale).is_finite() {
            self.add_shifted(term.shifted(-(EXTRA_BINS as i64 * BIN as i64)).to_f64(), EXTRA_BINS);
        } else {
            self.add(term.to_f64());
        }
    }

    /// Adds `term` times `2^(32·bins)`.
    #[inline(always)]
    fn add_shifted(&mut self, term: f64, bins: usize) {
        let (exponent, fraction) = (term.to_bits() >> 52 & 0x7ff, term.to_bits() & ((1 << 52) - 1));
        let digits = (if exponent == 0 { fraction << 1 } else { fraction | 1 << 52 }) as i64;
        let signed = if term < 0.0 { -digits } else { digits };
        let units = i128::from(signed) * (1 << (exponent % BIN));
        self.add_units((exponent / BIN) as usize + bins, units);
        self.is_finite &= term.is_finite();
    }

    #[inline(always)]
    fn add_units(&mut self, bin: usize, units: i128) {
        let index = bin.wrapping_sub(self.first_bin);
        if index < self.bins.len() {
            self.bins[index] += units;
        } else if units != 0 {
            self.add_to_new_bin(bin, units);
        }
    }

    #[cold]
    fn add_to_new_bin(&mut self, bin: usize, units: i128) {
        if self.bins.is_empty() {
            self.first_bin = bin;
        }
        while bin < self.first_bin {
            self.bins.insert(0, 0);
            self.first_bin -= 1;
        }
        self.bins.resize(self.bins.len().max(bin - self.first_bin + 1), 0);
        self.bins[bin - self.first_bin] = units;
    }

    pub fn add_whole(&mut self, term: i64) {
        self.whole += i128::from(term);
    }

    pub fn merge(&mut self, other: &Self) {
        self.whole += other.whole;
        for (index, &units) in other.bins.iter().enumerate() {
            self.add_units(other.first_bin + index, units);
        }
        self.is_finite &= other.is_finite;
    }

    /// The sum, if every term was finite.
    pub fn total(&self) -> Option<Rational> {
        let mut total = Rational::from(self.whole);
        for (index, &units) in self.bins.iter().enumerate() {
            let (above, below) = ((self.first_bin + index) as u32 * BIN as u32, LEAST_EXPONENT + 1);
            let (units, power) =
                (Rational::from(units), Rational::from(2).pow(above.abs_diff(below)));
            total = total + if above < below { units / power } else { units * power };
        }
        self.is_finite.then_some(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_rounded() {
        let terms = [f64::MAX, 0.1, -3.0, 5e-324, f64::MIN_POSITIVE, -f64::MAX, 1e100, -0.0];
        let mut sum = ExactSum::new();
        terms.iter().for_each(|&term| sum.add(term));
        assert_eq!(sum.total(), Some(terms.into_iter().filter_map(Rational::from_f64).sum()));
        sum.add(f64::INFINITY);
        assert_eq!(sum.total(), None);
    }
}
