//! Unrolled steps: several steps of a compiled loop in one pass, so that its variables stay in
//! registers between them.
//!
//! The loop must have only [two-way choices](super::binary_choices) and no draws, so that each
//! random coefficient is one of two numbers. A run that stops is still stepped with the others, but
//! keeps the state in which it stopped.
//!
//! A *pass* here is one sweep over the runs of a batch. A *random coefficient* is one that depends
//! on which branch a choice takes.

use std::array;

use super::branch_values::either;
use super::column::Column;
use super::inputs::Inputs;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::chance::{IterationSources, UNROLLED_STEPS};
use crate::number::select;
use prob_loop_code::{Coefficient, ENDED, UNDECIDED};

/// From this bit on, the status after unrolled steps holds how many of them the run skipped.
pub(super) const SKIPPED_SHIFT: u32 = 8;

/// The step of a Prob-solvable loop with `V` lasting variables and `R` random coefficients.
pub trait LoopStep<const V: usize, const R: usize> {
    /// The columns of the lasting variables, in ascending order.
    const LASTING: [usize; V];
    /// The number of constants.
    const CONSTANTS: usize;
    /// The number of tests in the guard.
    const TESTS: usize;

    /// Takes the step, and says whether the guard holds and whether anything is undecided.
    fn step<T: Lane>(values: &mut [T; V], random: &[T; R], inputs: &Inputs<'_, T>) -> (bool, bool);
}

/// A [`LoopStep`] that is unrolled and compiled for one number type.
#[derive(Clone, Copy)]
pub struct UnrolledSteps<T> {
    /// Takes [`UNROLLED_STEPS`] steps in the first lanes, and sets their status.
    pub(super) run: RunUnrolled<T>,
}

type RunUnrolled<T> =
    fn(Isa, &mut [Column<T>], &RandomInputs<'_, T>, &Inputs<'_, T>, &mut Column<u32>, usize);

/// What decides the random coefficients of the unrolled steps.
pub(super) struct RandomInputs<'a, T> {
    pub coefficients: &'a [Coefficient<T>],
    pub sources: &'a IterationSources,
    pub picks: &'a [Column<u32>],
    pub iteration: u64,
}

/// A random coefficient, and the bit of the picks that decides it in each step.
struct BinaryCoefficient<'a, T> {
    values: [T; 2],
    picks: &'a Column<u32>,
    bits: [u32; UNROLLED_STEPS],
}

impl<T: Lane> RandomInputs<'_, T> {
    fn coefficient(&self, index: usize) -> BinaryCoefficient<'_, T> {
        let (choice, values) = match self.coefficients[index] {
            Coefficient::Chosen(choice, ref values) => (choice, [values[0], values[1]]),
            // The values of parameters can make both branches alike.
            Coefficient::Fixed(value) => (0, [value; 2]),
            Coefficient::Drawn(..) => unreachable!("a loop with draws is not unrolled"),
        };
        let bit = |step| 1 << self.sources.field(choice, self.iteration + step as u64).shift;
        BinaryCoefficient { values, picks: &self.picks[choice], bits: array::from_fn(bit) }
    }
}

impl<T: Lane> UnrolledSteps<T> {
    /// Compiles the step `S`.
    pub fn of<S: LoopStep<V, R>, const V: usize, const R: usize>() -> Self {
        let run: RunUnrolled<T> = |isa, state, random, inputs, status, lanes| {
            let coefficients = array::from_fn(|index| random.coefficient(index));
            run_unrolled::<S, T, V, R>(isa, state, &coefficients, inputs, status, lanes);
        };
        Self { run }
    }
}

/// Runs a block for each unrolled step. Only an innermost loop is vectorised, so a release build
/// writes the steps out. In a debug build that would only be slow to compile.
macro_rules! for_steps {
    ($step:ident => $body:block) => {
        const { assert!(UNROLLED_STEPS == 8) };
        #[cfg(debug_assertions)]
        for_lanes!($step < UNROLLED_STEPS => $body);
        #[cfg(not(debug_assertions))]
        super::isa::written_out!($step in [0, 1, 2, 3, 4, 5, 6, 7] => $body);
    };
}

vectorized! {
    fn run_unrolled<S: LoopStep<V, R>, T: Lane; V, R>(
        state: &mut [Column<T>],
        coefficients: &[BinaryCoefficient<'_, T>; R],
        inputs: &Inputs<'_, T>,
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        // Known lengths spare the loop its bounds checks.
        let state = &mut state[..S::LASTING[V - 1] + 1];
        let (constants, margins) = (&inputs.constants[..S::CONSTANTS], &inputs.margins[..S::TESTS]);
        let inputs = &Inputs { constants, margins, ..*inputs };
        let (mut values, mut kept) = ([T::ZERO; V], [T::ZERO; V]);
        let (mut random, mut picks) = ([T::ZERO; R], [0; R]);
        for_lanes!(lane < lanes => {
            for_lanes!(index < V => { values[index] = state[S::LASTING[index]].0[lane]; });
            for_lanes!(index < R => { picks[index] = coefficients[index].picks.0[lane]; });
            let (mut goes_on, mut is_undecided, mut skipped) = (true, false, 0);
            for_steps!(step => {
                for_lanes!(index < R => {
                    let coefficient = &coefficients[index];
                    random[index] = either(&coefficient.values, picks[index], coefficient.bits[step]);
                });
                // No step waits for the previous guard. If a step after the run's end is undecided,
                // the run is only repeated at the next precision level.
                let (holds, undecided) = S::step(&mut values, &random, inputs);
                for_lanes!(index < V => { kept[index] = select(goes_on, values[index], kept[index]); });
                skipped = select(goes_on, (UNROLLED_STEPS - 1 - step) as u32, skipped);
                goes_on &= holds;
                is_undecided |= undecided;
            });
            for_lanes!(index < V => { state[S::LASTING[index]].0[lane] = kept[index]; });
            let reason = select(is_undecided, UNDECIDED, select(goes_on, 0, ENDED));
            status.0[lane] = reason | skipped << SKIPPED_SHIFT;
        });
    }
}
