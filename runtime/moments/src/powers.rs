//! Multiplies a vector by a high power of a matrix. Numbers are exact while they are short, and are
//! then enclosed by intervals that round outwards.

use prob_loop_model::algebra::{BinaryInterval, Interval, Meter, Metered, OutOfBudget, Rational};
use prob_loop_model::collections::Consume;

/// A real number, as far as it is known.
#[derive(Clone)]
pub(super) enum Number {
    Exact(Rational),
    Enclosed(BinaryInterval),
}

/// The entries of a vector that may differ from 0, with their indices.
pub(super) type SparseVector = Vec<(usize, Number)>;

/// How long numbers may be, and the meter that pays for them.
pub(super) struct Arithmetic {
    /// A longer fraction is enclosed.
    pub exact_bits: u64,
    /// The digits of an enclosure.
    pub bits: u32,
    pub meter: Meter,
}

impl Number {
    pub const ZERO: Self = Self::Exact(Rational::ZERO);
    pub const ONE: Self = Self::Exact(Rational::ONE);

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Exact(value) if value.is_zero())
    }

    pub fn range(&self) -> Interval {
        match self {
            Self::Exact(value) => Interval::point(value.clone()),
            Self::Enclosed(enclosure) => {
                let (low, high) = enclosure.ends().unzip();
                Interval::closed(low, high)
            }
        }
    }
}

impl Arithmetic {
    pub fn plus(&self, left: &Number, right: &Number) -> Metered<Number> {
        match (left, right) {
            (zero, other) | (other, zero) if zero.is_zero() => Ok(other.clone()),
            _ => self.combined(left, right, |left, right| left + right, BinaryInterval::plus),
        }
    }

    pub fn times(&self, left: &Number, right: &Number) -> Metered<Number> {
        match (left, right) {
            (zero, _) | (_, zero) if zero.is_zero() => Ok(zero.clone()),
            _ => self.combined(left, right, |left, right| left * right, BinaryInterval::times),
        }
    }

    pub fn enclosure(&self, number: &Number) -> BinaryInterval {
        match number {
            Number::Exact(value) => BinaryInterval::of(value, self.bits),
            Number::Enclosed(enclosure) => enclosure.clone(),
        }
    }

    fn combined(
        &self,
        left: &Number,
        right: &Number,
        exactly: fn(&Rational, &Rational) -> Rational,
        outwards: fn(&BinaryInterval, &BinaryInterval, u32) -> BinaryInterval,
    ) -> Metered<Number> {
        if let (Number::Exact(left), Number::Exact(right)) = (left, right)
            && left.bits().max(right.bits()) <= self.exact_bits
        {
            self.meter.charge(left.weight().saturating_mul(right.weight()))?;
            return Ok(Number::Exact(exactly(left, right)));
        }
        self.meter.charge(2 + u64::from(self.bits / 128).pow(2))?;
        // Without these two limits, squaring would overflow the exponent.
        match outwards(&self.enclosure(left), &self.enclosure(right), self.bits).coarsened() {
            result if result.is_too_large() => Err(OutOfBudget),
            result => Ok(Number::Enclosed(result)),
        }
    }

    /// `vector·rows^exponent`, by squaring until single products are less work.
    pub fn times_power(
        &self,
        mut vector: SparseVector,
        mut rows: Vec<SparseVector>,
        mut exponent: u64,
    ) -> Metered<SparseVector> {
        while exponent > 2 * rows.len() as u64 {
            if exponent % 2 == 1 {
                vector = self.times_matrix(&vector, &rows)?;
            }
            rows = rows.iter().map(|row| self.times_matrix(row, &rows)).try_collect_vec()?;
            exponent /= 2;
        }
        for _ in 0..exponent {
            vector = self.times_matrix(&vector, &rows)?;
        }
        Ok(vector)
    }

    fn times_matrix(&self, vector: &SparseVector, rows: &[SparseVector]) -> Metered<SparseVector> {
        self.meter.charge(1 + rows.len() as u64 / 8)?;
        let mut sums = vec![Number::ZERO; rows.len()];
        for (row, factor) in vector {
            for (column, entry) in &rows[*row] {
                sums[*column] = self.plus(&sums[*column], &self.times(factor, entry)?)?;
            }
        }
        Ok(sums.into_iter().enumerate().filter(|(_, sum)| !sum.is_zero()).collect_vec())
    }
}
