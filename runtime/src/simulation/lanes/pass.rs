//! Evaluating code a column at a time, which spreads the cost of interpreting over all lanes.

use super::column::{Column, DOUBTFUL, ENDED};
use super::dice::LaneDice;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::model::Relation;
use crate::simulation::chance::{Chances, Field};
use crate::simulation::code::{Coefficient, Term, Test, Update, power};

/// The first lanes in one iteration, once their dice are rolled.
pub(super) struct Pass<'a, T> {
    pub isa: Isa,
    pub lanes: usize,
    pub iteration: u64,
    pub chances: &'a Chances,
    pub dice: &'a LaneDice<T>,
}

/// Room for the results along the way.
pub(super) type Scratch<T> = [Column<T>; 4];

impl<T: Lane> Pass<'_, T> {
    /// Runs the updates and then the guard, as a kernel does.
    pub fn step(
        &self,
        (updates, guard): (&[Update<Coefficient<T>>], &[Test<T>]),
        (limit, margins): (T, &[f64]),
        state: &mut [Column<T>],
        status: &mut Column<u32>,
        [sum, term, rest @ ..]: &mut Scratch<T>,
    ) {
        status.0[..self.lanes].fill(0);
        for update in updates {
            self.sum(&update.value, state, sum, term, |c, out| self.coefficient(c, out, rest));
            store(self.isa, sum, limit, &mut state[update.target], status, self.lanes);
        }
        for (test, &margin) in guard.iter().zip(margins) {
            self.sum(&test.value, state, sum, term, |&c, out| fill(self.isa, c, out, self.lanes));
            compare(self.isa, sum, test.relation, margin, status, self.lanes);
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
            (&self.dice.picks[choice], self.chances.choices[choice].field(self.iteration))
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
        let (isa, lanes, draws) = (self.isa, self.lanes, &self.dice.draws);
        if let [location, scale] = terms
            && let ([], &[(draw, 1)]) = (&location.powers[..], &scale.powers[..])
        {
            affine(isa, location.coefficient, scale.coefficient, &draws[draw], out, lanes);
        } else {
            self.sum(terms, draws, out, scratch, |&value, out| fill(isa, value, out, lanes));
        }
    }

    fn sum<C>(
        &self,
        terms: &[Term<C>],
        bases: &[Column<T>],
        sum: &mut Column<T>,
        scratch: &mut Column<T>,
        mut coefficient: impl FnMut(&C, &mut Column<T>),
    ) {
        let mut product = |term: &Term<C>, out: &mut Column<T>| {
            coefficient(&term.coefficient, out);
            for &(base, exponent) in &term.powers {
                multiply(self.isa, &bases[base], exponent, out, self.lanes);
            }
        };
        let Some((first, rest)) = terms.split_first() else {
            return fill(self.isa, T::ZERO, sum, self.lanes);
        };
        product(first, sum);
        for term in rest {
            product(term, scratch);
            add(self.isa, scratch, sum, self.lanes);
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

    fn store<T: Lane>(
        values: &Column<T>,
        limit: T,
        variable: &mut Column<T>,
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        for_lanes!(lane < lanes => {
            variable.0[lane] = values.0[lane];
            status.0[lane] |= if values.0[lane].escapes(limit) { DOUBTFUL } else { 0 };
        });
    }

    fn compare<T: Lane>(
        values: &Column<T>,
        relation: Relation,
        margin: f64,
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        macro_rules! compare_by {
            ($holds:ident) => {{
                for_lanes!(lane < lanes => {
                    let value = values.0[lane];
                    let ended = if value.$holds() { 0 } else { ENDED };
                    status.0[lane] |= if value.has_sign(margin) { ended } else { DOUBTFUL };
                });
            }};
        }
        match relation {
            Relation::Positive => compare_by!(positive),
            Relation::NonNegative => compare_by!(non_negative),
            Relation::NonZero => compare_by!(non_zero),
        }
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
    use crate::simulation::lanes::column::LANES;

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
