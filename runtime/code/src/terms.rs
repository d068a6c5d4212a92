//! Polynomials, as sums of terms.

use prob_loop_model::checked::Relation;

/// A polynomial.
pub type Sum<C> = Vec<Term<C>>;

/// Compares a polynomial in the variables with 0.
#[derive(Clone, Debug)]
pub struct Test<C> {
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
/// Only a Prob-solvable loop has random ones. It makes all the choices and draws of its start or its
/// body beforehand, and numbers them within that block.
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
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Coefficient<U> {
        match self {
            Self::Fixed(value) => Coefficient::Fixed(convert(value)),
            Self::Chosen(choice, values) => {
                Coefficient::Chosen(*choice, values.iter().map(convert).collect())
            }
            Self::Drawn(choice, sums) => {
                let sum = |sum: &Sum<T>| map_terms(sum, |term| convert(&term.coefficient));
                Coefficient::Drawn(*choice, sums.iter().map(sum).collect())
            }
        }
    }

    /// The numbers in all branches, each with the powers of draws that it multiplies.
    pub fn parts(&self) -> Vec<(&T, &[(usize, u32)])> {
        match self {
            Self::Fixed(value) => vec![(value, &[])],
            Self::Chosen(_, values) => values.iter().map(|value| (value, &[][..])).collect(),
            Self::Drawn(_, sums) => {
                sums.iter().flatten().map(|term| (&term.coefficient, &term.powers[..])).collect()
            }
        }
    }
}

/// The same powers with new coefficients.
pub fn map_terms<C, D>(terms: &[Term<C>], convert: impl Fn(&Term<C>) -> D) -> Sum<D> {
    let term = |term: &Term<C>| Term { coefficient: convert(term), powers: term.powers.clone() };
    terms.iter().map(term).collect()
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
