//! The bounds that follow from a proof of PAST, which says that the mean of the steps is finite.
//! The proof gives a number for the steps from each state, and a value that grows slowly inherits it.
//!
//! They are far too wide to be answers, but the runs that reach the frontier of the listed states
//! are rare enough to make up for that.

use prob_loop_chain::ValueGrowth;
use prob_loop_model::algebra::{Interval, Polynomial, Rational};
use prob_loop_model::answers::LoopHeadState;
use prob_loop_model::checked::Location;
use prob_loop_model::collections::Consume;
use prob_loop_synthesis::RemainderBounds;

pub struct PastBounds<'a> {
    pub steps: &'a RemainderBounds,
    /// Present unless the question is `mean(steps)`.
    pub growth: Option<&'a ValueGrowth>,
}

impl PastBounds<'_> {
    /// As [`value`](prob_loop_model::answers::FutureBounds::value).
    pub fn value_from(&self, location: Location, state: &LoopHeadState) -> Interval {
        let [_, steps] = self.steps.at(location, state);
        match (self.growth, steps) {
            (None, steps) => Interval::closed(None, steps),
            (Some(growth), Some(steps)) => growth.at_state(location, state, &steps),
            (Some(_), None) => Interval::ALL,
        }
    }

    /// As for [`formulas`](prob_loop_model::answers::FrontierBounds::formulas).
    pub fn formulas(&self, location: Location, is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        let steps = self.steps.pieces(location, true);
        match self.growth {
            Some(growth) => {
                steps.iter().map(|steps| growth.formulas(location, steps, is_upper)).collect_vec()
            }
            None if is_upper => steps,
            None => Vec::new(),
        }
    }
}
