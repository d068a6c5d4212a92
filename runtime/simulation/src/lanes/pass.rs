//! Evaluates the polynomials of a *pass*, the code from one step to the next, for all runs of a
//! batch. Each operation is applied to a whole *column*, the values of a variable in all those
//! runs, which spreads the cost of interpreting over them.

use super::branch_values::{choose, take_branch};
use super::column::Column;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::chance::IterationSources;
use prob_loop_code::{Coefficient, Term, power};

/// One pass over the first lanes, with the choices and draws that a Prob-solvable loop has made for
/// it.
pub(super) struct Pass<'a, T> {
    pub isa: Isa,
    pub lanes: usize,
    pub iteration: u64,
    pub sources: &'a IterationSources,
    pub picks: &'a [Column<u32>],
    pub draws: &'a [Column<T>],
}

/// Columns for intermediate results.
pub(super) type Scratch<T> = [Column<T>; 3];

/// The sum of the first terms of a polynomial.
#[derive(Clone, Copy)]
pub(super) enum PartialSum<T> {
    Empty,
    /// The same in every lane.
    Number(T),
    /// The sum is in the output column.
    Column,
}

impl<T: Lane> Pass<'_, T> {
    /// Works out a polynomial in the variables for each lane.
    pub fn operand(
        &self,
        terms: &[Term<Coefficient<T>>],
        state: &[Column<T>],
        out: &mut Column<T>,
        scratch: &mut Scratch<T>,
    ) {
        let sum = self.partial(terms, state, out, scratch);
        self.fill_column(sum, out);
    }

    /// As [`operand`](Self::operand), but a constant fills no column.
    pub fn partial(
        &self,
        terms: &[Term<Coefficient<T>>],
        state: &[Column<T>],
        out: &mut Column<T>,
        [product, rest @ ..]: &mut Scratch<T>,
    ) -> PartialSum<T> {
        let mut sum = PartialSum::Empty;
        for Term { coefficient, powers } in terms {
            sum = if let Coefficient::Fixed(value) = *coefficient {
                self.add_fixed(sum, (value, powers), state, out, product)
            } else {
                let first = if let PartialSum::Empty = sum { &mut *out } else { &mut *product };
                self.coefficient(coefficient, first, rest);
                self.add_term(sum, powers, state, out, product)
            };
        }
        sum
    }

    /// Works out a coefficient for each lane.
    pub fn coefficient(
        &self,
        coefficient: &Coefficient<T>,
        out: &mut Column<T>,
        [sum, term]: &mut [Column<T>; 2],
    ) {
        let (isa, lanes) = (self.isa, self.lanes);
        let picks =
            |choice: usize| (&self.picks[choice], self.sources.field(choice, self.iteration));
        match coefficient {
            Coefficient::Fixed(value) => fill(isa, *value, out, lanes),
            Coefficient::Chosen(choice, values) => {
                let (picks, field) = picks(*choice);
                choose(isa, picks, field, values, isa.blends(), out, lanes);
            }
            Coefficient::Drawn(choice, sums) => {
                self.sum(&sums[0], self.draws, out, term);
                for (branch, terms) in (0..).zip(sums).skip(1) {
                    let (picks, field) = picks(choice.expect("several branches have a choice"));
                    self.sum(terms, self.draws, sum, term);
                    take_branch(isa, picks, field, branch, sum, out, lanes);
                }
            }
        }
    }

    /// Works out a polynomial with fixed coefficients.
    pub fn sum(
        &self,
        terms: &[Term<T>],
        bases: &[Column<T>],
        out: &mut Column<T>,
        scratch: &mut Column<T>,
    ) {
        let mut sum = PartialSum::Empty;
        for term in terms {
            sum = self.add_fixed(sum, (term.coefficient, &term.powers), bases, out, scratch);
        }
        self.fill_column(sum, out);
    }

    /// Puts a sum into its column.
    fn fill_column(&self, sum: PartialSum<T>, out: &mut Column<T>) {
        match sum {
            PartialSum::Empty => fill(self.isa, T::ZERO, out, self.lanes),
            PartialSum::Number(number) => fill(self.isa, number, out, self.lanes),
            PartialSum::Column => {}
        }
    }

    /// Adds a term with a fixed coefficient to a sum.
    fn add_fixed(
        &self,
        sum: PartialSum<T>,
        (value, powers): (T, &[(usize, u32)]),
        bases: &[Column<T>],
        out: &mut Column<T>,
        product: &mut Column<T>,
    ) -> PartialSum<T> {
        match (sum, powers) {
            (PartialSum::Empty, []) => PartialSum::Number(value),
            (_, &[(base, exponent @ (1 | 2))]) => {
                add_power(self.isa, sum, value, &bases[base], exponent == 2, out, self.lanes);
                PartialSum::Column
            }
            _ => {
                let first = if let PartialSum::Empty = sum { &mut *out } else { &mut *product };
                fill(self.isa, value, first, self.lanes);
                self.add_term(sum, powers, bases, out, product)
            }
        }
    }

    /// Adds a term whose coefficient is in `product`, or in `out` if it is the first term.
    fn add_term(
        &self,
        sum: PartialSum<T>,
        powers: &[(usize, u32)],
        bases: &[Column<T>],
        out: &mut Column<T>,
        product: &mut Column<T>,
    ) -> PartialSum<T> {
        let is_first = matches!(sum, PartialSum::Empty);
        for &(base, exponent) in powers {
            let product = if is_first { &mut *out } else { &mut *product };
            multiply(self.isa, &bases[base], exponent, product, self.lanes);
        }
        if !is_first {
            self.fill_column(sum, out);
            add(self.isa, product, out, self.lanes);
        }
        PartialSum::Column
    }
}

vectorized! {
    fn fill<T: Lane>(value: T, out: &mut Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { out.0[lane] = value; });
    }

    fn add<T: Lane>(term: &Column<T>, sum: &mut Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { sum.0[lane] = sum.0[lane].plus(term.0[lane]); });
    }

    /// Adds a multiple of `base`, or of its square, to a sum.
    fn add_power<T: Lane>(
        sum: PartialSum<T>,
        factor: T,
        base: &Column<T>,
        is_square: bool,
        out: &mut Column<T>,
        lanes: usize,
    ) {
        macro_rules! set {
            ($lane:ident, $term:ident => $value:expr) => {{
                for_lanes!($lane < lanes => {
                    let x = base.0[$lane];
                    let $term = factor.times(if is_square { x.times(x) } else { x });
                    out.0[$lane] = $value;
                });
            }};
        }
        match sum {
            PartialSum::Empty => set!(lane, term => term),
            PartialSum::Number(number) => set!(lane, term => number.plus(term)),
            PartialSum::Column => set!(lane, term => out.0[lane].plus(term)),
        }
    }

    fn multiply<T: Lane>(base: &Column<T>, exponent: u32, product: &mut Column<T>, lanes: usize) {
        macro_rules! multiply_by {
            ($x:ident => $factor:expr) => {{
                for_lanes!(lane < lanes => {
                    let $x = base.0[lane];
                    product.0[lane] = product.0[lane].times($factor);
                });
            }};
        }
        match exponent {
            1 => multiply_by!(x => x),
            2 => multiply_by!(x => x.times(x)),
            _ => multiply_by!(x => power(&x, exponent, |left, right| left.times(*right))),
        }
    }
}
