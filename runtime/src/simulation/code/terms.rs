//! The parts of code.

use crate::algebra::Symbol;
use crate::model::Relation;

/// The start, the body and the guard of a loop, over numbers of type `T`.
#[derive(Clone, Debug)]
pub struct Code<T> {
    /// Gives the variables their first values.
    pub start: Vec<Update<Coefficient<T>>>,
    /// One iteration.
    pub body: Vec<Update<Coefficient<T>>>,
    /// What must hold for another iteration.
    pub guard: Vec<Test<T>>,
}

/// Gives a variable the value of a polynomial in the variables.
#[derive(Clone, Debug)]
pub struct Update<C> {
    /// The variable.
    pub target: Symbol,
    /// Its new value.
    pub value: Vec<Term<C>>,
}

/// Compares a polynomial in the variables with 0.
#[derive(Clone, Debug)]
pub struct Test<C> {
    /// The polynomial.
    pub value: Vec<Term<C>>,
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

/// A coefficient of an update. Choices and draws are numbered within the start or the body.
#[derive(Clone, Debug)]
pub enum Coefficient<T> {
    /// The same in every iteration.
    Fixed(T),
    /// A number for each branch of a choice.
    Chosen(usize, Vec<T>),
    /// A polynomial in the draws for each branch of a choice, or one if there is no choice.
    Drawn(Option<usize>, Vec<Vec<Term<T>>>),
}

impl<T> Code<T> {
    /// The same code over other numbers.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Code<U> {
        let block = |updates: &[Update<Coefficient<T>>]| {
            let update = |update: &Update<Coefficient<T>>| Update {
                target: update.target,
                value: map_terms(&update.value, |term| term.coefficient.map(&convert)),
            };
            updates.iter().map(update).collect()
        };
        let guard = self.guard.iter().map(|test| Test {
            value: map_terms(&test.value, |term| convert(&term.coefficient)),
            relation: test.relation,
        });
        Code { start: block(&self.start), body: block(&self.body), guard: guard.collect() }
    }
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
                let sum = |sum: &Vec<Term<T>>| map_terms(sum, |term| convert(&term.coefficient));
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
pub fn map_terms<C, D>(terms: &[Term<C>], convert: impl Fn(&Term<C>) -> D) -> Vec<Term<D>> {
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
