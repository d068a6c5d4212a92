//! The precision levels of a program: the number types that can hold it, from the fastest to the
//! most general. A run that one level leaves undecided starts again at the next.

use super::batch::{AnyBatch, Batch, BatchSettings};
use super::batch_errors::BatchErrors;
use super::element::Element;
use super::kernel::{Compiled, Kernels};
use super::plan::{LanePlan, Slots};
use super::single_run;
use crate::chance::Generator;
use crate::executable::Executable;
use crate::number::WideBall;
use crate::run::Run;
use prob_loop_code::KernelLayout;
use prob_loop_model::collections::{Consume, PushAll};

/// Runs a program in one number type, which may leave a run undecided.
pub(crate) trait PrecisionLevel: Send + Sync {
    /// An empty batch.
    fn batch<'a>(
        &'a self,
        program: &'a Executable,
        settings: BatchSettings,
    ) -> Box<dyn AnyBatch + 'a>;

    /// One run, with a state that is still scaled.
    fn run(
        &self,
        program: &Executable,
        generator: Generator,
        max_steps: u64,
    ) -> Option<Run<Vec<WideBall>>>;
}

/// The precision levels for a program, fastest first.
pub(crate) fn precision_levels(
    program: &Executable,
    compiled: Option<&(KernelLayout, Kernels)>,
) -> Vec<Box<dyn PrecisionLevel>> {
    // Where the values of parameters take branches away, the program is interpreted.
    let slots = compiled.and_then(|(layout, kernels)| {
        Some((
            layout.slots().into_iter().zip(layout.fill(&program.code.exact)?).collect_vec(),
            kernels,
        ))
    });
    let slots = slots.as_ref();
    let mut levels = Vec::new();
    if !program.is_continuous {
        levels.push_all(level(program, slots.map(|(slots, kernels)| (&slots[..], kernels.short))));
        levels.push_all(level(program, slots.map(|(slots, kernels)| (&slots[..], kernels.long))));
    }
    // A run that outgrows the integers grows too fast for an error bound that all lanes share.
    if levels.is_empty() && BatchErrors::can_bound(program) {
        let kernel = slots.and_then(|(slots, kernels)| Some((&slots[..], kernels.plain?)));
        levels.push_all(level(program, kernel));
    }
    levels.push_all(level(program, slots.map(|(slots, kernels)| (&slots[..], kernels.ball))));
    levels
}

fn level<T: Element>(
    program: &Executable,
    kernel: Option<(&Slots, Compiled<T>)>,
) -> Option<Box<dyn PrecisionLevel>> {
    Some(Box::new(LanePlan::new(program, kernel)?))
}

impl<T: Element> PrecisionLevel for LanePlan<T> {
    fn batch<'a>(
        &'a self,
        program: &'a Executable,
        settings: BatchSettings,
    ) -> Box<dyn AnyBatch + 'a> {
        Box::new(Batch::new(program, self, settings))
    }

    fn run(
        &self,
        program: &Executable,
        generator: Generator,
        max_steps: u64,
    ) -> Option<Run<Vec<WideBall>>> {
        single_run::run(program, self, generator, max_steps)
    }
}
