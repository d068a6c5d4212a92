//! The methods of `Analysis` for the means, variances and covariances of polynomials after `n`
//! iterations, of loops and of programs with one loop. They solve recurrences between moments, to
//! give users a formula in `n` where there is one. Some ignore the loop's guard, and in the others
//! a run that has ended keeps its state.

use super::Analysis;
use super::expression::Expr;
use prob_loop_model::algebra::linear::LinearRecurrence;
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::answers::{AnalysisError, ClosedForm, Terms};
use prob_loop_moments::{self as moments, Guard};

/// Fractions with parameters are charged for questions about signs, which solving does not ask.
const SOLVING_ALLOWANCE: u64 = 8;

type MomentAnswer = Result<ClosedForm, AnalysisError>;

impl<V: Copy> Analysis<V> {
    /// The expected value of the polynomial after `n` iterations, **ignoring the guard**.
    ///
    /// # Errors
    /// If the expression is no polynomial of this loop, or the budget runs out. For a program, also
    /// if it is not one loop or no finite recurrence is found, with the variables that are the cause.
    pub fn moment<E: Into<Expr>>(&self, polynomial: impl FnOnce(V) -> E) -> MomentAnswer {
        self.mean_of(&self.read_in_program(polynomial)?, Guard::Ignored)
    }

    /// The variance of the polynomial after `n` iterations, **ignoring the guard**.
    pub fn variance<E: Into<Expr>>(&self, polynomial: impl FnOnce(V) -> E) -> MomentAnswer {
        let polynomial = self.read_in_program(polynomial)?;
        self.covariance_of(&polynomial, &polynomial, Guard::Ignored)
    }

    /// The covariance of two polynomials after `n` iterations, **ignoring the guard**.
    pub fn covariance<A: Into<Expr>, B: Into<Expr>>(
        &self,
        left: impl FnOnce(V) -> A,
        right: impl FnOnce(V) -> B,
    ) -> MomentAnswer {
        self.covariance_of(
            &self.read_in_program(left)?,
            &self.read_in_program(right)?,
            Guard::Ignored,
        )
    }

    /// As [`moment`](Self::moment), but the guard is tested, and a run that has ended keeps its state.
    ///
    /// # Errors
    /// As for a program, since the guard is a branch: it must test variables with finitely many values.
    pub fn moment_with_guard<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> MomentAnswer {
        self.mean_of(&self.read_in_program(polynomial)?, Guard::Tested)
    }

    /// As [`variance`](Self::variance), but a run that has ended keeps its state.
    pub fn variance_with_guard<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> MomentAnswer {
        let polynomial = self.read_in_program(polynomial)?;
        self.covariance_of(&polynomial, &polynomial, Guard::Tested)
    }

    /// As [`covariance`](Self::covariance), but a run that has ended keeps its state.
    pub fn covariance_with_guard<A: Into<Expr>, B: Into<Expr>>(
        &self,
        left: impl FnOnce(V) -> A,
        right: impl FnOnce(V) -> B,
    ) -> MomentAnswer {
        self.covariance_of(
            &self.read_in_program(left)?,
            &self.read_in_program(right)?,
            Guard::Tested,
        )
    }

    pub(crate) fn mean_of(&self, polynomial: &Polynomial, guard: Guard) -> MomentAnswer {
        if self.is_triangular(guard) {
            return self.solve(|moments| moments.mean(polynomial));
        }
        Ok(self.solved(moments::mean(&self.program, guard, polynomial, &self.meter())?))
    }

    fn covariance_of(&self, left: &Polynomial, right: &Polynomial, guard: Guard) -> MomentAnswer {
        if self.is_triangular(guard) {
            return self.solve(|moments| moments.covariance(left, right));
        }
        Ok(self.solved(moments::covariance(&self.program, guard, left, right, &self.meter())?))
    }

    /// Whether each moment depends only on itself and smaller ones, as the paper's method needs.
    fn is_triangular(&self, guard: Guard) -> bool {
        let model = self.program.as_loop();
        model.is_some_and(|model| guard == Guard::Ignored || model.guard().is_empty())
    }

    /// A formula where there is one within the budget, and otherwise the recurrence itself.
    fn solved(&self, recurrence: LinearRecurrence) -> ClosedForm {
        let meter = Meter::new(self.options.budget.saturating_mul(SOLVING_ALLOWANCE));
        let mut nonzero = Vec::new();
        let solution = recurrence.solved(&mut nonzero, &meter).ok().flatten();
        nonzero.retain(|_| solution.is_some());
        self.as_closed_form(Terms::Recurrent(recurrence, solution), nonzero)
    }

    fn read_in_program<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<Polynomial, AnalysisError> {
        let expr = polynomial(self.variables).into().0;
        self.program.polynomial(&expr).map_err(AnalysisError::invalid)
    }
}
