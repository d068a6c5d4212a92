//! Monomials: products of powers of symbols, which are the terms of a polynomial without their
//! coefficients.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::collections::Consume;

/// The index of a variable, a draw or a parameter.
pub type Symbol = usize;

/// A product of powers of symbols.
///
/// Monomials are ordered lexicographically: by the exponent of the greatest symbol first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial {
    /// Symbols with positive exponents, greatest symbol first, which makes the derived order right.
    powers: SmallVec<[(u32, u32); 3]>,
}

impl Monomial {
    /// The empty product.
    pub fn one() -> Self {
        Self::default()
    }

    /// One symbol to a power.
    pub fn power(symbol: Symbol, exponent: u32) -> Self {
        let mut powers = SmallVec::new();
        if exponent > 0 {
            powers.push((symbol as u32, exponent));
        }
        Self { powers }
    }

    /// Whether this is the empty product.
    pub fn is_one(&self) -> bool {
        self.powers.is_empty()
    }

    /// The symbols with their exponents, greatest symbol first.
    pub fn powers(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Symbol, u32)> + ExactSizeIterator + '_ {
        self.powers.iter().map(|&(symbol, exponent)| (symbol as Symbol, exponent))
    }

    /// The symbol and its exponent, if there is exactly one symbol.
    pub fn as_power(&self) -> Option<(Symbol, u32)> {
        match *self.powers {
            [(symbol, exponent)] => Some((symbol as Symbol, exponent)),
            _ => None,
        }
    }

    /// The exponent of `symbol`.
    pub fn exponent(&self, symbol: Symbol) -> u32 {
        for &(present, exponent) in self.powers.as_slice() {
            if present as Symbol == symbol {
                return exponent;
            }
        }
        0
    }

    /// The sum of the exponents.
    pub fn degree(&self) -> u64 {
        self.powers.iter().map(|&(_, exponent)| u64::from(exponent)).total()
    }

    /// The factor made of the symbols that satisfy `wanted`, and the rest.
    pub fn split(&self, wanted: impl Fn(Symbol) -> bool) -> (Self, Self) {
        let (mut chosen, mut rest) = (Self::one(), Self::one());
        for &power in self.powers.as_slice() {
            let side = if wanted(power.0 as Symbol) { &mut chosen } else { &mut rest };
            side.powers.push(power);
        }
        (chosen, rest)
    }

    /// The product. Metered polynomial arithmetic keeps the exponents far from overflow.
    pub fn times(&self, other: &Self) -> Self {
        let (left, right) = (self.powers.as_slice(), other.powers.as_slice());
        let (mut i, mut j) = (0, 0);
        let mut powers = SmallVec::new();
        while i < left.len() && j < right.len() {
            let order = left[i].0.cmp(&right[j].0);
            powers.push(match order {
                Ordering::Greater => left[i],
                Ordering::Less => right[j],
                Ordering::Equal => (left[i].0, left[i].1 + right[j].1),
            });
            i += usize::from(order.is_ge());
            j += usize::from(order.is_le());
        }
        powers.extend_from_slice(if i < left.len() { &left[i..] } else { &right[j..] });
        Self { powers }
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let divides = divisor.powers().all(|(symbol, exponent)| self.exponent(symbol) >= exponent);
        divides.then(|| self.map_exponents(|symbol, exponent| exponent - divisor.exponent(symbol)))
    }

    /// The greatest monomial that divides both.
    pub fn gcd(&self, other: &Self) -> Self {
        self.map_exponents(|symbol, exponent| exponent.min(other.exponent(symbol)))
    }

    /// The same symbols with new exponents.
    pub fn map_exponents(&self, map: impl Fn(Symbol, u32) -> u32) -> Self {
        let mut powers = SmallVec::new();
        for &(symbol, exponent) in self.powers.as_slice() {
            let exponent = map(symbol as Symbol, exponent);
            if exponent > 0 {
                powers.push((symbol, exponent));
            }
        }
        Self { powers }
    }
}
