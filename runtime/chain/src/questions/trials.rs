//! Other ways to drive the listing of states, by which tests check it. One switches off
//! a *shortcut*, which is an optimisation that may change only the width of an answer. The other
//! lists one state at a time, in an order that the test chooses, and solves the chain after each.

use super::ask::{AT_FIRST, Approach, approaches, narrow};
use super::explorer::Explorer;
use super::refine::{ListingEffort, OutsideHelp, Refiner};
use crate::plan::{Counting, Shortcut};
use crate::solver::START;
use prob_loop_model::answers::{FrontierBounds, Goal, Progress, Quantity, Unaided};
use prob_loop_model::checked::{Program, Question};

/// Like [`answer`](super::answer), but with no other engine, `without` a shortcut, and with about
/// `most_states` at most.
pub fn answer_without(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    without: Option<Shortcut>,
    most_states: usize,
    effort: ListingEffort,
) -> Quantity {
    let mut approaches = approaches(program, question);
    for Approach { graph, counting, .. } in &mut approaches {
        (graph.without, graph.most_states) = (without, most_states);
        *counting = match (without, *counting) {
            // The steps of runs that never end can only be counted as costs.
            (Some(Shortcut::Counters), _) if !matches!(question, Question::MeanSteps) => {
                Counting::Never
            }
            (Some(Shortcut::Means), Counting::OnAverage) => Counting::Exactly,
            (_, counting) => counting,
        };
    }
    let listed = question.observation().map_or(program, |observed| &observed.program);
    narrow(&mut Refiner::new(Some(listed), known, goal, &Unaided::WHOLLY, effort), approaches)
}

/// Lists one state at a time, at the places in the frontier that `order` gives, for each approach to
/// the question. After each state it solves the chain afresh, without the other engines and with them.
pub fn answers_by_size(
    program: &Program,
    question: &Question,
    widest: &Quantity,
    goal: &Goal,
    external: &dyn FrontierBounds,
    order: &[usize],
    effort: ListingEffort,
) -> Vec<Progress> {
    let mut answers = Vec::new();
    external.search_for_bounds();
    for Approach { graph, value, counting, target, .. } in approaches(program, question) {
        let allowance = effort.budget.saturating_mul(AT_FIRST);
        let Ok(mut explorer) = Explorer::new(graph, value, counting, effort.budget, allowance)
        else {
            continue;
        };
        for (&place, states) in order.iter().zip(1..) {
            explorer.grow(&|listing, meter| listing.list_at(place, meter));
            if explorer.listing.has_failed() || explorer.listing.chain().is_frontier(START) {
                break;
            }
            for help in [OutsideHelp::None, OutsideHelp::Searched] {
                let mut refiner =
                    Refiner::new(Some(program), widest.clone(), goal, external, effort);
                refiner.target = target.clone();
                let is_safe =
                    !explorer.may_fail() || (help != OutsideHelp::None && external.never_fails());
                if is_safe && refiner.solve(&mut explorer, help).is_ok() {
                    let found = refiner.known.unless_crossed(widest.clone());
                    answers.push(Progress::new(states, found));
                }
            }
            if !explorer.listing.can_grow() {
                break;
            }
        }
    }
    answers
}
