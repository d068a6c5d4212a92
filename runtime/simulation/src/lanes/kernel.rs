//! The interface to a kernel: the step of a program as Rust code, which the macros generate.
//!
//! A kernel is generic over the number type. This file instantiates it for each precision level,
//! and keeps the results as function pointers.
//!
//! A *precision level* is one of the number types in which runs are tried. A kernel saves the cost
//! of interpreting, and the pointers let the simulator call it without knowing its type.

use super::arrays::LaneArrays;
use super::column::Column;
use super::inputs::Inputs;
use super::isa::{Isa, vectorized};
use super::lane::Lane;
use super::masked::is_masked;
use super::unrolled::UnrolledSteps;
use crate::number::Ball;

/// One step of a program, laid out as its [`KernelLayout`](prob_loop_code::KernelLayout) says.
pub trait Kernel {
    /// The number of tests in the guard, each of which has a margin.
    const TESTS: usize;
    /// Whether to compile the kernel for plain `f64`, in which a program over integers never runs.
    const MAY_BE_PLAIN: bool;

    /// The parts of the step, in order.
    fn parts<T: Lane>() -> &'static [CompiledPart<T>];

    /// The unrolled steps, for a loop that has them.
    fn unrolled<T: Lane>() -> Option<UnrolledSteps<T>> {
        None
    }
}

/// A stretch of a step that is one loop over lanes.
pub trait KernelPart {
    /// How many of the updates that the simulator interprets come before this part.
    const INTERPRETED: usize;
    /// The last block that has statements in this part.
    const LAST_BLOCK: usize;
    /// Whether this part is a loop without branches. Otherwise it reads and writes entries.
    const IS_VECTORISED: bool;

    /// Runs the part in the first lanes, and sets their status.
    ///
    /// If it `is_masked`, each lane goes through every block, as in a vector. The result is the same.
    #[expect(clippy::too_many_arguments, reason = "separate references are known not to overlap")]
    fn run<T: Lane, const N: usize>(
        state: &mut [Column<T, N>],
        random: &[Column<T, N>],
        inputs: &Inputs<'_, T>,
        generators: &mut [Column<u32, N>; 4],
        status: &mut Column<u32, N>,
        arrays: Option<&mut LaneArrays<T>>,
        lanes: usize,
        is_masked: bool,
    );
}

/// A [`KernelPart`] compiled for one kind of number.
#[derive(Clone, Copy)]
pub struct CompiledPart<T> {
    pub(super) interpreted: usize,
    pub(super) last_block: usize,
    pub(super) is_vectorised: bool,
    pub(super) run_batch: RunBatch<T>,
    pub(super) run_single: RunSingle<T>,
}

type RunBatch<T> = fn(
    Isa,
    &mut [Column<T>],
    &[Column<T>],
    &Inputs<'_, T>,
    &mut [Column<u32>; 4],
    &mut Column<u32>,
    &mut LaneArrays<T>,
    usize,
);
type RunSingle<T> = fn(
    &mut [Column<T, 1>],
    &[Column<T, 1>],
    &Inputs<'_, T>,
    &mut [Column<u32, 1>; 4],
    &mut Column<u32, 1>,
);

impl<T: Lane> CompiledPart<T> {
    /// Compiles the part `P`.
    pub const fn of<P: KernelPart>() -> Self {
        Self {
            interpreted: P::INTERPRETED,
            last_block: P::LAST_BLOCK,
            is_vectorised: P::IS_VECTORISED,
            run_batch: run_part::<P, T>,
            run_single: |state, random, inputs, generators, status| {
                P::run(state, random, inputs, generators, status, None, 1, false);
            },
        }
    }
}

/// A kernel compiled for one kind of number.
#[derive(Clone, Copy)]
pub(crate) struct Compiled<T: 'static> {
    pub parts: &'static [CompiledPart<T>],
    pub unrolled: Option<UnrolledSteps<T>>,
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
            Compiled { parts: K::parts(), unrolled: K::unrolled(), tests: K::TESTS }
        }
        Self {
            short: compiled::<K, _>(),
            long: compiled::<K, _>(),
            // Balls spend their time on arithmetic, which unrolling does not save.
            ball: Compiled { parts: K::parts(), unrolled: None, tests: K::TESTS },
            plain: if K::MAY_BE_PLAIN { Some(compiled::<K, _>()) } else { None },
        }
    }
}

vectorized! {
    #[expect(clippy::too_many_arguments, reason = "those of a kernel")]
    fn run_part<P: KernelPart, T: Lane>(
        state: &mut [Column<T>],
        random: &[Column<T>],
        inputs: &Inputs<'_, T>,
        generators: &mut [Column<u32>; 4],
        status: &mut Column<u32>,
        arrays: &mut LaneArrays<T>,
        lanes: usize,
    ) {
        P::run(state, random, inputs, generators, status, Some(arrays), lanes, is_masked(lanes));
    }
}
