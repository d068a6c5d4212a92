//! Other ways to drive the listing, by which tests check it: without a shortcut, and state by state.

use super::ask::{AT_FIRST, Approach, approaches, narrow};

use super::growth::Growth;
use super::refine::{Effort, Help, Refiner};
use crate::plan::{Counting, Shortcut};
use crate::solver::START;
use prob_loop_model::answers::{
    FrontierBounds, FutureBounds, Goal, LoopHeadState, Progress, Quantity,
};
use prob_loop_model::checked::{Location, Program, Question};

/// Stands for the other engines where they are not to be asked.
struct Unaided;

impl FrontierBounds for Unaided {
    fn never_fails(&self) -> bool {
        false
    }

    fn surely_ends(&self) -> bool {
        false
    }

    fn bounds_from(&self, _: Location, _: &LoopHeadState) -> FutureBounds {
        FutureBounds::UNKNOWN
    }
}

/// Like [`answer`](super::answer), but with no other engine, `without` a shortcut, and with about
/// `most_states` at most.
pub fn answer_without(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    without: Option<Shortcut>,
    most_states: usize,
    effort: Effort,
) -> Quantity {
    let mut approaches = approaches(program, question);
    for Approach { source, counting, .. } in &mut approaches {
        (source.without, source.most_states) = (without, most_states);
        *counting = match (without, *counting) {
            // The steps of runs that never end can only be counted as costs.
            (Some(Shortcut::Counters), _) if !matches!(question, Question::MeanSteps) => {
                Counting::Never
            }
            (Some(Shortcut::Means), Counting::OnAverage) => Counting::Exactly,
            (_, counting) => counting,
        };
    }
    narrow(Some(program), approaches, known, goal, &Unaided, effort)
}

/// Lists one state at a time, at the places in the frontier that `order` gives, for each approach to
/// the question. After each state it solves the chain afresh, without the other engines and with them.
pub fn answers_by_size(
    program: &Program,
    question: &Question,
    widest: &Quantity,
    goal: &Goal,
    beyond: &dyn FrontierBounds,
    order: &[usize],
    effort: Effort,
) -> Vec<Progress> {
    let mut answers = Vec::new();
    beyond.search_for_bounds();
    for Approach { source, value, counting, target, .. } in approaches(program, question) {
        let allowance = effort.budget.saturating_mul(AT_FIRST);
        let Ok(mut growth) = Growth::new(source, value, counting, effort.budget, allowance) else {
            continue;
        };
        for (&place, states) in order.iter().zip(1..) {
            growth.grow(&|listing, meter| listing.list_at(place, meter));
            if growth.listing.has_failed() || growth.listing.chain().is_frontier(START) {
                break;
            }
            for help in [Help::None, Help::Searched] {
                let (program, target, known) = (Some(program), target.clone(), widest.clone());
                let mut refiner =
                    Refiner { program, target, goal, beyond, effort, known, exact: None };
                let is_safe = !growth.may_fail() || (help != Help::None && beyond.never_fails());
                if is_safe && refiner.solve(&mut growth, help).is_ok() {
                    let found = refiner.known.unless_crossed(widest.clone());
                    answers.push(Progress::new(states, found));
                }
            }
            if !growth.listing.can_grow() {
                break;
            }
        }
    }
    answers
}
