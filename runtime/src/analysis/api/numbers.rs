//! Questions about the number of iterations.

use super::Analysis;
use super::termination::NOT_SOLVABLE;
use crate::analysis::answers::{AnalysisError, Constant, Enclosure};
use crate::analysis::numbers;

/// The user asked for this very number, so it may take this many budgets.
const UNROLLING_ALLOWANCE: u64 = 10;

impl<V: Copy> Analysis<V> {
    /// Bounds on the expected number of iterations: `[0, inf]` where nothing better is known.
    ///
    /// They are exact for a deterministic loop, for a finite chain, and for a walk with constant
    /// drift that cannot overshoot.
    pub fn expected_steps(&self) -> Enclosure {
        self.with_context(|context| numbers::expected_steps(context, &self.termination()))
            .and_then(Result::ok)
            .unwrap_or(Enclosure::ANY_TIME)
    }

    /// Bounds on the probability that the loop ends: `[0, 1]` where nothing better is known.
    ///
    /// They are exact for an AST loop and for a finite chain, and close for a walk with constant steps.
    pub fn termination_probability(&self) -> Enclosure {
        self.with_context(|context| numbers::termination_probability(context, &self.termination()))
            .and_then(Result::ok)
            .unwrap_or(Enclosure::ANY_PROBABILITY)
    }

    /// The exact probability that the loop ends after at most `iterations` iterations.
    ///
    /// # Errors
    /// If a draw has infinitely many values, a parameter occurs outside the probabilities, or the
    /// budget runs out.
    pub fn probability_within(&self, iterations: u64) -> Result<Constant, AnalysisError> {
        let steps = self.options.budget.saturating_mul(UNROLLING_ALLOWANCE);
        let ended = self.with_context(|context| {
            context.meter.at_most(steps, || numbers::ended_within(context, iterations))
        });
        let ended =
            ended.ok_or_else(|| AnalysisError::Unsupported(NOT_SOLVABLE.to_owned()))???;
        Ok(Constant::new(ended, self.program.names()))
    }
}
