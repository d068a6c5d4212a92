//! Evaluating polynomials a column at a time, which spreads the cost of interpreting over all lanes.

use super::column::Column;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::chance::{Chances, Field};
use prob_loop_runtime::code::{Coefficient, Term, power};

/// The first lanes in one pass, once the dice of a Prob-solvable loop are rolled.
pub(super) struct Pass<'a, T> {
    pub isa: Isa,
    pub lanes: usize,
    pub iteration: u64,
    pub chances: &'a Chances,
    pub picks: &'a [Column<u32>],
    pub draws: &'a [Column<T>],
}

/// Room for the results along the way.
pub(super) type Scratch<T> = [Column<T>; 3];

impl<T: Lane> Pass<'_, T> {
    /// Works out a polynomial in the variables for each lane.
    pub fn operand(
        &self,
        terms: &[Term<Coefficient<T>>],
        state: &[Column<T>],
        out: &mut Column<T>,
        [product, rest @ ..]: &mut Scratch<T>,
    ) {
        if terms.is_empty() {
            fill(self.isa, T::ZERO, out, self.lanes);
        }
        for (index, Term { coefficient, powers }) in terms.iter().enumerate() {
            if let Coefficient::Fixed(value) = *coefficient {
                self.add_fixed(index, (value, powers), state, out, product);
            } else {
                self.coefficient(coefficient, if index == 0 { out } else { product }, rest);
                self.add_term(index, powers, state, out, product);
            }
        }
    }

    /// Works out a coefficient for each lane.
    pub fn coefficient(
        &self,
        coefficient: &Coefficient<T>,
        out: &mut Column<T>,
        [sum, term]: &mut [Column<T>; 2],
    ) {
        let (isa, lanes) = (self.isa, self.lanes);
        let picks = |choice: usize| {
            (&self.picks[choice], self.chances.choices[choice].field(self.iteration))
        };
        match coefficient {
            Coefficient::Fixed(value) => fill(isa, *value, out, lanes),
            Coefficient::Chosen(choice, values) => {
                let (picks, field) = picks(*choice);
                choose(isa, picks, field, values, isa.blends(), out, lanes);
            }
            Coefficient::Drawn(choice, sums) => {
                self.drawn(&sums[0], out, term);
                for (branch, terms) in (0..).zip(sums).skip(1) {
                    let (picks, field) = picks(choice.expect("several branches have a choice"));
                    self.drawn(terms, sum, term);
                    take_branch(isa, picks, field, branch, sum, out, lanes);
                }
            }
        }
    }

    /// A polynomial in the draws. Most are one draw with a location and a scale.
    fn drawn(&self, terms: &[Term<T>], out: &mut Column<T>, scratch: &mut Column<T>) {
        let (isa, lanes, draws) = (self.isa, self.lanes, self.draws);
        if let [location, scale] = terms
            && let ([], &[(draw, 1)]) = (&location.powers[..], &scale.powers[..])
        {
            affine(isa, location.coefficient, scale.coefficient, &draws[draw], out, lanes);
        } else {
            self.sum(terms, draws, out, scratch);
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
        if terms.is_empty() {
            fill(self.isa, T::ZERO, out, self.lanes);
        }
        for (index, term) in terms.iter().enumerate() {
            self.add_fixed(index, (term.coefficient, &term.powers), bases, out, scratch);
        }
    }

    /// Adds the term with this index to a sum. The first replaces it.
    fn add_fixed(
        &self,
        index: usize,
        (value, powers): (T, &[(usize, u32)]),
        bases: &[Column<T>],
        sum: &mut Column<T>,
        product: &mut Column<T>,
    ) {
        if let [(base, 1)] = *powers {
            return add_multiple(self.isa, index == 0, value, &bases[base], sum, self.lanes);
        }
        fill(self.isa, value, if index == 0 { sum } else { product }, self.lanes);
        self.add_term(index, powers, bases, sum, product);
    }

    /// The same for a term whose coefficient is in `product`, or for the first in `sum`.
    fn add_term(
        &self,
        index: usize,
        powers: &[(usize, u32)],
        bases: &[Column<T>],
        sum: &mut Column<T>,
        product: &mut Column<T>,
    ) {
        for &(base, exponent) in powers {
            let out = if index == 0 { &mut *sum } else { &mut *product };
            multiply(self.isa, &bases[base], exponent, out, self.lanes);
        }
        if index > 0 {
            add(self.isa, product, sum, self.lanes);
        }
    }
}

vectorized! {
    fn fill<T: Lane>(value: T, out: &mut Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { out.0[lane] = value; });
    }

    fn affine<T: Lane>(location: T, scale: T, draw: &Column<T>, out: &mut Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { out.0[lane] = location.plus(scale.times(draw.0[lane])); });
    }

    fn add<T: Lane>(term: &Column<T>, sum: &mut Column<T>, lanes: usize) {
        for_lanes!(lane < lanes => { sum.0[lane] = sum.0[lane].plus(term.0[lane]); });
    }

    fn add_multiple<T: Lane>(
        is_first: bool,
        factor: T,
        base: &Column<T>,
        sum: &mut Column<T>,
        lanes: usize,
    ) {
        if is_first {
            for_lanes!(lane < lanes => { sum.0[lane] = factor.times(base.0[lane]); });
        } else {
            for_lanes!(lane < lanes => { sum.0[lane] = sum.0[lane].plus(factor.times(base.0[lane])); });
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

    fn choose<T: Lane>(
        picks: &Column<u32>,
        field: Field,
        values: &[T],
        blends: bool,
        out: &mut Column<T>,
        lanes: usize,
    ) {
        if let [first, second] = *values {
            let bit = 1 << field.shift;
            for_lanes!(lane < lanes => {
                out.0[lane] = if picks.0[lane] & bit == 0 { first } else { second };
            });
        } else if values.len() > 16 || size_of::<T>() > 4 || !blends {
            // A lane that is not in use may hold any picks.
            let last = values.len() - 1;
            for_lanes!(lane < lanes => {
                out.0[lane] = values[(field.of(picks.0[lane]) as usize).min(last)];
            });
        } else {
            match values.len().next_multiple_of(4) {
                4 => blend::<T, 4>(picks, field, values, out, lanes),
                8 => blend::<T, 8>(picks, field, values, out, lanes),
                12 => blend::<T, 12>(picks, field, values, out, lanes),
                _ => blend::<T, 16>(picks, field, values, out, lanes),
            }
        }
    }

    fn take_branch<T: Lane>(
        picks: &Column<u32>,
        field: Field,
        branch: u32,
        values: &Column<T>,
        out: &mut Column<T>,
        lanes: usize,
    ) {
        for_lanes!(lane < lanes => {
            let (new, old) = (values.0[lane], out.0[lane]);
            out.0[lane] = if field.of(picks.0[lane]) == branch { new } else { old };
        });
    }
}

/// Chooses among at most `N` values by masks, which vectors do faster than they look up a table.
#[inline(always)]
fn blend<T: Lane, const N: usize>(
    picks: &Column<u32>,
    field: Field,
    values: &[T],
    out: &mut Column<T>,
    lanes: usize,
) {
    let values: [T; N] = std::array::from_fn(|index| values[index.min(values.len() - 1)]);
    for_lanes!(lane < lanes => {
        let branch = field.of(picks.0[lane]);
        let mut chosen = T::ZERO;
        for_lanes!(index < N => {
            chosen = chosen.plus(if branch == index as u32 { values[index] } else { T::ZERO });
        });
        out.0[lane] = chosen;
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::column::LANES;

    /// A debug build never blends, so only this test does there.
    #[test]
    fn blending_picks_the_value_of_the_branch() {
        for count in 3..=17 {
            let values: Vec<i32> = (0..count as i32).map(|branch| 7 - 3 * branch).collect();
            let picks = Column(std::array::from_fn(|lane| ((lane % count) << 16 | 1) as u32));
            let (field, mut out) = (Field { shift: 16, mask: 0xffff }, Column::of(0));
            choose(Isa::detect(), &picks, field, &values, true, &mut out, LANES);
            assert_eq!(out.0, std::array::from_fn(|lane| values[lane % count]));
        }
    }
}
