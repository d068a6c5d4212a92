//! Exact functions of the number of iterations, such as moments, which users can evaluate and
//! print.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::error::AnalysisError;
use super::formula::Constant;
use super::recurrence::Recurrence;
use crate::algebra::{COUNT, ExponentialPolynomial, Meter, Names, Scalar, linear, pad};
use crate::collections::{Consume, PushAll};

/// Evaluating is plain arithmetic on long numbers, whose steps are far cheaper than a search's.
const EVALUATION_ALLOWANCE: u64 = 1000;

/// An exact function of the number `n` of iterations of a loop, such as a moment.
///
/// It prints as a sum of terms `c*n^k*b^n`, followed by the first values where they differ from that.
/// Where some `b` is not rational in the parameters, it is given by a [`Recurrence`] instead. That
/// never happens for a Prob-solvable loop without its guard.
#[derive(Clone)]
pub struct ClosedForm {
    #[doc(hidden)]
    pub terms: Terms,
    /// The expressions in the parameters that the formula divides by, and that may be 0.
    #[doc(hidden)]
    pub nonzero: Vec<Scalar>,
    /// What the declared types and the sums of probabilities assume of the parameters.
    #[doc(hidden)]
    pub assumptions: Vec<String>,
    #[doc(hidden)]
    pub names: Arc<Names>,
    #[doc(hidden)]
    pub budget: u64,
}

/// How the values are given.
#[derive(Clone)]
pub enum Terms {
    /// By a formula of a Prob-solvable loop, whose bases are positive.
    Growing(ExponentialPolynomial),
    /// By a recurrence, and by its solution if that is known.
    Recurrent(linear::LinearRecurrence, Option<ExponentialPolynomial>),
}

impl ClosedForm {
    /// The exact value after `n` iterations.
    ///
    /// # Errors
    /// If the value is too long to compute within the budget.
    pub fn at(&self, n: u64) -> Result<Constant, AnalysisError> {
        let allowance = |is_numeric| if is_numeric { EVALUATION_ALLOWANCE } else { 1 };
        let meter = |is_numeric| Meter::new(self.budget.saturating_mul(allowance(is_numeric)));
        let value = match &self.terms {
            Terms::Growing(formula) => formula.at(n, &meter(formula.is_numeric())),
            Terms::Recurrent(_, Some(formula)) if formula.is_numeric() => {
                formula.at(n, &meter(true))
            }
            // The recurrence does not divide by differences of its roots, which are slow to cancel.
            Terms::Recurrent(rule, _) => rule.at(n, &meter(rule.is_numeric())),
        };
        Ok(Constant::new(value?, &self.names))
    }

    /// The recurrence that gives the values, if there is no formula for them.
    pub fn recurrence(&self) -> Option<Recurrence> {
        let Terms::Recurrent(rule, None) = &self.terms else { return None };
        let (rule, names) = (rule.clone(), self.names.clone());
        Some(Recurrence { rule, names, assumptions: self.assumptions.clone() })
    }

    /// The name that the number of iterations prints under: `n`, unless a parameter has that name.
    pub fn index(&self) -> String {
        self.names.index(COUNT)
    }

    /// The same function, whose index has none of the `names` that are printed beside it.
    #[doc(hidden)]
    pub fn avoiding<'a>(mut self, names: impl Iterator<Item = &'a str>) -> Self {
        // The index avoids every parameter, and no term refers to the added ones.
        Arc::make_mut(&mut self.names).parameters.push_all(names.map(str::to_owned));
        self
    }

    /// The expressions in the parameters that must not be 0 for the formula to hold.
    ///
    /// Where one is 0, bind the parameters and ask again.
    pub fn nonzero(&self) -> Vec<Constant> {
        self.nonzero.iter().map(|value| Constant::new(value.clone(), &self.names)).collect_vec()
    }
}

impl fmt::Display for ClosedForm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (index, places) = (self.index(), formatter.precision());
        let printer = self.names.rounding(places);
        let (mut text, regular) = match &self.terms {
            Terms::Growing(formula) | Terms::Recurrent(_, Some(formula)) => {
                (formula.print(&index, printer), formula.regular_from() as u64)
            }
            Terms::Recurrent(recurrence, None) => {
                (recurrence.print_as_value(&index, &self.names), 0)
            }
        };
        if regular > 0 {
            write!(text, " for {index} >= {regular}")?;
        }
        for n in 0..regular {
            if let Ok(value) = self.at(n) {
                write!(text, "; {} at {index} = {n}", value.text(places))?;
            }
        }
        if index != COUNT[0] {
            write!(text, "; {index} counts the iterations")?;
        }
        // A rounded condition would exclude other values.
        self.nonzero().iter().try_for_each(|value| write!(text, "; if {value} != 0"))?;
        self.assumptions.iter().try_for_each(|assumption| write!(text, "; if {assumption}"))?;
        pad(formatter, &text)
    }
}
