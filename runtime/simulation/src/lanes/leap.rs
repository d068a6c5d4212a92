//! Several steps of a compiled loop at once, so that its variables stay in registers between them.
//!
//! That takes a loop whose chances are all [tosses](super::tosses), since a random coefficient is then
//! one of two numbers. A run that stops goes on with the others, but keeps the state in which it stopped.

use std::array;

use super::branches::either;
use super::column::Column;
use super::inputs::Inputs;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::chance::{IterationSources, TOSSES};
use crate::number::select;
use prob_loop_code::{Coefficient, DOUBTFUL, ENDED};

/// From this bit on, the status after a leap holds the number of its steps that the run did not take.
pub(super) const MISSED: u32 = 8;

/// The step of a Prob-solvable loop with `V` lasting variables and `R` random coefficients.
pub trait Step<const V: usize, const R: usize> {
    /// The columns of those variables, in ascending order.
    const LASTING: [usize; V];
    /// The number of constants.
    const CONSTANTS: usize;
    /// The number of tests in the guard.
    const TESTS: usize;

    /// Takes the step, and says whether the guard holds and whether anything is in doubt.
    fn step<T: Lane>(values: &mut [T; V], random: &[T; R], inputs: &Inputs<'_, T>) -> (bool, bool);
}

/// A [`Step`] compiled into leaps, for one kind of number.
#[derive(Clone, Copy)]
pub struct Leap<T> {
    /// Takes [`TOSSES`] steps in the first lanes, and sets their status.
    pub(super) run: Run<T>,
}

type Run<T> = fn(Isa, &mut [Column<T>], &Random<'_, T>, &Inputs<'_, T>, &mut Column<u32>, usize);

/// What decides the random coefficients of a leap.
pub(super) struct Random<'a, T> {
    pub coefficients: &'a [Coefficient<T>],
    pub chances: &'a IterationSources,
    pub picks: &'a [Column<u32>],
    pub iteration: u64,
}

/// A random coefficient, and the bit of the picks that decides it in each step.
struct Toss<'a, T> {
    values: [T; 2],
    picks: &'a Column<u32>,
    bits: [u32; TOSSES],
}

impl<T: Lane> Random<'_, T> {
    fn toss(&self, index: usize) -> Toss<'_, T> {
        let (choice, values) = match self.coefficients[index] {
            Coefficient::Chosen(choice, ref values) => (choice, [values[0], values[1]]),
            // The values of parameters can make both branches alike.
            Coefficient::Fixed(value) => (0, [value; 2]),
            Coefficient::Drawn(..) => unreachable!("a loop with draws has no tosses"),
        };
        let bit = |step| 1 << self.chances.field(choice, self.iteration + step as u64).shift;
        Toss { values, picks: &self.picks[choice], bits: array::from_fn(bit) }
    }
}

impl<T: Lane> Leap<T> {
    /// Compiles it.
    pub fn of<S: Step<V, R>, const V: usize, const R: usize>() -> Self {
        let run: Run<T> = |isa, state, random, inputs, status, lanes| {
            let tosses = array::from_fn(|index| random.toss(index));
            leap::<S, T, V, R>(isa, state, &tosses, inputs, status, lanes);
        };
        Self { run }
    }
}

/// Runs a block for each step of a leap. Only a loop with no other inside it is vectorised, so the steps
/// are written out, except where that would only be slow to compile.
macro_rules! for_steps {
    ($step:ident => $body:block) => {
        const { assert!(TOSSES == 8) };
        #[cfg(debug_assertions)]
        for_lanes!($step < TOSSES => $body);
        #[cfg(not(debug_assertions))]
        super::isa::written_out!($step in [0, 1, 2, 3, 4, 5, 6, 7] => $body);
    };
}

vectorized! {
    fn leap<S: Step<V, R>, T: Lane; V, R>(
        state: &mut [Column<T>],
        tosses: &[Toss<'_, T>; R],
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
            for_lanes!(index < R => { picks[index] = tosses[index].picks.0[lane]; });
            let (mut goes_on, mut is_doubtful, mut missed) = (true, false, 0);
            for_steps!(step => {
                for_lanes!(index < R => {
                    let toss = &tosses[index];
                    random[index] = either(&toss.values, picks[index], toss.bits[step]);
                });
                // No step waits for the guard before it. A doubt after the end only hands the run on.
                let (holds, doubt) = S::step(&mut values, &random, inputs);
                for_lanes!(index < V => { kept[index] = select(goes_on, values[index], kept[index]); });
                missed = select(goes_on, (TOSSES - 1 - step) as u32, missed);
                goes_on &= holds;
                is_doubtful |= doubt;
            });
            for_lanes!(index < V => { state[S::LASTING[index]].0[lane] = kept[index]; });
            let reason = select(is_doubtful, DOUBTFUL, select(goes_on, 0, ENDED));
            status.0[lane] = reason | missed << MISSED;
        });
    }
}
