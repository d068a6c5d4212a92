//! [`Instance`] is a loop or a program from a macro, with a value for each parameter. It gives the
//! analysis and the simulator for those values.

use std::fmt;
use std::sync::Arc;

use prob_loop_model::checked::Program;

use crate::assertions::HasVerdict;
use crate::claims::HasAnalysis;
use crate::{Analysis, Simulator, Verdict};

/// A loop or a program whose parameters have exact values, from `Name::with(..)`.
///
/// `V` is its `NameVariables` and `S` its `NameState`.
#[derive(Clone)]
pub struct Instance<V, S> {
    pub(crate) analysis: Analysis<V>,
    /// The program with open parameters, for which the macro generated the simulator's code.
    pub(crate) generic: Arc<Program>,
    /// The program with the values of the parameters.
    pub(crate) bound: Arc<Program>,
    /// Kept as a function, so that `simulator` needs no bound on `S`.
    pub(crate) compile: fn(&Program, Arc<Program>) -> Simulator<S>,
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

impl<V: Copy, S> HasAnalysis for Instance<V, S> {
    type Variables = V;

    fn analysis(&self) -> Analysis<V> {
        self.analysis.clone()
    }
}
