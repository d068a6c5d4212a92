//! The compiled step of a program, which the macros generate.

use super::column::Column;
use super::inputs::Inputs;
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::chance::Generator;
use crate::number::Ball;

/// One step of a program, laid out as its [`Layout`](prob_loop_runtime::code::Layout) says.
pub trait Kernel {
    /// The number of variables.
    const VARIABLES: usize;
    /// The number of random coefficients.
    const RANDOM: usize;
    /// The number of constants.
    const CONSTANTS: usize;
    /// The number of tests in the guard, each of which has a margin.
    const TESTS: usize;
    /// The number of first digits of probabilities.
    const TOPS: usize;
    /// Whether it is a Prob-solvable loop, which leaves the generator alone.
    const IS_LOOP: bool;

    /// Steps one lane, and gives its new status.
    fn step<T: Lane, const N: usize>(
        state: &mut [Column<T, N>],
        random: &[Column<T, N>],
        inputs: &Inputs<'_, T>,
        generator: &mut Generator,
        status: u32,
        lane: usize,
    ) -> u32;
}

/// A kernel compiled for one kind of number.
#[derive(Clone, Copy)]
pub(crate) struct Compiled<T> {
    pub many: StepMany<T>,
    pub one: StepOne<T>,
    pub tests: usize,
}

type StepMany<T> = fn(
    Isa,
    &mut [Column<T>],
    &[Column<T>],
    &Inputs<'_, T>,
    &mut [Column<u32>; 4],
    &mut Column<u32>,
    usize,
);
type StepOne<T> =
    fn(&mut [Column<T, 1>], &[Column<T, 1>], &Inputs<'_, T>, &mut Generator, u32, usize) -> u32;

/// A kernel compiled for every kind of number. Nothing else is compiled in the user's crate.
#[derive(Clone, Copy)]
pub(crate) struct Kernels {
    pub short: Compiled<i32>,
    pub long: Compiled<i64>,
    pub ball: Compiled<Ball>,
    pub plain: Option<Compiled<f64>>,
}

impl Kernels {
    pub fn of<K: Kernel>() -> Self {
        fn compiled<K: Kernel, T: Lane>() -> Compiled<T> {
            Compiled { many: step::<K, T>, one: K::step::<T, 1>, tests: K::TESTS }
        }
        Self {
            short: compiled::<K, _>(),
            long: compiled::<K, _>(),
            ball: compiled::<K, _>(),
            plain: if K::IS_LOOP { Some(compiled::<K, _>()) } else { None },
        }
    }
}

vectorized! {
    fn step<K: Kernel, T: Lane>(
        state: &mut [Column<T>],
        random: &[Column<T>],
        inputs: &Inputs<'_, T>,
        generators: &mut [Column<u32>; 4],
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        // Known lengths spare the loop its bounds checks.
        let (state, random) = (&mut state[..K::VARIABLES], &random[..K::RANDOM]);
        let (constants, margins) = (&inputs.constants[..K::CONSTANTS], &inputs.margins[..K::TESTS]);
        let inputs = &Inputs { constants, margins, tops: &inputs.tops[..K::TOPS], ..*inputs };
        if K::IS_LOOP {
            let generator = &mut Generator([0; 4]);
            for_lanes!(lane < lanes => {
                status.0[lane] = K::step(state, random, inputs, generator, 0, lane);
            });
        } else {
            for_lanes!(lane < lanes, generator of generators => {
                status.0[lane] = K::step(state, random, inputs, generator, status.0[lane], lane);
            });
        }
    }
}
