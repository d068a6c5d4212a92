//! Polynomials as sums of terms in a fixed order, over any number type. Floating-point results
//! depend on that order, so fixing it makes interpreted and compiled code round alike.

use prob_loop_model::checked::Relation;

/// A polynomial.
pub type Sum<C> = Vec<Term<C>>;

/// Compares a polynomial in the variables with 0.
#[derive(Clone, Debug)]
pub struct GuardTest<C> {
    /// The polynomial.
    pub value: Sum<C>,
    /// What must hold of it.
    pub relation: Relation,
}

/// A coefficient times powers of variables, or of draws.
#[derive(Clone, Debug)]
pub struct Term<C> {
    /// The first factor.
    pub coefficient: C,
    /// The other factors, each an index and an exponent.
    pub powers: Vec<(usize, u32)>,
}

/// A coefficient in a block.
///
/// Only a Prob-solvable loop has random coefficients. It makes all the choices and draws of its
/// start or its body beforehand, and numbers them within that block.
#[derive(Clone, Debug)]
pub enum Coefficient<T> {
    /// The same in every iteration.
    Fixed(T),
    /// A number for each branch of a choice.
    Chosen(usize, Vec<T>),
    /// A polynomial in the draws for each branch of a choice, or one if there is no choice.
    Drawn(Option<usize>, Vec<Sum<T>>),
}

impl<T> Coefficient<T> {
    /// The same coefficient over other numbers.
    pub fn map<U>(&self, convert: &dyn Fn(&T) -> U) -> Coefficient<U> {
        match self {
            Self::Fixed(value) => Coefficient::Fixed(convert(value)),
            Self::Chosen(choice, values) => {
                Coefficient::Chosen(*choice, map_slice(values, convert))
            }
            Self::Drawn(choice, sums) => {
                let sum = |sum: &Sum<T>| map_terms(sum, |term| convert(&term.coefficient));
                Coefficient::Drawn(*choice, map_slice(sums, sum))
            }
        }
    }

    /// The numbers in all branches, each with the powers of draws that it multiplies.
    pub fn parts(&self) -> Vec<(&T, &[(usize, u32)])> {
        match self {
            Self::Fixed(value) => vec![(value, &[])],
            Self::Chosen(_, values) => map_slice(values, |value| (value, &[][..])),
            Self::Drawn(_, sums) => {
                let mut parts = Vec::new();
                for sum in sums {
                    for term in sum {
                        parts.push((&term.coefficient, &term.powers[..]));
                    }
                }
                parts
            }
        }
    }
}

/// The same powers with new coefficients.
pub fn map_terms<C, D>(terms: &[Term<C>], convert: impl Fn(&Term<C>) -> D) -> Sum<D> {
    let mut mapped = Vec::with_capacity(terms.len());
    for term in terms {
        mapped.push(Term { coefficient: convert(term), powers: term.powers.clone() });
    }
    mapped
}

/// Converts each item of a slice.
///
/// Code is converted to many number types, and each `map` with `collect` would compile to a dozen
/// functions for each type.
pub fn map_slice<'a, A, B>(items: &'a [A], mut convert: impl FnMut(&'a A) -> B) -> Vec<B> {
    let mut mapped = Vec::with_capacity(items.len());
    for item in items {
        mapped.push(convert(item));
    }
    mapped
}

/// A positive power by repeated squaring.
#[inline(always)]
pub fn power<T: Clone>(base: &T, exponent: u32, mut times: impl FnMut(&T, &T) -> T) -> T {
    let mut result = base.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = times(&result, &result);
        if exponent >> bit & 1 == 1 {
            result = times(&result, base);
        }
    }
    result
}
