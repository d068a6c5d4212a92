//! Monic polynomials in the shift operator, which takes `f(n)` to `f(n + 1)`. A linear recurrence
//! says that such a polynomial turns a sequence into 0.

use crate::algebra::echelon::{add_product, add_scaled};
use crate::algebra::{Meter, Metered, Rational, Scalar};

/// The coefficients from degree 0 up, without the leading 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Monic(pub Vec<Scalar>);

impl Monic {
    pub fn with_root(root: &Scalar) -> Self {
        Self(vec![-root])
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The root, if the degree is 1.
    pub fn root(&self) -> Option<Scalar> {
        (self.degree() == 1).then(|| -&self.0[0])
    }

    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let mut product = vec![Scalar::ZERO; self.degree() + other.degree()];
        let coefficients = [&self.0[..], &[Scalar::ONE]].concat();
        for (shift, factor) in other.0.iter().chain([&Scalar::ONE]).enumerate() {
            add_scaled(&mut product[shift..], &coefficients, factor, meter)?;
        }
        Ok(Self(product))
    }

    /// The quotient by the factor with this root, if it is a root.
    pub fn without_root(&self, root: &Scalar, meter: &Meter) -> Metered<Option<Self>> {
        let (mut horner, mut carried) = (self.0.clone(), Scalar::ONE);
        for coefficient in horner.iter_mut().rev() {
            add_product(coefficient, &carried, root, meter)?;
            carried = coefficient.clone();
        }
        Ok(carried.is_zero().then(|| Self(horner.split_off(1))))
    }

    /// This polynomial of the shift, applied to the first `values` of a sequence. The result is
    /// shorter by the degree.
    pub fn applied(&self, values: &[Scalar], meter: &Meter) -> Metered<Vec<Scalar>> {
        let mut result = values[self.degree()..].to_vec();
        meter.charge(result.len() as u64 / 8)?;
        for (shift, coefficient) in self.0.iter().enumerate() {
            add_scaled(&mut result, &values[shift..], coefficient, meter)?;
        }
        Ok(result)
    }

    /// A scale, and the polynomial whose roots are this one's roots times the scale. The scale
    /// makes its coefficients polynomials in the parameters with whole coefficients.
    pub fn made_whole(&self, meter: &Meter) -> Metered<(Scalar, Self)> {
        let mut scale = Scalar::ONE;
        for (power, coefficient) in (1..).zip(self.0.iter().rev()) {
            let scaled = coefficient.times(&scale.pow(power, meter)?, meter)?;
            scale = scale.times(&scaled.denominator(meter)?, meter)?;
        }
        let (mut whole, mut power) = (self.clone(), Scalar::ONE);
        for coefficient in whole.0.iter_mut().rev() {
            power = power.times(&scale, meter)?;
            *coefficient = coefficient.times(&power, meter)?;
        }
        Ok((scale, whole))
    }

    /// The remainder of the `exponent`-th power of the shift, from degree 0 up, by squaring.
    pub fn remainder_of_power(&self, exponent: u64, meter: &Meter) -> Metered<Vec<Scalar>> {
        let degree = self.degree();
        let mut power = vec![Scalar::ONE];
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            let mut square = vec![Scalar::ZERO; 2 * degree + 1];
            for (shift, factor) in ((exponent >> bit & 1) as usize..).zip(&power) {
                add_scaled(&mut square[shift..], &power, factor, meter)?;
            }
            for top in (degree..square.len()).rev() {
                let factor = -&square[top];
                add_scaled(&mut square[top - degree..], &self.0, &factor, meter)?;
            }
            square.truncate(degree);
            power = square;
        }
        Ok(power)
    }
}

impl Scalar {
    /// A factor that turns this scalar into a polynomial with whole coefficients.
    fn denominator(&self, meter: &Meter) -> Metered<Self> {
        let fraction = self.fraction();
        let coefficients = fraction.numerator.terms().iter().map(|(_, coefficient)| coefficient);
        let mut product = Self::from(
            coefficients.fold(Rational::ONE, |gcd, number| gcd.gcd(number)).denominator(),
        );
        for (factor, power) in &fraction.denominator {
            product = product.times(&Self::from_polynomial(factor.pow(*power, meter)?), meter)?;
        }
        Ok(product)
    }
}
