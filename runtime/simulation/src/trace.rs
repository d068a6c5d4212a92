//! An iterator over the states of one run, which takes each step only when it is asked for the next
//! state.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use super::run::Outcome;
use super::scalar::AdaptiveRun;
use super::state::{LoopState, unboxed};

/// An iterator over the states of a run: the one before each step, and the one in which it stops.
#[must_use = "a trace takes its steps only when it is iterated"]
pub struct Trace<S> {
    runner: AdaptiveRun,
    max_steps: u64,
    has_begun: bool,
    outcome: Option<Outcome>,
    state: PhantomData<fn() -> S>,
}

impl<S> Trace<S> {
    pub(super) fn new(runner: AdaptiveRun, max_steps: u64) -> Self {
        Self { runner, max_steps, has_begun: false, outcome: None, state: PhantomData }
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.runner.steps()
    }

    /// Why the run stopped, once the iterator has given its last state.
    pub fn outcome(&self) -> Option<Outcome> {
        self.outcome
    }
}

impl<S: LoopState> Iterator for Trace<S> {
    type Item = S;

    fn next(&mut self) -> Option<S> {
        if self.outcome.is_some() {
            return None;
        }
        if std::mem::replace(&mut self.has_begun, true) {
            self.runner.step();
        }
        self.outcome = self.runner.outcome(self.max_steps);
        let scaled = self.runner.state();
        unboxed(self.runner.program().unscaled(&scaled))
    }
}

impl<S: LoopState> FusedIterator for Trace<S> {}

impl<S> fmt::Debug for Trace<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Trace");
        fields.field("steps", &self.steps()).field("outcome", &self.outcome).finish_non_exhaustive()
    }
}
