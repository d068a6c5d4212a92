//! The kinds of numbers in which a chain is solved: exact fractions, rounded numbers with an error
//! bound, and plain `f64`. A *mass* is an amount of probability or a mean number of visits, and so
//! is never negative.

use super::rounded::Rounded;
use crate::ticks::pay;
use prob_loop_model::algebra::power_of_two;
use prob_loop_model::algebra::{Meter, Metered, Rational, Scalar};

/// The numbers that are worked on side by side.
pub const LANES: usize = 4;
pub type Lanes<M> = [M; LANES];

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

    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self, meter: &Meter) {
        if !left.is_zero() && !right.is_zero() {
            self.add(&left.times(right, meter), meter);
        }
    }

    /// Adds to each of `sums` each of `factors` in turn, times its lane of the matching `shares`.
    fn add_products(
        sums: &mut [Lanes<Self>],
        factors: &Lanes<Lanes<Self>>,
        shares: &[Lanes<Self>],
        meter: &Meter,
    ) {
        for (pivot, factors) in factors.iter().enumerate() {
            for (lane, factor) in factors.iter().enumerate().filter(|(_, factor)| !factor.is_zero())
            {
                for (sum, share) in sums.iter_mut().zip(shares) {
                    sum[lane].add_product(factor, &share[pivot], meter);
                }
            }
        }
    }
}

/// A mass that knows how far it is from the truth.
pub trait EnclosedMass: Mass {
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
pub struct ExactMass(pub Option<Scalar>);

impl ExactMass {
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

impl Mass for ExactMass {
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

impl EnclosedMass for ExactMass {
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

impl EnclosedMass for Rounded {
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
        (*self != 0.0) & (*self < const { power_of_two(-510) })
    }

    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self, _: &Meter) {
        *self += *left * *right;
    }

    #[inline(always)]
    fn add_products(
        sums: &mut [Lanes<Self>],
        &[a, b, c, d]: &Lanes<Lanes<Self>>,
        shares: &[Lanes<Self>],
        _: &Meter,
    ) {
        let (shares, mut at) = (&shares[..sums.len()], 0);
        while at < sums.len() {
            let ([w, x, y, z], [p, q, r, s]) = (sums[at], shares[at]);
            sums[at] = [
                w + a[0] * p + b[0] * q + c[0] * r + d[0] * s,
                x + a[1] * p + b[1] * q + c[1] * r + d[1] * s,
                y + a[2] * p + b[2] * q + c[2] * r + d[2] * s,
                z + a[3] * p + b[3] * q + c[3] * r + d[3] * s,
            ];
            // Without this the compiler makes vectors across the columns, which is half as fast.
            std::hint::black_box(());
            at += 1;
        }
    }
}
