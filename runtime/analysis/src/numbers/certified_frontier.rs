//! Uses certificates to narrow an answer that comes from listing states.
//!
//! Where a program has too many states to list, some runs reach the *frontier*: the states whose
//! successors are not listed. A certificate gives a function of the state, which bounds the mean
//! value or the probability of ending for the runs that go on from each state of the frontier.

use super::certified::{ending, is_ending, subject};
use prob_loop_certificate::Findings;
use prob_loop_model::algebra::{Contact, Interval, LowerEnd, Polynomial, Rational};
use prob_loop_model::answers::{FutureBounds, LoopHeadState, Quantity};
use prob_loop_model::checked::{Location, Program, Question};
use prob_loop_synthesis::{RemainderBounds, remainder_bounds};

#[derive(Default)]
pub struct CertifiedFrontier {
    value: Option<RemainderBounds>,
    ending: Option<RemainderBounds>,
    /// What certificates say of the answer, if they were sought for just that.
    pub answer: Option<Quantity>,
}

impl CertifiedFrontier {
    /// Looks for the bounds that matter to `question`.
    pub fn find(program: &Program, question: &Question, known: &Findings, budget: u64) -> Self {
        let search = |observed| remainder_bounds(program, observed, known, budget);
        match (question, subject(question, known)) {
            _ if !program.parameters().is_empty() => Self::default(),
            (Question::MeanSteps | Question::Mean(_), Some(observed))
                if known.ast == Some(true) =>
            {
                let value = search(observed);
                Self { answer: Some(value.at_start.clone()), value: Some(value), ending: None }
            }
            (Question::Mean(observed) | Question::Probability(observed), subject)
                if known.ast != Some(true) =>
            {
                let ending = remainder_bounds(program, Some(&ending(program)), known, budget);
                let is_asked = subject.is_some() && is_ending(observed);
                Self {
                    answer: is_asked.then(|| ending.at_start.clone()),
                    value: None,
                    ending: Some(ending),
                }
            }
            _ => Self::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.value.iter().chain(&self.ending).all(RemainderBounds::is_empty)
    }

    /// As for [`formulas`](prob_loop_model::answers::FrontierBounds::formulas).
    pub fn formulas(&self, location: Location, is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        self.value.as_ref().map_or_else(Vec::new, |bounds| bounds.pieces(location, is_upper))
    }

    /// As for [`bounds_from`](prob_loop_model::answers::FrontierBounds::bounds_from).
    pub fn bounds_from(&self, location: Location, head_state: &LoopHeadState) -> FutureBounds {
        let at_least = |end: Option<Rational>| {
            end.map_or(Interval::ALL, |end| Interval::above(LowerEnd::at(end, Contact::Closed)))
        };
        let range = |bounds: &Option<RemainderBounds>, head_state: &LoopHeadState| {
            let [lower, upper] =
                bounds.as_ref().map_or([None, None], |bounds| bounds.at(location, head_state));
            at_least(lower).meet(&-&at_least(upper.map(|end| -end)))
        };
        // No counter adds to the probability of ending.
        let uncounted = LoopHeadState { counted: &Polynomial::zero(), ..*head_state };
        FutureBounds {
            ending: range(&self.ending, &uncounted),
            value: range(&self.value, head_state),
        }
    }
}
