//! Checks routes. A *route* is a tree of paths that reaches a target with positive probability from
//! every state of a *cell*, which is a location with an invariant. The theorems need routes to show
//! that a loop can be left, or that a *witness*, a function of the state that the certificate
//! gives, gets above 0.

use super::cell_graph::{CellGraph, next_move, require_in_cell, take_move};
use super::format::{PathMove, Poly, Route, Witness};
use super::refusal::{Checked, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::verifier::Verifier;
use prob_loop_model::checked::Location;

/// Where a route leads.
pub enum RouteTarget<'t> {
    /// Out of its loops, or to a location that runs visit only finitely often. The route's length
    /// is bounded, and its probability is clear of 0.
    Out(&'t dyn Fn(Location) -> bool),
    /// To a state in which this witness is above 0.
    Positive(&'t Witness),
}

/// Requires that from each state of its cell, `route` leads to the target or to a cell that `is_done`.
pub fn check_route(
    graph: &CellGraph,
    route: &Route,
    target: &RouteTarget,
    is_done: &mut [bool],
    verifier: &Verifier,
) -> Checked<()> {
    let (symbols, is_way_out) = (&verifier.symbols, matches!(target, RouteTarget::Out(_)));
    let Some(entry) = graph.entries.get(route.cell) else {
        return refuse("a route starts in a cell");
    };
    let outermost = symbols.program.loops().iter().find(|cycle| cycle.nodes.contains(&entry.at));
    let loop_end = outermost.map_or(entry.at, |cycle| cycle.nodes.end);
    let rank = entry.value(&route.rank, symbols)?;
    let (mut moves, mut paths) = (route.moves.iter(), vec![entry.copy(symbols)?]);
    while let Some(state) = paths.pop() {
        match (next_move(&mut moves)?, target) {
            (PathMove::Finish, RouteTarget::Out(is_rare)) => {
                ensure(state.at >= loop_end || is_rare(state.at), "a way out leaves its loop")?;
            }
            (&PathMove::Arrive(cell), RouteTarget::Positive(witness)) => {
                require_in_cell(&state, &graph.cells, cell, verifier)?;
                let value = state.witness(witness, Some(cell), symbols)?;
                let is_inside = verifier.above_zero(&state.facts, value)?;
                ensure(is_inside, "the witness is above 0 in a state that is reached")?;
            }
            (&PathMove::Land(cell), _) => {
                require_in_cell(&state, &graph.cells, cell, verifier)?;
                if !is_done[cell] {
                    let is_nearer =
                        cell == route.cell && has_fallen(&state, &rank, route, verifier)?;
                    ensure(is_nearer, "a route comes nearer to its target")?;
                    let is_short = !is_way_out || verifier.is_bounded(&state.facts, &rank)?;
                    ensure(is_short, "a way out has a bounded length")?;
                }
            }
            (path_move, _) => {
                for factor in state.probability_factors(path_move, symbols)? {
                    let is_likely = match is_way_out {
                        true => verifier.is_clear_of_zero(&state.facts, &factor)?,
                        false => verifier.above_zero(&state.facts, factor)?,
                    };
                    ensure(is_likely, "a route is likely enough")?;
                }
                take_move(state, path_move, &mut paths, verifier)?;
            }
        }
    }
    is_done[route.cell] = true;
    ensure(moves.next().is_none(), "a route ends with its last path")
}

/// Whether the `rank` that the route began with was at least 0, and has fallen by 1.
fn has_fallen(
    state: &SymbolicState,
    rank: &Poly,
    route: &Route,
    verifier: &Verifier,
) -> Checked<bool> {
    let fall = rank - state.value(&route.rank, &verifier.symbols)?;
    Ok(verifier.at_least_zero(&state.facts, rank.clone())?
        && verifier.at_least_zero(&state.facts, fall - Poly::one())?)
}

/// Requires that a state in which `witness` is above 0 is reached with positive probability.
pub fn reach(
    graph: &CellGraph,
    routes: &[Route],
    witness: &Witness,
    verifier: &Verifier,
) -> Checked<()> {
    let mut is_done = vec![false; graph.cells.len()];
    for route in routes {
        check_route(graph, route, &RouteTarget::Positive(witness), &mut is_done, verifier)?;
    }
    ensure(is_done[0], "a route begins at the start")
}
