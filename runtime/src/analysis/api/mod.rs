//! [`Analysis`], the one way into this module. Its methods are grouped by what they ask about.

#[cfg(feature = "run-time")]
mod expression;
#[cfg(feature = "run-time")]
mod numbers;
#[cfg(feature = "run-time")]
mod polynomials;
mod termination;

#[cfg(feature = "run-time")]
pub use expression::{Expr, Var};

use std::fmt;
use std::sync::Arc;

use once_cell::sync::OnceCell;

use crate::algebra::{Meter, Metered};
use crate::analysis::answers::Verdict;
use crate::analysis::solvable::conditions::{Context, Options, Origin};
use crate::analysis::solvable::step::System;
use crate::model::Model;

/// The steps that each proof rule, and each other question, may spend unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 2_000_000;

/// The exact analysis of one loop. Clones are cheap and share the verdict.
///
/// Methods that ask about a polynomial take a closure, which gets the loop's variables and
/// parameters as the fields of `V`: `analysis.drift(|v| v.x * v.x)`.
#[derive(Clone)]
pub struct Analysis<V> {
    model: Arc<Model>,
    variables: V,
    options: Options,
    verdict: Arc<OnceCell<Verdict>>,
}

impl<V: Copy> Analysis<V> {
    #[doc(hidden)]
    pub fn new(model: Arc<Model>, variables: V) -> Self {
        Self {
            model,
            variables,
            options: Options { budget: DEFAULT_BUDGET, from_start: false },
            verdict: Arc::default(),
        }
    }

    /// Lets each rule and each other question spend `steps` steps, instead of [`DEFAULT_BUDGET`].
    ///
    /// A step is about one operation on fractions, so answers are the same on every machine.
    #[must_use]
    pub fn budget(&self, steps: u64) -> Self {
        self.with_options(Options { budget: steps, ..self.options })
    }

    /// Demands the conditions of R1 to R4 from iteration 0, as the paper's Amber-light does,
    /// instead of eventually. Rules that speak only of the long run are then not used.
    #[must_use]
    pub fn from_start(&self) -> Self {
        self.with_options(Options { from_start: true, ..self.options })
    }

    fn with_options(&self, options: Options) -> Self {
        Self { options, ..Self::new(self.model.clone(), self.variables) }
    }

    /// Runs `work` on the part of the loop that decides when it ends. `work` sets its own limits.
    fn with_context<T>(&self, work: impl FnOnce(&Context) -> T) -> Metered<T> {
        let meter = Meter::new(u64::MAX);
        let system =
            meter.at_most(self.options.budget, || System::new(&self.model).simplified(&meter))?;
        Ok(work(&Context::new(system, &meter, self.options, Origin::User)))
    }
}

impl<V> fmt::Debug for Analysis<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Analysis")
            .field("budget", &self.options.budget)
            .field("from_start", &self.options.from_start)
            .finish_non_exhaustive()
    }
}
