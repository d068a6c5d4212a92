//! Interprets the start or one iteration of a Prob-solvable loop for all runs of a batch, where no
//! macro has compiled it. Its body is straight-line code, so every run takes every update. This
//! saves the masks by which other programs select the runs that are at a block.

use super::branch_values::either;
use super::column::Column;
use super::inputs::Inputs;
use super::isa::{for_lanes, vectorized};
use super::lane::Lane;
use super::masked::by_relation;
use super::pass::{PartialSum, Pass, Scratch};
use crate::number::{Ball, select};
use prob_loop_code::{Coefficient, ENDED, GuardTest, Term, UNDECIDED, Update};
use prob_loop_model::checked::Relation;

/// The columns that the pass works on.
pub(super) struct LoopPass<'a, T> {
    pub pass: Pass<'a, T>,
    pub inputs: Inputs<'a, T>,
    pub state: &'a mut [Column<T>],
    pub status: &'a mut Column<u32>,
    pub sum: &'a mut Column<T>,
    pub scratch: &'a mut Scratch<T>,
}

/// What an update adds to the multiple of its own variable.
enum Addend<'a, T> {
    Number(T),
    /// One of two numbers, by a bit of the picks.
    Either([T; 2], &'a Column<u32>, u32),
    Column(&'a Column<T>),
}

impl<T: Lane> LoopPass<'_, T> {
    pub fn run(mut self, updates: &[Update<Coefficient<T>>], guard: &[GuardTest<T>]) {
        let (isa, lanes, mut is_out_of_range) = (self.pass.isa, self.pass.lanes, false);
        for update in updates {
            is_out_of_range |= self.update(update);
        }
        if guard.is_empty() {
            self.status.0[..lanes].fill(0);
        }
        for (index, test) in guard.iter().enumerate() {
            self.test(test, index);
        }
        if !is_out_of_range {
            return;
        }
        for update in updates {
            mark_out_of_range(
                isa,
                &self.state[update.target],
                self.inputs.limit,
                self.status,
                lanes,
            );
        }
    }

    /// Applies an update, and says whether its variable is out of range in any lane.
    fn update(&mut self, update: &Update<Coefficient<T>>) -> bool {
        let Self { pass, inputs, state, sum, scratch, .. } = self;
        let (terms, target) = (&update.value()[..], update.target);
        // Most updates end with a multiple of their own variable, which is worked out in place.
        if let [rest @ .., Term { coefficient: Coefficient::Fixed(factor), powers }] = terms
            && let [(symbol, 1)] = powers[..]
            && symbol == target
        {
            let rest = match rest {
                [Term { coefficient: Coefficient::Chosen(choice, values), powers }]
                    if powers.is_empty() && values.len() == 2 =>
                {
                    let bit = 1 << pass.sources.field(*choice, pass.iteration).shift;
                    Addend::Either([values[0], values[1]], &pass.picks[*choice], bit)
                }
                _ => match pass.partial(rest, state, sum, scratch) {
                    PartialSum::Empty => Addend::Number(T::ZERO),
                    PartialSum::Number(number) => Addend::Number(number),
                    PartialSum::Column => Addend::Column(sum),
                },
            };
            accumulate(pass.isa, &rest, *factor, &mut state[target], inputs.limit, pass.lanes)
        } else {
            pass.operand(terms, state, sum, scratch);
            assign(pass.isa, sum, &mut state[target], inputs.limit, pass.lanes)
        }
    }

    fn test(&mut self, GuardTest { value, relation }: &GuardTest<T>, index: usize) {
        let Self { pass, inputs, state, status, sum, scratch } = self;
        let (offset, rest) = match &value[..] {
            [first, rest @ ..] if first.powers.is_empty() => (first.coefficient, rest),
            terms => (T::ZERO, terms),
        };
        // A bound on one variable needs no sum.
        let line = if let [term] = rest
            && let [(symbol, 1)] = term.powers[..]
        {
            (offset, term.coefficient, &state[symbol])
        } else {
            pass.sum(value, state, sum, &mut scratch[0]);
            (T::ZERO, T::from_ball(Ball::exact(1.0)), &**sum)
        };
        let kept = if index == 0 { 0 } else { UNDECIDED };
        guard(pass.isa, line, (*relation, inputs.margins[index]), kept, status, pass.lanes);
    }
}

vectorized! {
    /// Multiplies a variable by `factor`, and adds `rest`.
    fn accumulate<T: Lane>(
        rest: &Addend<'_, T>,
        factor: T,
        variable: &mut Column<T>,
        limit: T,
        lanes: usize,
    ) -> bool {
        let mut is_out_of_range = false;
        macro_rules! adding {
            ($lane:ident => $rest:expr) => {{
                for_lanes!($lane < lanes => {
                    let value = $rest.plus(factor.times(variable.0[$lane]));
                    variable.0[$lane] = value;
                    is_out_of_range |= value.is_out_of_range(limit);
                });
            }};
        }
        match *rest {
            Addend::Number(number) => adding!(lane => number),
            Addend::Either(values, picks, bit) => {
                adding!(lane => either(&values, picks.0[lane], bit))
            }
            Addend::Column(sum) => adding!(lane => sum.0[lane]),
        }
        is_out_of_range
    }

    fn assign<T: Lane>(values: &Column<T>, variable: &mut Column<T>, limit: T, lanes: usize) -> bool {
        let mut is_out_of_range = false;
        for_lanes!(lane < lanes => {
            variable.0[lane] = values.0[lane];
            is_out_of_range |= values.0[lane].is_out_of_range(limit);
        });
        is_out_of_range
    }

    fn mark_out_of_range<T: Lane>(variable: &Column<T>, limit: T, status: &mut Column<u32>, lanes: usize) {
        for_lanes!(lane < lanes => {
            status.0[lane] |= select(variable.0[lane].is_out_of_range(limit), UNDECIDED, 0);
        });
    }

    /// Tests a number plus a multiple of a column. Of each status, the bits `kept` remain.
    fn guard<T: Lane>(
        line: (T, T, &Column<T>),
        test: (Relation, f64),
        kept: u32,
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        let ((offset, factor, values), (relation, margin)) = (line, test);
        macro_rules! guard_by {
            ($holds:ident) => {{
                for_lanes!(lane < lanes => {
                    let value = offset.plus(factor.times(values.0[lane]));
                    let ended = select(value.$holds(), 0, ENDED);
                    status.0[lane] = status.0[lane] & kept | select(value.has_sign(margin), ended, UNDECIDED);
                });
            }};
        }
        by_relation!(relation, guard_by)
    }
}
