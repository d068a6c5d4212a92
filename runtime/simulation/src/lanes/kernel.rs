//! The compiled step of a program, which the macros generate.

use super::column::Column;
use super::inputs::Inputs;
use super::isa::{Isa, vectorized};
use super::lane::Lane;
use super::leap::Leap;
use super::masked::is_masked;
use crate::number::Ball;

/// One step of a program, laid out as its [`Layout`](prob_loop_code::Layout) says.
pub trait Kernel {
    /// The number of tests in the guard, each of which has a margin.
    const TESTS: usize;
    /// Whether to compile it for plain `f64`, which a program in whole numbers never runs in.
    const MAY_BE_PLAIN: bool;

    /// The parts of the step, in order.
    fn parts<T: Lane>() -> &'static [CompiledPart<T>];

    /// Several steps at once, for a loop that can take them so.
    fn leap<T: Lane>() -> Option<Leap<T>> {
        None
    }
}

/// What a step does between two of its sampled draws.
pub trait Part {
    /// How many of them come before it.
    const DRAWS: usize;

    /// Does it in the first lanes, and sets their status.
    ///
    /// If it `is_masked`, each lane goes through every block, as in a vector. The result is the same.
    fn run<T: Lane, const N: usize>(
        state: &mut [Column<T, N>],
        random: &[Column<T, N>],
        inputs: &Inputs<'_, T>,
        generators: &mut [Column<u32, N>; 4],
        status: &mut Column<u32, N>,
        lanes: usize,
        is_masked: bool,
    );
}

/// A [`Part`] compiled for one kind of number.
#[derive(Clone, Copy)]
pub struct CompiledPart<T> {
    pub(super) draws: usize,
    pub(super) many: RunMany<T>,
    pub(super) one: RunOne<T>,
}

type RunMany<T> = fn(
    Isa,
    &mut [Column<T>],
    &[Column<T>],
    &Inputs<'_, T>,
    &mut [Column<u32>; 4],
    &mut Column<u32>,
    usize,
);
type RunOne<T> = fn(
    &mut [Column<T, 1>],
    &[Column<T, 1>],
    &Inputs<'_, T>,
    &mut [Column<u32, 1>; 4],
    &mut Column<u32, 1>,
);

impl<T: Lane> CompiledPart<T> {
    /// Compiles it.
    pub const fn of<P: Part>() -> Self {
        Self {
            draws: P::DRAWS,
            many: many::<P, T>,
            one: |state, random, inputs, generators, status| {
                P::run(state, random, inputs, generators, status, 1, false);
            },
        }
    }
}

/// A kernel compiled for one kind of number.
#[derive(Clone, Copy)]
pub(crate) struct Compiled<T: 'static> {
    pub parts: &'static [CompiledPart<T>],
    pub leap: Option<Leap<T>>,
    pub tests: usize,
}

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
            Compiled { parts: K::parts(), leap: K::leap(), tests: K::TESTS }
        }
        Self {
            short: compiled::<K, _>(),
            long: compiled::<K, _>(),
            // Balls spend their time on arithmetic, which a leap does not save.
            ball: Compiled { parts: K::parts(), leap: None, tests: K::TESTS },
            plain: if K::MAY_BE_PLAIN { Some(compiled::<K, _>()) } else { None },
        }
    }
}

vectorized! {
    fn many<P: Part, T: Lane>(
        state: &mut [Column<T>],
        random: &[Column<T>],
        inputs: &Inputs<'_, T>,
        generators: &mut [Column<u32>; 4],
        status: &mut Column<u32>,
        lanes: usize,
    ) {
        P::run(state, random, inputs, generators, status, lanes, is_masked(lanes));
    }
}
