//! Taylor models (Makino and Berz, 2003): a function on the cube is enclosed by a polynomial and a
//! bound on their difference. Those of degree 1 are affine forms. With a higher degree the bound
//! falls so fast with the size of a cell that few cells give many digits.

use std::ops::{Add, Mul, Sub};

use super::basis::{Basis, Coefficients, Frame, MAX_TERMS, norm, padded};
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::checked::Elementary;

/// A model with larger numbers says nothing. That keeps every later product finite.
const HUGE: f64 = 1e60;

#[derive(Clone, Copy)]
pub struct Taylor<'b> {
    pub basis: &'b Basis,
    pub coefficients: Coefficients,
    /// It may be infinite or NaN.
    pub error: f64,
    /// The variable whose range is most to blame for the error. It only guides refinement.
    pub cause: usize,
}

impl<'b> Taylor<'b> {
    pub fn polynomial(basis: &'b Basis, coefficients: Coefficients) -> Self {
        Self { basis, coefficients, error: 0.0, cause: basis.variables - 1 }
    }

    pub fn constant(basis: &'b Basis, value: FloatInterval) -> Self {
        let mut constant = Self::polynomial(basis, [0.0; MAX_TERMS]);
        if value.low == value.high {
            constant.coefficients[0] = value.low;
        } else if value.low.is_finite() && value.high.is_finite() {
            Frame { centre: constant.coefficients[0], radius: constant.error } = Frame::of(value);
        } else {
            constant.error = f64::INFINITY;
        }
        constant
    }

    pub fn number(basis: &'b Basis, value: f64) -> Self {
        Self::constant(basis, FloatInterval::exact(value))
    }

    pub fn variable(basis: &'b Basis, variable: usize, frame: Frame) -> Self {
        let mut model = Self::number(basis, frame.centre);
        model.coefficients[1 + variable] = frame.radius;
        model
    }

    pub fn terms(&self) -> &[f64] {
        &self.coefficients[..self.basis.len()]
    }

    /// How far the polynomial can stray from its constant.
    pub fn variation(&self) -> f64 {
        norm(&self.terms()[1..])
    }

    pub fn is_bounded(&self) -> bool {
        norm(self.terms()) + self.error < HUGE
    }

    /// The variable whose range is most to blame for the width of [`Self::range`].
    pub fn steepest(&self) -> usize {
        let heaviest = self.basis.heaviest(self.terms(), 1, self.basis.variables);
        heaviest.filter(|_| self.variation() > 2.0 * self.error).unwrap_or(self.cause)
    }

    pub fn range(&self) -> FloatInterval {
        if !self.is_bounded() {
            return FloatInterval::ANY;
        }
        let mut copy = self.coefficients;
        let terms = &mut copy[..self.basis.len()];
        let radius =
            padded(self.basis.convert_to_chebyshev(terms) + self.error + norm(&terms[1..]), 0.0);
        FloatInterval { low: terms[0] - radius, high: terms[0] + radius }
    }

    /// A narrower range, if the polynomial is monotone in the last variable. Its extremes are then on
    /// the two faces where that is -1 and 1.
    pub fn tight_range(&self) -> FloatInterval {
        let (mut slope, mut faces) =
            ([0.0; MAX_TERMS], [Self { coefficients: [0.0; MAX_TERMS], ..*self }; 2]);
        for line in &self.basis.lines[self.basis.variables - 1] {
            for (power, &index) in line.iter().enumerate() {
                let coefficient = self.coefficients[index];
                faces[0].coefficients[line[0]] +=
                    if power % 2 == 0 { coefficient } else { -coefficient };
                faces[1].coefficients[line[0]] += coefficient;
                if power > 0 {
                    slope[line[power - 1]] = coefficient * power as f64;
                }
            }
        }
        if !(self.is_bounded() && slope[0].abs() > padded(norm(&slope[1..]), slope[0].abs())) {
            return self.range();
        }
        let error = padded(self.error, norm(self.terms()));
        Self { error, ..faces[0] }.range().hull(Self { error, ..faces[1] }.range())
    }

    pub fn scaled(mut self, factor: FloatInterval) -> Self {
        if factor == FloatInterval::ONE {
            return self;
        }
        let (Frame { centre, radius }, size) = (Frame::of(factor), norm(self.terms()));
        for coefficient in &mut self.coefficients[..self.basis.len()] {
            *coefficient *= centre;
        }
        self.error =
            padded(self.error * (centre.abs() + radius) + size * radius, size * centre.abs());
        self.count(self.basis.len());
        self
    }

    pub fn shifted(mut self, offset: FloatInterval) -> Self {
        let Frame { centre, radius } = Frame::of(offset);
        self.coefficients[0] += centre;
        self.error = padded(self.error + radius, self.coefficients[0].abs() / 16.0);
        self
    }

    pub fn pow(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::number(self.basis, 1.0),
            1 => self,
            _ if exponent % 2 == 1 => self.pow(exponent - 1) * self,
            _ => (self * self).pow(exponent / 2),
        }
    }

    pub fn floor(self) -> Self {
        let range = self.tight_range();
        let floors = FloatInterval { low: range.low.floor(), high: range.high.floor() };
        if floors.high - floors.low <= 1.0 {
            return Self { cause: self.steepest(), ..Self::constant(self.basis, floors) };
        }
        Self { cause: self.steepest(), ..self.shifted(FloatInterval { low: -1.0, high: 0.0 }) }
    }

    pub fn reciprocal(self) -> Self {
        self.composed(
            &|at, series| {
                series[0] = FloatInterval::ONE / at;
                for order in 1..series.len() {
                    series[order] = -(series[order - 1] * series[0]);
                }
            },
            |range| range.low > 0.0 || range.high < 0.0,
        )
    }

    pub fn elementary(self, function: Elementary) -> Self {
        let whole = |order: usize| FloatInterval::exact(order as f64);
        let is_positive = |range: FloatInterval| range.low > 0.0;
        match function {
            Elementary::Exp => self.composed(
                &|at, series| {
                    series[0] = at.exp();
                    for order in 1..series.len() {
                        series[order] = series[order - 1] / whole(order);
                    }
                },
                |_| true,
            ),
            Elementary::Ln => self.composed(
                &|at, series| {
                    let mut power = -FloatInterval::ONE;
                    series[0] = at.ln();
                    for (order, term) in series.iter_mut().enumerate().skip(1) {
                        power = -power / at;
                        *term = power / whole(order);
                    }
                },
                is_positive,
            ),
            // No run takes the root of a negative number.
            Elementary::Sqrt if !is_positive(self.tight_range()) => Self {
                cause: self.steepest(),
                ..Self::constant(self.basis, self.tight_range().within(0.0, f64::INFINITY).sqrt())
            },
            Elementary::Sqrt => self.composed(
                &|at, series| {
                    series[0] = at.sqrt();
                    for order in 1..series.len() {
                        let factor = FloatInterval::exact(1.5 - order as f64) / whole(order);
                        series[order] = series[order - 1] * factor / at;
                    }
                },
                is_positive,
            ),
        }
    }

    /// Applies a function whose Taylor coefficients at a point `expand` gives. On a range that
    /// `is_in_domain`, the function and the sizes of its derivatives must be monotone.
    fn composed(
        self,
        expand: &dyn Fn(FloatInterval, &mut [FloatInterval]),
        is_in_domain: fn(FloatInterval) -> bool,
    ) -> Self {
        let (basis, centre) = (self.basis, FloatInterval::exact(self.coefficients[0]));
        let (range, cause) = (self.tight_range().hull(centre), self.steepest());
        if !(self.is_bounded() && is_in_domain(range)) {
            return Self { cause, ..Self::constant(basis, FloatInterval::ANY) };
        }
        let at = |point: f64| {
            let mut series = [FloatInterval::ZERO; 10];
            expand(FloatInterval::exact(point), &mut series[..basis.degree + 2]);
            series
        };
        self.count(1_500);
        let (low, high) = (at(range.low), at(range.high));
        let flat = Self { cause, ..Self::constant(basis, low[0].hull(high[0])) };
        // Lagrange's form of the remainder.
        let distance = (range - centre).either_way().pow(basis.degree as u32 + 1);
        let remainder =
            (low[basis.degree + 1].hull(high[basis.degree + 1]) * distance).either_way();
        if self.variation() == 0.0 || remainder.high >= flat.error {
            return flat;
        }
        let (series, mut offset) = (at(centre.low), self);
        offset.coefficients[0] = 0.0;
        let mut sum = offset.scaled(series[basis.degree]);
        for order in (1..basis.degree).rev() {
            sum = sum.shifted(series[order]) * offset;
        }
        let cause = if remainder.high > sum.error { cause } else { sum.cause };
        let sum = Self { cause, ..sum.shifted(series[0] + remainder) };
        if sum.error < flat.error { sum } else { flat }
    }

    fn count(&self, operations: usize) {
        self.basis.work.set(self.basis.work.get() + 16 + operations as u64);
    }

    /// Adds a multiple of `other`.
    pub fn plus(mut self, other: &Self, factor: f64) -> Self {
        let mut size = 0.0;
        for (sum, term) in self.coefficients.iter_mut().zip(other.terms()) {
            *sum += factor * term;
            size += sum.abs() + (factor * term).abs();
        }
        let added = factor.abs() * other.error;
        let cause = if self.error >= added { self.cause } else { other.cause };
        self.count(self.basis.len());
        Self { error: padded(self.error + added, size / 16.0), cause, ..self }
    }
}

impl Add for Taylor<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.plus(&other, 1.0)
    }
}

impl Sub for Taylor<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.plus(&other, -1.0)
    }
}

impl Mul for Taylor<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (basis, mut coefficients) = (self.basis, [0.0; MAX_TERMS]);
        // The sizes of the other factor's terms from each index on.
        let mut rests = [0.0; MAX_TERMS + 1];
        for index in (0..basis.len()).rev() {
            rests[index] = rests[index + 1] + other.coefficients[index].abs();
        }
        let (mut dropped, mut size) = (0.0, 0.0);
        for (left, products) in self.coefficients.iter().zip(&basis.products) {
            if *left != 0.0 {
                for (right, &index) in other.coefficients.iter().zip(products) {
                    coefficients[usize::from(index)] += left * right;
                }
                dropped += left.abs() * rests[products.len()];
                size += left.abs();
            }
        }
        let (from_self, from_other) = (self.error * (rests[0] + other.error), other.error * size);
        let mut cause = if from_self >= from_other { self.cause } else { other.cause };
        if dropped > from_self + from_other {
            let highest =
                basis.heaviest(&coefficients, basis.starts[basis.degree], basis.variables);
            cause = highest.unwrap_or_else(|| self.steepest());
        }
        self.count(8 * basis.len());
        Self {
            basis,
            coefficients,
            error: padded(dropped + from_self + from_other, size * rests[0]),
            cause,
        }
    }
}
