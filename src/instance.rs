//! A loop with a value for each parameter.

use std::fmt;
use std::sync::Arc;

use prob_loop_runtime::model::Model;

use crate::assertions::HasVerdict;
use crate::{Analysis, Simulator, Verdict};

/// A loop whose parameters have exact values, from `Name::with(..)`.
///
/// `V` is the loop's `NameVariables` and `S` its `NameState`.
#[derive(Clone)]
pub struct Instance<V, S> {
    pub(crate) analysis: Analysis<V>,
    pub(crate) generic: Arc<Model>,
    pub(crate) bound: Arc<Model>,
    pub(crate) compile: fn(&Model, Arc<Model>) -> Simulator<S>,
}

impl<V: Copy, S> Instance<V, S> {
    /// The exact analysis. In its closures a parameter stands for its value.
    pub fn analysis(&self) -> Analysis<V> {
        self.analysis.clone()
    }

    /// The simulator.
    pub fn simulator(&self) -> Simulator<S> {
        (self.compile)(&self.generic, self.bound.clone())
    }
}

impl<V, S> fmt::Debug for Instance<V, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Instance").finish_non_exhaustive()
    }
}

impl<V: Copy, S> HasVerdict for Instance<V, S> {
    fn verdict(&self) -> Verdict {
        self.analysis.termination()
    }
}
