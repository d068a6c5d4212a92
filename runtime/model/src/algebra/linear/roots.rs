//! Finds the roots of a polynomial that are rational in the parameters. For the polynomial of a
//! recurrence, they are the bases of the powers in its closed form.
//!
//! Once the polynomial is scaled to whole coefficients, such a root is itself a polynomial with
//! whole coefficients, and its degrees and size have bounds. Kronecker's substitution of powers of
//! 2 for the parameters then makes the root a whole number whose digits are its coefficients, and
//! that number is found bit by bit. Each candidate is tested by division.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::monic::Monic;
use crate::algebra::{Meter, Metered, Monomial, OutOfBudget, Polynomial, Rational, Scalar, Symbol};
use crate::collections::{Consume, PushAll, SortedSet};

/// The factors of degree 1, and last whatever is left, unless that is 1.
///
/// A search that passes half of the budget is given up, and may leave roots in the rest.
pub(super) fn split(mut rest: Monic, meter: &Meter) -> Metered<Vec<Monic>> {
    let mut factors = Vec::new();
    let mut divide = |rest: &mut Monic, roots: &[Scalar]| {
        for root in roots {
            while let Some(quotient) = rest.without_root(root, meter)? {
                *rest = quotient;
                factors.push(Monic::with_root(root));
            }
        }
        Ok(())
    };
    divide(&mut rest, &[Scalar::ZERO, Scalar::ONE])?;
    if rest.degree() > 1 {
        let roots = meter.at_most(meter.left() / 2, || candidates(&rest, meter));
        divide(&mut rest, &roots.unwrap_or_default())?;
    }
    factors.push_all((rest.degree() > 0).then_some(rest));
    Ok(factors)
}

/// Some values, among which are all the roots.
fn candidates(polynomial: &Monic, meter: &Meter) -> Metered<Vec<Scalar>> {
    let (scale, whole) = polynomial.made_whole(meter)?;
    let coefficients = whole.0.iter().map(Scalar::as_polynomial).try_collect_vec();
    let (coefficients, inverse) = coefficients.zip(scale.reciprocal()).ok_or(OutOfBudget)?;
    let packing = KroneckerPacking::new(&coefficients);
    let bits = packing.digits.saturating_mul(packing.width);
    meter.charge(bits)?;
    let packed =
        coefficients.iter().map(|coefficient| packing.packed(coefficient)).chain([BigInt::one()]);
    let roots = whole_roots(packed.collect_vec(), bits, meter)?;
    let unpacked = roots.into_iter().map(|root| Scalar::from_polynomial(packing.unpacked(root)));
    unpacked.map(|root| root.times(&inverse, meter)).try_collect_vec()
}

/// A polynomial as a whole number, with one signed digit for each monomial that a root can have.
struct KroneckerPacking {
    /// Each parameter, the digits from one of its powers to the next, and how many powers there are.
    places: Vec<(Symbol, u64, u64)>,
    digits: u64,
    /// The bits of a digit.
    width: u64,
}

impl KroneckerPacking {
    /// A root is at most twice the greatest `i`-th root of the `i`-th coefficient from the top
    /// (Fujiwara). That holds for degrees, and on the unit circle, whose values bound coefficients.
    fn new(coefficients: &[Polynomial<Rational>]) -> Self {
        let of_root = |size: &dyn Fn(&Polynomial<Rational>) -> u64| {
            let sizes = (1..)
                .zip(coefficients.iter().rev())
                .map(|(i, coefficient)| size(coefficient).div_ceil(i));
            sizes.greatest().unwrap_or(0)
        };
        let norm = |polynomial: &Polynomial<Rational>| {
            polynomial
                .terms()
                .iter()
                .map(|(_, coefficient)| coefficient.abs())
                .sum::<Rational>()
                .bits()
        };
        let parameters: SortedSet<Symbol> =
            coefficients.iter().flat_map(|coefficient| coefficient.symbols()).collect();
        let mut packing = Self { places: Vec::new(), digits: 1, width: of_root(&norm) + 3 };
        for parameter in parameters {
            let powers = 1 + of_root(&|coefficient| coefficient.degree_in(parameter).into());
            packing.places.push((parameter, packing.digits, powers));
            packing.digits = packing.digits.saturating_mul(powers);
        }
        packing
    }

    fn packed(&self, polynomial: &Polynomial<Rational>) -> BigInt {
        let term = |(monomial, coefficient): &(Monomial, Rational)| {
            let places = self.places.iter();
            let digit = places
                .map(|&(parameter, stride, _)| stride * u64::from(monomial.exponent(parameter)));
            coefficient.big().numer() << (digit.total::<u64>() * self.width)
        };
        polynomial.terms().iter().map(term).sum()
    }

    fn unpacked(&self, mut number: BigInt) -> Polynomial<Rational> {
        let term = |digit: u64| {
            let coefficient = signed_residue(&number, self.width);
            number = (&number - &coefficient) >> self.width;
            let powers = self.places.iter().map(|&(parameter, stride, powers)| {
                Monomial::power(parameter, (digit / stride % powers) as u32)
            });
            let monomial = powers.fold(Monomial::one(), |product, power| product.times(&power));
            (monomial, Rational::from_reduced(coefficient, BigInt::one()))
        };
        (0..self.digits).map(term).collect()
    }
}

/// The number of least size that has the same last `bits`.
fn signed_residue(number: &BigInt, bits: u64) -> BigInt {
    let half = BigInt::one() << (bits - 1);
    (number + &half).mod_floor(&(&half << 1)) - half
}

/// Candidates for the whole roots of fewer than `bits` bits. There are no more than the degree.
///
/// The last bit `b` of a root of `f` makes `f(b)` even, and the other bits are a root of `f(2x + b)`.
fn whole_roots(coefficients: Vec<BigInt>, bits: u64, meter: &Meter) -> Metered<Vec<BigInt>> {
    let (mut roots, mut pending) = (Vec::new(), vec![(coefficients, BigInt::zero(), 0)]);
    while let Some((even, known, count)) = pending.pop() {
        if count == bits {
            roots.push(signed_residue(&known, bits));
            continue;
        }
        let words: u64 = even.iter().map(|coefficient| 1 + coefficient.bits() / 1024).total();
        meter.charge(words * even.len() as u64 / 4)?;
        let mut odd = even.clone();
        for done in 0..odd.len() {
            for index in (done..odd.len() - 1).rev() {
                odd[index] = &odd[index] + &odd[index + 1];
            }
        }
        for (bit, shifted) in
            [(0_u8, even), (1, odd)].into_iter().filter(|(_, shifted)| shifted[0].is_even())
        {
            let doubled: Vec<BigInt> =
                shifted.iter().enumerate().map(|(i, coefficient)| coefficient << i).collect_vec();
            let twos = doubled.iter().filter_map(BigInt::trailing_zeros).least().unwrap_or(0);
            let primitive =
                doubled.into_iter().map(|coefficient| coefficient >> twos).collect_vec();
            pending.push((primitive, &known + (BigInt::from(bit) << count), count + 1));
        }
    }
    Ok(roots)
}
