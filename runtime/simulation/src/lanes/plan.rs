//! A program prepared for running in SIMD lanes in one number type, such as `i32` or `f64`. It is
//! prepared once, and all threads share it.
//!
//! A plan holds the code in that type, and the *limit* on the variables within which the type
//! computes the code correctly. It also holds the *kernel*, if there is one: the step as Rust code
//! that the macro compiled, with the coefficients that go into its slots.

use super::element::Element;
use super::inputs::Inputs;
use super::kernel::Compiled;
use super::per_lane::PerLaneCode;
use super::unrolled::UnrolledSteps;
use crate::chance::RandomSources;
use crate::executable::Executable;
use prob_loop_code::{Code, Coefficient, Slot};
use prob_loop_model::algebra::Rational;

/// A program in numbers of type `T`.
pub(super) struct LanePlan<T: 'static> {
    pub code: Code<T>,
    pub limit: T,
    /// The top 32 bits of the cumulative probabilities of the body's fixed choices, in order.
    tops: Vec<u32>,
    pub start: PassBlocks,
    pub body: PassBlocks,
    pub kernel: Option<LinkedKernel<T>>,
    pub per_lane: Option<PerLaneCode<T>>,
}

/// The blocks at which a pass can begin, and all blocks that it can reach.
pub(super) struct PassBlocks {
    pub entry_blocks: Vec<usize>,
    pub blocks: Vec<usize>,
    /// The block and the index of each update that a kernel leaves to the simulator.
    pub interpreted: Vec<(usize, usize)>,
}

impl PassBlocks {
    fn new(code: &Code<Rational>, entry_blocks: Vec<usize>) -> Self {
        let (blocks, mut interpreted) = (code.reached_from(&entry_blocks), Vec::new());
        for &block in &blocks {
            for (index, update) in code.blocks[block].updates.iter().enumerate() {
                if update.operation.is_interpreted() {
                    interpreted.push((block, index));
                }
            }
        }
        Self { entry_blocks, blocks, interpreted }
    }
}

/// A kernel, and what goes into its slots.
pub(super) struct LinkedKernel<T: 'static> {
    pub step: Compiled<T>,
    pub constants: Vec<T>,
    pub random: Vec<Coefficient<T>>,
}

pub(super) type Slots = [(Slot, Coefficient<Rational>)];

impl<T: Element> LanePlan<T> {
    pub fn new(program: &Executable, kernel: Option<(&Slots, Compiled<T>)>) -> Option<Self> {
        let limit = T::limit(&program.code.exact)?;
        // Margins are found for the tests of the code, so a kernel must have the same ones.
        let tests = program.code.exact.guard.len();
        let kernel = kernel.filter(|(_, step)| !T::IS_PLAIN || tests == 0 || tests == step.tests);
        let kernel = kernel.map(|(slots, step)| {
            let (mut constants, mut random) = (Vec::new(), Vec::new());
            for (slot, coefficient) in slots {
                match (slot, coefficient.map(&T::from_constant)) {
                    (Slot::Constant, Coefficient::Fixed(value)) => constants.push(value),
                    (Slot::Random, coefficient) => random.push(coefficient),
                    _ => {}
                }
            }
            let unrolled = step.unrolled.filter(|_| program.sources.body.are_binary_choices);
            LinkedKernel { step: Compiled { unrolled, ..step }, constants, random }
        });
        let exact = &program.code.exact;
        let (start, body) =
            (PassBlocks::new(exact, vec![0]), PassBlocks::new(exact, exact.entry_blocks()));
        let mut tops = Vec::new();
        for &block in &body.blocks {
            tops.extend_from_slice(program.sources.tops(exact.blocks[block].jump.kind));
        }
        let code = exact.map(&T::from_constant);
        for array in &code.arrays {
            if array.initial.iter().any(|value| value.is_out_of_range(limit)) {
                return None;
            }
        }
        let is_per_lane = cfg!(debug_assertions) && program.model.as_loop().is_none();
        let per_lane = is_per_lane.then(|| PerLaneCode::new(&code, &program.sources));
        Some(Self { code, limit, tops, start, body, kernel, per_lane })
    }

    pub fn inputs<'a>(&'a self, sources: &'a RandomSources, margins: &'a [f64]) -> Inputs<'a, T> {
        let constants = self.kernel.as_ref().map_or(&[][..], |kernel| &kernel.constants);
        Inputs { constants, limit: self.limit, margins, tops: &self.tops, sources }
    }

    pub fn unrolled(&self) -> Option<(&LinkedKernel<T>, UnrolledSteps<T>)> {
        let kernel = self.kernel.as_ref()?;
        Some((kernel, kernel.step.unrolled?))
    }

    /// The most operands that an update or a jump has.
    pub fn most_operands(&self) -> usize {
        let mut most = 3;
        for block in &self.code.blocks {
            most = most.max(block.jump.operands.len());
        }
        most
    }

    /// A margin of 0 for each test of a loop's guard, or for each block of a program.
    pub fn no_margins(&self) -> Vec<f64> {
        let tests = self.kernel.as_ref().map_or(self.code.guard.len(), |kernel| kernel.step.tests);
        vec![0.0; tests.max(self.code.blocks.len())]
    }
}
