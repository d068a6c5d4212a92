//! Exact functions of the number of iterations.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::error::AnalysisError;
use super::formula::Constant;
use crate::algebra::{COUNT, Meter, Names, Scalar, Sequence, pad};

/// Evaluating is plain arithmetic on long numbers, whose steps are far cheaper than a search's.
const EVALUATION_ALLOWANCE: u64 = 1000;

/// An exact function of the number `n` of iterations of the loop **without its guard**.
///
/// It prints as a sum of terms `c*n^k*b^n`, followed by the first values where they differ from that.
#[derive(Clone)]
pub struct ClosedForm {
    pub(in crate::analysis) sequence: Sequence,
    /// The expressions in the parameters that the formula divides by, and that may be 0.
    pub(in crate::analysis) nonzero: Vec<Scalar>,
    pub(in crate::analysis) names: Arc<Names>,
    pub(in crate::analysis) budget: u64,
}

impl ClosedForm {
    /// The exact value after `n` iterations.
    ///
    /// # Errors
    /// If the value is too long to compute within the budget.
    pub fn at(&self, n: u64) -> Result<Constant, AnalysisError> {
        let allowance = if self.sequence.is_numeric() { EVALUATION_ALLOWANCE } else { 1 };
        let value = self.sequence.at(n, &Meter::new(self.budget.saturating_mul(allowance)))?;
        Ok(Constant::new(value, &self.names))
    }

    /// The name that the number of iterations prints under: `n`, unless a parameter has that name.
    pub fn index(&self) -> String {
        self.names.index(COUNT)
    }

    /// The expressions in the parameters that must not be 0 for the formula to hold.
    ///
    /// Where one is 0, bind the parameters and ask again.
    pub fn nonzero(&self) -> Vec<Constant> {
        self.nonzero.iter().map(|value| Constant::new(value.clone(), &self.names)).collect()
    }
}

impl fmt::Display for ClosedForm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (index, places) = (self.index(), formatter.precision());
        let mut text = self.sequence.print(&index, self.names.rounding(places));
        let regular = self.sequence.regular_from() as u64;
        if regular > 0 {
            write!(text, " for {index} >= {regular}")?;
        }
        for n in 0..regular {
            self.at(n).map_or(Ok(()), |value| {
                write!(text, "; {} at {index} = {n}", value.text(places))
            })?;
        }
        if index != COUNT[0] {
            write!(text, "; {index} counts the iterations")?;
        }
        // A rounded condition would exclude other values.
        self.nonzero().iter().try_for_each(|value| write!(text, "; if {value} != 0"))?;
        pad(formatter, &text)
    }
}
