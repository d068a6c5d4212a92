//! Lists the states of an endless loop, for `long_run`. If they are finitely many, that gives the
//! answer. Otherwise the first few suggest states to which runs keep returning, and other engines
//! bound the paths between those returns.

use super::advice::{out_of_states, spent_budget, with_cause};
use super::approach::AT_FIRST;
use super::explorer::Explorer;
use super::long_run::{likeliest_at, rough_visits};
use super::refine::{CostQuery, ListingEffort, OutsideHelp, Refiner};
use crate::explore::{ListingOrder, StateKind, failing_run};
use crate::plan::{Counting, CutGraph};
use crate::solver::{CYCLES_TOO_LARGE, Components, StateId};
use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Goal, Progress, Quantity, Stop, Unaided};
use prob_loop_model::checked::{Iteration, Location, LoopState, Program};
use prob_loop_model::collections::{Consume, PushAll};

/// The states, and the passes over them, from which returning states are guessed.
const SAMPLE_STATES: usize = 1024;
const SAMPLE_PASSES: usize = 128;
/// A class with fewer visits than this is taken for a part of a larger one that the frontier cuts.
const NEGLIGIBLE_VISITS: f64 = 1e-6;

/// The listing of the repeated iteration, and the location that runs pass after each.
fn explorer(iteration: &Iteration, budget: u64) -> Option<(Explorer, Location)> {
    let (graph, total, mark) = CutGraph::repeating(iteration);
    let allowance = budget.saturating_mul(AT_FIRST);
    let sum = Polynomial::symbol(total);
    Some((Explorer::new(graph, sum, Counting::OnAverage, budget, allowance).ok()?, mark))
}

/// Narrows what is `known` of the long-run mean if all states can be listed, or says why not. If they
/// cannot, any advice that `known` has is kept.
pub fn long_run(
    iteration: &Iteration,
    known: Quantity,
    goal: &Goal,
    effort: ListingEffort,
) -> Quantity {
    let Some((mut explorer, mark)) = explorer(iteration, effort.budget) else {
        return advised("the budget ran out; a larger one may help".to_owned(), known);
    };
    let program = &iteration.observed.program;
    effort.spend(&mut explorer, |explorer| {
        by_all_states(explorer, (program, mark), known, goal, effort)
    })
}

fn advised(advice: String, known: Quantity) -> Quantity {
    Quantity { advice: Some(advice), ..known }
}

fn by_all_states(
    explorer: &mut Explorer,
    (program, mark): (&Program, Location),
    known: Quantity,
    goal: &Goal,
    effort: ListingEffort,
) -> Quantity {
    loop {
        let report = |states| (effort.report)(&Progress::new(states, known.clone()));
        explorer.round(ListingOrder::Nearest, &report);
        if let Some(run) = failing_run(&explorer.listing, program) {
            // An end is finite only once runs are shown not to fail.
            let is_bounded = known.lower.finite().or(known.upper.finite()).is_some();
            return if is_bounded { Quantity::crossed() } else { advised(run, known) };
        } else if explorer.reachable.is_empty() {
            break;
        } else if explorer.is_over() {
            let advice = match known.advice.clone() {
                Some(advice) => with_cause(advice, explorer, Some(program)),
                None => out_of_states(explorer, Some(program), false),
            };
            return advised(advice, known);
        }
    }
    let mut refiner = Refiner::new(Some(program), known, goal, &Unaided::WHOLLY, effort);
    refiner.target = CostQuery::LongRun(mark);
    let advice = match refiner.solve(explorer, OutsideHelp::None) {
        Ok(_) if refiner.is_finished() => None,
        Ok(_) => Some(refiner.closed_advice(explorer)),
        Err(Stop::Budget) => Some(spent_budget(explorer, Some(program))),
        Err(Stop::Unmet(limit)) if limit == CYCLES_TOO_LARGE => {
            Some(with_cause(limit, explorer, Some(program)))
        }
        Err(Stop::Unmet(reason)) => Some(reason),
    };
    Quantity { advice, ..refiner.known }
}

/// Guesses a state of each class in which runs stay for ever. Each has all variables that the rest
/// of a run depends on. The result is `None` if the listing will settle the question by itself.
pub fn returning_states(iteration: &Iteration, budget: u64) -> Option<Vec<LoopState>> {
    let (mut explorer, mark) = explorer(iteration, budget)?;
    while explorer.states() < SAMPLE_STATES && !explorer.listing.has_failed() {
        explorer.round(ListingOrder::Nearest, &|_| {});
        if explorer.is_over() {
            break;
        }
    }
    let (listing, chain) = (&explorer.listing, explorer.listing.chain());
    if listing.has_failed() || (explorer.is_listable() && listing.obstacle.is_none()) {
        return None;
    }
    let variables: Vec<Symbol> = listing.plan.needs[mark].listed().collect_vec();
    // A `LoopState` has no place for an array that is carried from one iteration to the next.
    if variables.iter().any(|&symbol| listing.plan.graph.array_at(symbol).is_some()) {
        return Some(Vec::new());
    }
    let (components, visits) = (Components::new(chain), rough_visits(chain, SAMPLE_PASSES));
    let (mut states, mut leads_to_class) = (Vec::new(), vec![false; chain.len()]);
    for members in components.last_to_first() {
        let (mut is_transient, mut is_cycle) = (false, false);
        for &state in members {
            for edge in chain.edges(state) {
                is_cycle |= components.are_together(state, edge.target);
                is_transient |= leads_to_class[edge.target as usize];
            }
        }
        let is_visited = |state: &StateId| is_cycle && visits[*state as usize] > NEGLIGIBLE_VISITS;
        let anchor = likeliest_at(mark, members, listing, &visits).filter(is_visited);
        for &state in members {
            leads_to_class[state as usize] = is_transient || anchor.is_some();
        }
        if let Some(anchor) = anchor.filter(|_| !is_transient)
            && let StateKind::At { values, .. } = listing.place(anchor)
        {
            states.push_all(listing.values(mark, values));
        }
    }
    // Where nothing can be listed, as with continuous waits, runs may return to an empty queue.
    if states.is_empty() && listing.obstacle.is_some() {
        states.push(variables.into_iter().map(|variable| (variable, Rational::ZERO)).collect_vec());
    }
    Some(states)
}
