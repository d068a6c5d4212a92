//! A loop prepared for one kind of number.

use super::element::Element;
use super::kernel::Compiled;
use crate::algebra::Rational;
use crate::simulation::code::{Code, Coefficient, Slot};
use crate::simulation::program::Program;

/// A loop in numbers of type `T`.
pub(super) struct Plan<T> {
    pub code: Code<T>,
    pub limit: T,
    pub kernel: Option<BoundKernel<T>>,
}

/// A kernel, and what goes into its slots.
pub(super) struct BoundKernel<T> {
    pub step: Compiled<T>,
    pub constants: Vec<T>,
    pub random: Vec<Coefficient<T>>,
}

pub(super) type Slots = [(Slot, Coefficient<Rational>)];

impl<T: Element> Plan<T> {
    pub fn new(program: &Program, kernel: Option<(&Slots, Compiled<T>)>) -> Option<Self> {
        let limit = T::limit(&program.exact)?;
        // Margins are found for the tests of the code, so a kernel must have the same ones.
        let tests = program.exact.guard.len();
        let kernel = kernel.filter(|(_, step)| !T::IS_PLAIN || tests == 0 || tests == step.tests);
        let kernel = kernel.map(|(slots, step)| {
            let (mut constants, mut random) = (Vec::new(), Vec::new());
            for (slot, coefficient) in slots {
                match (slot, coefficient.map(T::from_constant)) {
                    (Slot::Constant, Coefficient::Fixed(value)) => constants.push(value),
                    (Slot::Random, coefficient) => random.push(coefficient),
                    _ => {}
                }
            }
            BoundKernel { step, constants, random }
        });
        Some(Self { code: program.exact.map(T::from_constant), limit, kernel })
    }

    /// A margin of 0 for each test.
    pub fn no_margins(&self) -> Vec<f64> {
        vec![0.0; self.kernel.as_ref().map_or(self.code.guard.len(), |kernel| kernel.step.tests)]
    }
}
