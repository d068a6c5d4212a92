//! A program prepared for one kind of number.

use super::element::Element;
use super::inputs::Inputs;
use super::kernel::Compiled;
use super::leap::Leap;
use super::paths::Paths;
use crate::chance::RandomSources;
use crate::program::Program;
use prob_loop_code::{Code, Coefficient, Slot};
use prob_loop_model::algebra::Rational;

/// A program in numbers of type `T`.
pub(super) struct Plan<T: 'static> {
    pub code: Code<T>,
    pub limit: T,
    /// The first digits of the bounds of the fixed probabilities in the body, in its order.
    tops: Vec<u32>,
    pub start: Route,
    pub body: Route,
    pub kernel: Option<BoundKernel<T>>,
    pub paths: Option<Paths<T>>,
}

/// The blocks at which a pass can begin, and all that it can come to.
pub(super) struct Route {
    pub entries: Vec<usize>,
    pub blocks: Vec<usize>,
    /// The block and the index of each update that takes a sampler.
    pub draws: Vec<(usize, usize)>,
}

impl Route {
    fn new(code: &Code<Rational>, entries: Vec<usize>) -> Self {
        let (blocks, mut draws) = (code.reached_from(&entries), Vec::new());
        for &block in &blocks {
            for (index, update) in code.blocks[block].updates.iter().enumerate() {
                if update.function.is_sampled() {
                    draws.push((block, index));
                }
            }
        }
        Self { entries, blocks, draws }
    }
}

/// A kernel, and what goes into its slots.
pub(super) struct BoundKernel<T: 'static> {
    pub step: Compiled<T>,
    pub constants: Vec<T>,
    pub random: Vec<Coefficient<T>>,
}

pub(super) type Slots = [(Slot, Coefficient<Rational>)];

impl<T: Element> Plan<T> {
    pub fn new(program: &Program, kernel: Option<(&Slots, Compiled<T>)>) -> Option<Self> {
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
            let leap = step.leap.filter(|_| program.sources.body.are_tosses);
            BoundKernel { step: Compiled { leap, ..step }, constants, random }
        });
        let exact = &program.code.exact;
        let (start, body) = (Route::new(exact, vec![0]), Route::new(exact, exact.entries()));
        let mut tops = Vec::new();
        for &block in &body.blocks {
            tops.extend_from_slice(program.sources.tops(exact.blocks[block].jump.fork));
        }
        let code = exact.map(&T::from_constant);
        let has_paths = cfg!(debug_assertions) && program.model.as_loop().is_none();
        let paths = has_paths.then(|| Paths::new(&code, &program.sources));
        Some(Self { code, limit, tops, start, body, kernel, paths })
    }

    pub fn inputs<'a>(&'a self, sources: &'a RandomSources, margins: &'a [f64]) -> Inputs<'a, T> {
        let constants = self.kernel.as_ref().map_or(&[][..], |kernel| &kernel.constants);
        Inputs { constants, limit: self.limit, margins, tops: &self.tops, sources }
    }

    pub fn leap(&self) -> Option<(&BoundKernel<T>, Leap<T>)> {
        let kernel = self.kernel.as_ref()?;
        Some((kernel, kernel.step.leap?))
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
