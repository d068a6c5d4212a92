//! A loop prepared for each kind of number that can hold it.

use super::batch::{Batch, Stage};
use super::kernel::{Compiled, Kernels};
use super::lane::Element;
use super::{Isa, alone};
use crate::algebra::Rational;
use crate::simulation::chance::{Generator, Seed};
use crate::simulation::code::{Code, Coefficient, Layout, Slot};
use crate::simulation::program::Program;
use crate::simulation::run::Run;

/// How to run a sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub seed: Seed,
    pub max_steps: u64,
    pub isa: Isa,
    /// How many lanes to use.
    pub width: usize,
}

/// A way to run a loop, which may give up on a run.
pub(crate) trait Tier: Send + Sync {
    /// Empty lanes.
    fn stage<'a>(&'a self, program: &'a Program, settings: Settings) -> Box<dyn Stage + 'a>;

    /// One run, with a state that is still scaled.
    fn run(&self, program: &Program, generator: Generator, max_steps: u64)
    -> Option<Run<Vec<f64>>>;
}

/// The tiers for a program, fastest first.
pub(crate) fn tiers(program: &Program, compiled: Option<&(Layout, Kernels)>) -> Vec<Box<dyn Tier>> {
    // Binding parameters only takes terms away. Were it to do more, the loop would be interpreted.
    let slots = compiled.and_then(|(layout, kernels)| {
        Some((layout.slots().zip(layout.fill(&program.exact)?).collect::<Vec<_>>(), kernels))
    });
    let slots = slots.as_ref();
    let tiers = if program.is_continuous {
        vec![Plan::boxed(program, slots.map(|(slots, kernels)| (&slots[..], kernels.plain)))]
    } else {
        vec![
            Plan::boxed(program, slots.map(|(slots, kernels)| (&slots[..], kernels.short))),
            Plan::boxed(program, slots.map(|(slots, kernels)| (&slots[..], kernels.long))),
            Plan::boxed(program, slots.map(|(slots, kernels)| (&slots[..], kernels.ball))),
        ]
    };
    tiers.into_iter().flatten().collect()
}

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

type Slots = [(Slot, Coefficient<Rational>)];

impl<T: Element> Plan<T> {
    fn boxed(program: &Program, kernel: Option<(&Slots, Compiled<T>)>) -> Option<Box<dyn Tier>> {
        let limit = T::limit(&program.exact)?;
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
        Some(Box::new(Self { code: program.exact.map(T::from_constant), limit, kernel }))
    }
}

impl<T: Element> Tier for Plan<T> {
    fn stage<'a>(&'a self, program: &'a Program, settings: Settings) -> Box<dyn Stage + 'a> {
        Box::new(Batch::new(program, self, settings))
    }

    fn run(
        &self,
        program: &Program,
        generator: Generator,
        max_steps: u64,
    ) -> Option<Run<Vec<f64>>> {
        alone::run(program, self, generator, max_steps)
    }
}
