//! Polynomials of a low degree on the cube in which each variable lies between -1 and 1. One is a
//! slice of coefficients, and its `Basis` says which monomial each belongs to.

use std::cell::Cell;

use crate::MAX_AXES;
use prob_loop_model::algebra::{FloatInterval, Interval, Rational};
use prob_loop_model::collections::Consume;

/// The most coefficients of a polynomial.
pub const MAX_TERMS: usize = 35;
/// More than the error of a sum of `MAX_TERMS` products, as a share of the sum of their sizes. Each
/// product passes that many roundings of half an epsilon.
pub const ROUNDING: f64 = (MAX_TERMS / 2 + 1) as f64 * f64::EPSILON;
/// More than all that can be lost by underflow. It also keeps the slow subnormal floats away.
const TINY: f64 = 1e-140;

pub type Coefficients = [f64; MAX_TERMS];

/// At least `error` plus the roundings in an operation on numbers whose sizes add up to `size`. The
/// two arguments may be rounded too.
#[inline]
pub fn padded(error: f64, size: f64) -> f64 {
    (error + size * ROUNDING) * (1.0 + 4.0 * ROUNDING) + TINY
}

/// The sum of the absolute values, which bounds a polynomial on the cube.
#[inline]
pub fn norm(coefficients: &[f64]) -> f64 {
    let mut sum = 0.0;
    for coefficient in coefficients {
        sum += coefficient.abs();
    }
    sum
}

/// `range` in floats. An end that is a float stays exact.
pub fn enclosure(range: &Interval) -> FloatInterval {
    let low = |end: Option<Rational>| {
        let Some(end) = end else { return f64::NEG_INFINITY };
        let near = end.to_f64();
        if Rational::from_f64(near).as_ref() == Some(&end) {
            near + 0.0
        } else {
            FloatInterval::from(&end).low
        }
    };
    FloatInterval { low: low(range.low()), high: 0.0 - low((-range).low()) }
}

/// The map `s ↦ centre + radius·s`.
#[derive(Clone, Copy)]
pub struct Frame {
    pub centre: f64,
    pub radius: f64,
}

impl Frame {
    /// One that takes `[-1, 1]` to at least the finite `range`.
    pub fn of(range: FloatInterval) -> Self {
        let centre = range.middle();
        Self { centre, radius: (range.high - centre).max(centre - range.low).next_up() + TINY }
    }

    /// The same map, followed by the inverse of `outer`. Each part has at most two roundings.
    pub fn within(self, outer: Self) -> Self {
        Self {
            centre: (self.centre - outer.centre) / outer.radius,
            radius: self.radius / outer.radius,
        }
    }
}

pub struct Basis {
    pub variables: usize,
    pub degree: usize,
    /// By rising degree. The constant is first, and the variables follow in their order.
    pub exponents: Vec<[u8; MAX_AXES + 1]>,
    /// For each degree, and for the one after the last, the index of its first monomial.
    pub starts: Vec<usize>,
    /// Each monomial after the first, as an earlier one times a variable.
    pub factors: Vec<(usize, usize)>,
    /// For two monomials, the index of their product, if its degree is not too high.
    pub products: Vec<Vec<u8>>,
    /// For each variable, the sets of monomials that differ only in its power, by rising power.
    pub lines: Vec<Vec<Vec<usize>>>,
    /// For each monomial, the product of Chebyshev's polynomials that begins with it: its greatest size,
    /// and its lower terms.
    chebyshev: Vec<(f64, Vec<(usize, f64)>)>,
    /// Counts the multiplications that were done with it, for the budget.
    pub work: Cell<u64>,
}

impl Basis {
    pub fn new(variables: usize, degree: usize) -> Self {
        let (mut exponents, mut starts) = (vec![[0_u8; MAX_AXES + 1]], vec![0, 1]);
        let mut factors = Vec::new();
        for lower in 0..degree {
            for index in starts[lower]..starts[lower + 1] {
                for variable in 0..variables {
                    let mut raised = exponents[index];
                    raised[variable] += 1;
                    if !exponents.contains(&raised) {
                        exponents.push(raised);
                        factors.push((index, variable));
                    }
                }
            }
            starts.push(exponents.len());
        }
        let (products, lines, chebyshev, work) = (Vec::new(), Vec::new(), Vec::new(), Cell::new(0));
        let mut basis = Self {
            variables,
            degree,
            exponents,
            starts,
            factors,
            products,
            lines,
            chebyshev,
            work,
        };
        for left in 0..basis.len() {
            let products = (0..basis.len()).map_while(|right| basis.product(left, right));
            basis.products.push(products.map(|index| index as u8).collect_vec());
            basis.chebyshev.push(basis.chebyshev_product(left));
        }
        for variable in 0..variables {
            let mut lines = Vec::new();
            for first in (0..basis.len()).filter(|&index| basis.exponents[index][variable] == 0) {
                let raised =
                    |&index: &usize| (degree > 0).then(|| basis.product(index, 1 + variable))?;
                lines.push(std::iter::successors(Some(first), raised).collect_vec());
            }
            basis.lines.push(lines);
        }
        basis
    }

    pub fn len(&self) -> usize {
        self.exponents.len()
    }

    pub fn index(&self, exponents: [u8; MAX_AXES + 1]) -> Option<usize> {
        self.exponents.iter().position(|known| *known == exponents)
    }

    fn product(&self, left: usize, right: usize) -> Option<usize> {
        self.index(std::array::from_fn(|at| self.exponents[left][at] + self.exponents[right][at]))
    }

    fn chebyshev_product(&self, monomial: usize) -> (f64, Vec<(usize, f64)>) {
        let (powers, mut lower, mut size) = (self.exponents[monomial], Vec::new(), 1.0);
        for (index, exponents) in self.exponents[..monomial].iter().enumerate() {
            let mut product = 1.0;
            for (&degree, &power) in powers.iter().zip(exponents) {
                product *= monic_chebyshev(degree, power);
            }
            if product != 0.0 {
                lower.push((index, product));
            }
        }
        for degree in powers {
            size /= f64::from(1_u8 << degree.saturating_sub(1));
        }
        (size, lower)
    }

    /// The coefficients of the member of Chebyshev's basis that begins with this monomial. They are exact.
    pub fn chebyshev(&self, monomial: usize) -> Coefficients {
        let ((greatest, lower), mut coefficients) = (&self.chebyshev[monomial], [0.0; MAX_TERMS]);
        coefficients[monomial] = 1.0 / greatest;
        for &(index, factor) in lower {
            coefficients[index] = factor / greatest;
        }
        coefficients
    }

    /// Rewrites a polynomial in Chebyshev's basis, and returns a bound on the error.
    #[inline]
    pub fn convert_to_chebyshev(&self, coefficients: &mut [f64]) -> f64 {
        let size = norm(coefficients);
        for (index, (greatest, lower)) in self.chebyshev.iter().enumerate().rev() {
            let coefficient = coefficients[index];
            if coefficient != 0.0 {
                coefficients[index] *= greatest;
                for &(other, factor) in lower {
                    coefficients[other] -= coefficient * factor;
                }
            }
        }
        // On the way, the sum of the sizes grows by less than this factor.
        padded(0.0, size * (1 + self.degree * self.degree / 8) as f64)
    }

    /// Puts the image of `variable` under `frame` in its place. Returns a bound on the error, which
    /// allows for two roundings in the frame.
    #[inline]
    pub fn substitute(&self, coefficients: &mut [f64], variable: usize, frame: Frame) -> f64 {
        let (mut size, growth) = (norm(coefficients), (frame.centre.abs() + frame.radius).max(1.0));
        for line in &self.lines[variable] {
            let mut scale = 1.0;
            for done in 0..line.len() {
                for power in (done + 1..line.len()).rev() {
                    coefficients[line[power - 1]] += frame.centre * coefficients[line[power]];
                }
                coefficients[line[done]] *= scale;
                scale *= frame.radius;
            }
        }
        for _ in 0..self.degree {
            size *= growth;
        }
        padded(0.0, 2.0 * size)
    }

    /// The variable that weighs most in the terms from `first` on, among the first `variables`.
    pub fn heaviest(&self, coefficients: &[f64], first: usize, variables: usize) -> Option<usize> {
        let (mut heaviest, mut most) = (None, 0.0);
        for variable in 0..variables {
            let mut weight = 0.0;
            for (coefficient, exponents) in coefficients.iter().zip(&self.exponents).skip(first) {
                weight += coefficient.abs() * f64::from(exponents[variable]);
            }
            if weight > most {
                (heaviest, most) = (Some(variable), weight);
            }
        }
        heaviest
    }
}

/// The coefficient of `x^power` in Chebyshev's polynomial of this `degree`, scaled to begin with 1.
fn monic_chebyshev(degree: u8, power: u8) -> f64 {
    match (degree, power) {
        _ if power >= degree => f64::from(power == degree),
        (1, _) => 0.0,
        _ => {
            let shifted =
                power.checked_sub(1).map_or(0.0, |lower| monic_chebyshev(degree - 1, lower));
            shifted - monic_chebyshev(degree - 2, power) / if degree == 2 { 2.0 } else { 4.0 }
        }
    }
}
