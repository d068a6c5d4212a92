//! The methods of [`Analysis`] for the mean number of iterations and the probability of ending.

use super::Analysis;
use crate::numbers::certified;
use prob_loop_chain::ListingEffort;
use prob_loop_model::algebra::Rational;
use prob_loop_model::answers::{AnalysisError, Constant, Enclosure, Goal};
use prob_loop_model::checked::Question;
use prob_loop_solvable::SOLVING_ALLOWANCE;

/// The user asked for this very number, so it may take this many budgets.
const UNROLLING_ALLOWANCE: u64 = 10;

impl<V: Copy> Analysis<V> {
    /// Bounds on the expected number of iterations: `[0, inf]` where nothing better is known.
    ///
    /// They are exact for a deterministic loop, for a finite chain, and for a walk with constant
    /// drift that cannot overshoot.
    pub fn expected_steps(&self) -> Enclosure {
        self.enclose(&Question::MeanSteps)
    }

    /// Bounds on the probability that the loop ends: `[0, 1]` where nothing better is known.
    ///
    /// They are exact for an AST loop and for a finite chain, and close for a walk with constant steps.
    pub fn termination_probability(&self) -> Enclosure {
        self.enclose(&Question::Probability(certified::ending(&self.program)))
    }

    /// The exact probability that the loop ends after at most `iterations` iterations.
    ///
    /// # Errors
    /// If a draw has infinitely many values, a parameter occurs outside the probabilities, or the
    /// budget runs out.
    pub fn probability_within(&self, iterations: u64) -> Result<Constant, AnalysisError> {
        let steps = self.options.budget.saturating_mul(UNROLLING_ALLOWANCE);
        let ended =
            self.with_solver(self.thorough(), &|solver| solver.ended_within(iterations, steps))?;
        Ok(Constant::new(ended, self.program.names()))
    }

    fn enclose(&self, question: &Question) -> Enclosure {
        // Any other width could stop just short of the last states, and so of an exact answer.
        let goal = Goal::Within(Rational::ZERO);
        let found =
            self.untyped().answer_sliced(question, &goal, self.thorough(), self.search_budget());
        Enclosure::of(found).shortened()
    }

    fn thorough(&self) -> ListingEffort<'static> {
        let budget = self.options.budget;
        ListingEffort {
            budget,
            exact_budget: budget.saturating_mul(SOLVING_ALLOWANCE),
            ticks: None,
            report: &|_| {},
        }
    }
}
