//! The kinds of numbers in which a chain is solved. None is ever negative.

use super::rounded::Rounded;
use crate::algebra::power_of_two;
use crate::algebra::{Meter, Metered, Rational, Scalar};
use crate::analysis::chain::ticks::pay;

/// What elimination needs. Only exact arithmetic pays the meter, as only its cost varies.
pub trait Mass: Clone + Send + Sync {
    const ZERO: Self;
    const IS_EXACT: bool = false;

    fn is_zero(&self) -> bool;
    fn add(&mut self, other: &Self, meter: &Meter);
    fn times(&self, other: &Self, meter: &Meter) -> Self;
    /// The divisor is not 0.
    fn over(&self, other: &Self, meter: &Meter) -> Self;

    /// Whether a product of two such numbers may lose digits.
    fn is_too_small(&self) -> bool {
        false
    }

    /// Adds to `sums` a multiple of each row, in order. The rows begin `stride` apart.
    fn add_rows(sums: &mut [Self], factors: &[Self], rows: &[Self], stride: usize, meter: &Meter) {
        add_each_row(sums, factors, rows, stride, meter);
    }
}

fn add_each_row<M: Mass>(sums: &mut [M], factors: &[M], rows: &[M], stride: usize, meter: &Meter) {
    for (factor, row) in factors.iter().zip(rows.chunks(stride)) {
        if !factor.is_zero() {
            for (sum, entry) in sums.iter_mut().zip(row).filter(|(_, entry)| !entry.is_zero()) {
                sum.add(&factor.times(entry, meter), meter);
            }
        }
    }
}

/// A mass that knows how far it is from the truth.
pub trait Number: Mass {
    fn of(number: &Rational) -> Self;

    /// Two fractions that enclose it, if some are known.
    fn range(&self) -> Option<(Rational, Rational)>;

    /// The exact value, which may depend on parameters.
    fn exact(&self) -> Option<&Scalar> {
        None
    }

    /// A guess, to guide a search.
    fn rough(&self) -> f64;
}

/// An exact value, or `None` for one that the meter could not pay for.
#[derive(Clone, Debug)]
pub struct Exact(pub Option<Scalar>);

impl Exact {
    fn with(
        &self,
        other: &Self,
        operation: fn(&Scalar, &Scalar, &Meter) -> Metered<Scalar>,
        meter: &Meter,
    ) -> Self {
        let (Some(left), Some(right)) = (&self.0, &other.0) else { return Self(None) };
        // Emptying the meter stops the caller at its next charge.
        Self(operation(left, right, meter).inspect_err(|_| pay(meter, u64::MAX)).ok())
    }
}

impl Mass for Exact {
    const ZERO: Self = Self(Some(Scalar::ZERO));
    const IS_EXACT: bool = true;

    fn is_zero(&self) -> bool {
        self.0.as_ref().is_some_and(Scalar::is_zero)
    }

    fn add(&mut self, other: &Self, meter: &Meter) {
        *self = if self.is_zero() { other.clone() } else { self.with(other, Scalar::plus, meter) };
    }

    fn times(&self, other: &Self, meter: &Meter) -> Self {
        self.with(other, Scalar::times, meter)
    }

    fn over(&self, other: &Self, meter: &Meter) -> Self {
        self.times(&Self(other.0.as_ref().and_then(Scalar::reciprocal)), meter)
    }
}

impl Number for Exact {
    fn of(number: &Rational) -> Self {
        Self(Some(number.clone().into()))
    }

    fn range(&self) -> Option<(Rational, Rational)> {
        self.exact()?.as_rational().map(|number| (number.clone(), number.clone()))
    }

    fn exact(&self) -> Option<&Scalar> {
        self.0.as_ref()
    }

    fn rough(&self) -> f64 {
        self.range().map_or(1.0, |(number, _)| number.to_f64())
    }
}

impl Mass for Rounded {
    const ZERO: Self = Self::ZERO;

    #[inline(always)]
    fn is_zero(&self) -> bool {
        Self::is_zero(*self)
    }

    #[inline(always)]
    fn add(&mut self, other: &Self, _: &Meter) {
        *self = self.plus(*other);
    }

    #[inline(always)]
    fn times(&self, other: &Self, _: &Meter) -> Self {
        Self::times(*self, *other)
    }

    #[inline(always)]
    fn over(&self, other: &Self, _: &Meter) -> Self {
        Self::over(*self, *other)
    }

    fn is_too_small(&self) -> bool {
        Self::is_too_small(*self)
    }
}

impl Number for Rounded {
    fn of(number: &Rational) -> Self {
        Self::of(number)
    }

    fn range(&self) -> Option<(Rational, Rational)> {
        Self::range(*self)
    }

    fn rough(&self) -> f64 {
        self.to_f64()
    }
}

/// For elimination alone, which bounds its errors in advance.
impl Mass for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    #[inline(always)]
    fn add(&mut self, other: &Self, _: &Meter) {
        *self += *other;
    }

    #[inline(always)]
    fn times(&self, other: &Self, _: &Meter) -> Self {
        *self * *other
    }

    #[inline(always)]
    fn over(&self, other: &Self, _: &Meter) -> Self {
        *self / *other
    }

    #[inline(always)]
    fn is_too_small(&self) -> bool {
        *self != 0.0 && *self < const { power_of_two(-510) }
    }

    fn add_rows(sums: &mut [Self], factors: &[Self], rows: &[Self], stride: usize, meter: &Meter) {
        let &[a, b, c, d] = factors else {
            return add_each_row(sums, factors, rows, stride, meter);
        };
        if a + b + c + d == 0.0 {
            return;
        }
        let row = |index: usize| &rows[index * stride..][..sums.len()];
        let (first, second, third, fourth, mut at) = (row(0), row(1), row(2), row(3), 0);
        while at < sums.len() {
            sums[at] = sums[at] + a * first[at] + b * second[at] + c * third[at] + d * fourth[at];
            at += 1;
        }
    }
}
