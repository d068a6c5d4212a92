//! The kinds of number that can hold a program, in the order in which they are tried.

use super::alone;
use super::batch::{Batch, Settings, Stage};
use super::element::Element;
use super::errors::Errors;
use super::kernel::{Compiled, Kernels};
use super::plan::{Plan, Slots};
use crate::chance::Generator;
use crate::number::WideBall;
use crate::program::Program;
use crate::run::Run;
use prob_loop_code::Layout;

/// A way to run a program, which may give up on a run.
pub(crate) trait Tier: Send + Sync {
    /// Empty lanes.
    fn stage<'a>(&'a self, program: &'a Program, settings: Settings) -> Box<dyn Stage + 'a>;

    /// One run, with a state that is still scaled.
    fn run(
        &self,
        program: &Program,
        generator: Generator,
        max_steps: u64,
    ) -> Option<Run<Vec<WideBall>>>;
}

/// The tiers for a program, fastest first.
pub(crate) fn tiers(program: &Program, compiled: Option<&(Layout, Kernels)>) -> Vec<Box<dyn Tier>> {
    // Where the values of parameters take branches away, the program is interpreted.
    let slots = compiled.and_then(|(layout, kernels)| {
        Some((
            layout.slots().into_iter().zip(layout.fill(&program.code.exact)?).collect::<Vec<_>>(),
            kernels,
        ))
    });
    let slots = slots.as_ref();
    let mut tiers = Vec::new();
    if !program.is_continuous {
        tiers.extend(tier(program, slots.map(|(slots, kernels)| (&slots[..], kernels.short))));
        tiers.extend(tier(program, slots.map(|(slots, kernels)| (&slots[..], kernels.long))));
    }
    // A run that outgrows whole numbers grows too fast for one bound on the errors of all.
    if tiers.is_empty() && Errors::can_bound(program) {
        let kernel = slots.and_then(|(slots, kernels)| Some((&slots[..], kernels.plain?)));
        tiers.extend(tier(program, kernel));
    }
    tiers.extend(tier(program, slots.map(|(slots, kernels)| (&slots[..], kernels.ball))));
    tiers
}

fn tier<T: Element>(
    program: &Program,
    kernel: Option<(&Slots, Compiled<T>)>,
) -> Option<Box<dyn Tier>> {
    Some(Box::new(Plan::new(program, kernel)?))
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
    ) -> Option<Run<Vec<WideBall>>> {
        alone::run(program, self, generator, max_steps)
    }
}
