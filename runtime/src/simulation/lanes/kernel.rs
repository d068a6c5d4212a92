//! The compiled step of a loop, which `prob_loop!` generates.

use super::column::{Column, DOUBTFUL, ENDED};
use super::isa::{Isa, for_lanes, vectorized};
use super::lane::Lane;
use crate::simulation::number::Ball;

/// One iteration of a loop, and its guard, laid out as its [`Layout`](crate::simulation::code::Layout) says.
pub trait Kernel {
    /// The number of variables.
    const VARIABLES: usize;
    /// The number of random coefficients.
    const RANDOM: usize;
    /// The number of constants.
    const CONSTANTS: usize;
    /// The number of tests in the guard, each of which has a margin.
    const TESTS: usize;

    /// Steps one lane. Says whether the guard then holds, and whether anything is in doubt.
    fn step<T: Lane, const N: usize>(
        state: &mut [Column<T, N>],
        random: &[Column<T, N>],
        constants: &[T],
        limits: (T, &[f64]),
        lane: usize,
    ) -> (bool, bool);
}

/// A kernel compiled for one kind of number.
#[derive(Clone, Copy)]
pub(crate) struct Compiled<T> {
    pub many: StepMany<T>,
    pub one: StepOne<T>,
    pub tests: usize,
}

type StepMany<T> =
    fn(Isa, &mut [Column<T>], &[Column<T>], &[T], (T, &[f64]), &mut Column<u32>, usize);
type StepOne<T> =
    fn(&mut [Column<T, 1>], &[Column<T, 1>], &[T], (T, &[f64]), usize) -> (bool, bool);

/// A kernel compiled for every kind of number. Nothing else is compiled in the user's crate.
#[derive(Clone, Copy)]
pub(crate) struct Kernels {
    pub short: Compiled<i32>,
    pub long: Compiled<i64>,
    pub ball: Compiled<Ball>,
    pub plain: Compiled<f64>,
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
            plain: compiled::<K, _>(),
        }
    }
}

vectorized! {
    fn step<K: Kernel, T: Lane>(
        state: &mut [Column<T>],
        random: &[Column<T>],
        constants: &[T],
        limits: (T, &[f64]),
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        // Known lengths spare the loop its bounds checks.
        let (state, random) = (&mut state[..K::VARIABLES], &random[..K::RANDOM]);
        let (constants, limits) = (&constants[..K::CONSTANTS], (limits.0, &limits.1[..K::TESTS]));
        for_lanes!(lane < lanes => {
            let (holds, is_doubtful) = K::step(state, random, constants, limits, lane);
            status.0[lane] = (is_doubtful as u32 * DOUBTFUL) | (!holds as u32 * ENDED);
        });
    }
}
