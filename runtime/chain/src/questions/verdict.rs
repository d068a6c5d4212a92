//! Decides termination from listed states. Results name this method as rule R8 of `docs/internals/rules.md`.
//! A program is *AST* if its runs end almost surely, and *PAST* if their mean time is also finite.
//!
//! A finite chain is PAST if every state has a path to the end. A chain of any size is not AST if
//! it reaches a state without one, provided that no run fails.

use super::advice::obstacle;
use super::explorer::Explorer;
use crate::explore::{Listing, ListingOrder, StateKind, assignments, failing_run};
use crate::plan::{Counting, CutGraph, CutPoint, ListingPlan, reachable_from};
use crate::solver::{Components, START, StateId};
use crate::ticks::in_ticks;
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, Stop, unmet};
use prob_loop_model::checked::{ControlFlowGraph, Program};

/// The most ticks for each step of the budget. A question may need a verdict besides its own listing.
const FOR_A_VERDICT: u64 = 128;
/// Traps are sought from the newest states of the frontier, so many in each round.
const PROBES: usize = 4;

/// What the listed states show about termination.
pub enum ListingVerdict {
    /// A proof of the class.
    Proof(Proof),
    /// A run that has positive probability and fails, in words.
    Failure(String),
}

/// Whether intervals around the variables show that no run fails. No state is listed for that.
pub fn intervals_rule_out_failure(program: &Program, budget: u64) -> bool {
    let meter = &Meter::new(budget);
    let plan = ListingPlan::new(CutGraph::of(program), Polynomial::zero(), Counting::Never, meter);
    plan.is_ok_and(|plan| {
        !reachable_from(&plan, plan.next_relevant[0], std::iter::empty(), meter).can_fail
    })
}

/// Lists states until they decide termination, a run fails, or the budget is spent.
///
/// `never_fails` is asked only if a trap is found and intervals leave a failure open.
pub fn classify(
    program: &Program,
    never_fails: &dyn Fn() -> bool,
    budget: u64,
) -> Attempt<ListingVerdict> {
    let mut explorer =
        Explorer::new(CutGraph::of(program), Polynomial::zero(), Counting::Never, budget, budget)?;
    explorer.ceiling = budget.saturating_mul(FOR_A_VERDICT);
    let mut trap = None;
    loop {
        explorer.round(ListingOrder::Nearest, &|_| {});
        if let Some(run) = failing_run(&explorer.listing, program) {
            return Ok(ListingVerdict::Failure(run));
        } else if explorer.reachable.is_empty() {
            return Ok(ListingVerdict::Proof(of_finite(&explorer.listing)));
        }
        trap = trap.or_else(|| find_trap(&explorer, program));
        if let Some(proof) = trap.take_if(|_| !explorer.may_fail() || never_fails()) {
            return Ok(ListingVerdict::Proof(proof));
        } else if explorer.is_over() {
            return Err(obstacle(&explorer).map_or(Stop::Budget, Stop::Unmet));
        }
    }
}

/// The class of a graph that cannot fail, if all its states can be listed. The meter is in steps.
pub fn classify_finite(graph: ControlFlowGraph, meter: &Meter) -> Attempt<Proof> {
    let plan = ListingPlan::new(CutGraph::new(graph), Polynomial::zero(), Counting::Never, meter)?;
    let listing = in_ticks(meter, |meter| {
        let mut listing = Listing::new(plan, meter)?;
        while listing.obstacle.is_none() && listing.can_grow() {
            listing.grow(ListingOrder::Nearest, 4 * listing.chain().len(), &|_| {}, meter)?;
        }
        Attempt::Ok(listing)
    })?;
    listing.obstacle.as_ref().map_or_else(|| Ok(of_finite(&listing)), unmet)
}

fn of_finite(listing: &Listing) -> Proof {
    closed_class(listing).unwrap_or_else(|| {
        let states = in_loops(listing).count();
        Proof::new(Rule::Exploration, Claim::Past)
            .fact(
                "states",
                format!("runs reach {} in a loop, and each has a path to the end", counted(states)),
            )
            .hence("a finite chain without a closed class ends in finite mean time")
    })
}

fn closed_class(listing: &Listing) -> Option<Proof> {
    let is_trapped = Components::new(listing.chain()).trapped_states(listing.chain());
    let stuck = in_loops(listing).filter(|&state| is_trapped[state as usize]).count();
    (stuck > 0).then(|| {
        Proof::new(Rule::Exploration, Claim::NotAst)
            .fact(
                "states",
                format!("runs reach {} in a loop with no path to the end", counted(stuck)),
            )
            .hence("a run that reaches one of those never ends")
    })
}

fn counted(states: usize) -> String {
    format!("{states} {}", if states == 1 { "state" } else { "states" })
}

fn in_loops(listing: &Listing) -> impl Iterator<Item = StateId> {
    (START..listing.chain().len() as StateId).filter(|&state| {
        matches!(listing.place(state), StateKind::At { location, .. } if matches!(listing.plan.graph.cut_points[location], Some(CutPoint::Loop)))
    })
}

/// A closed class, or a state of the frontier from which intervals never reach the end.
fn find_trap(explorer: &Explorer, program: &Program) -> Option<Proof> {
    let (listing, meter) = (&explorer.listing, explorer.interval_meter());
    let newest = explorer.reachable.keys().flat_map(|location| {
        let newest_first = listing.frontier().iter().rev();
        newest_first.filter(move |&&state| listing.location(state) == *location).take(PROBES)
    });
    let is_endless = |state: &&StateId| {
        listing
            .reachable_by_location(&[**state], &meter)
            .values()
            .all(|reachable| reachable.value.is_none())
    };
    closed_class(listing).or_else(|| {
        let state = *newest.into_iter().find(is_endless)?;
        let place = listing.location(state).and_then(|location| program.nodes().get(location));
        let values = match listing.place(state) {
            StateKind::At { location, values } => {
                assignments(listing, location, &listing.words(location, values), program)
            }
            _ => String::new(),
        };
        let place = place.map_or("a draw".to_owned(), |node| format!("`{}`", node.statement));
        let values = if values.is_empty() { values } else { format!(" with {values}") };
        let proof = Proof::new(Rule::Exploration, Claim::NotAst)
            .fact("states", format!("some runs reach {place}{values}"))
            .fact("ranges", "from there, no values that the variables can have lead to the end");
        Some(proof.hence("those runs never end"))
    })
}
