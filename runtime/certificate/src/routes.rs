//! Paths that are taken with positive probability.

use super::chain::{Chain, land, next, take};
use super::format::{Move, Poly, Route, Witness};
use super::frame::Frame;
use super::judge::Judge;
use super::refusal::{Checked, ensure, refuse};
use prob_loop_model::checked::Location;

/// Where a route leads.
pub enum Target<'t> {
    /// Out of its loops, or to a location that runs visit only finitely often. The route's length
    /// is bounded, and its probability is clear of 0.
    Out(&'t dyn Fn(Location) -> bool),
    /// To a state in which this is above 0.
    Positive(&'t Witness),
}

/// Requires that from each state of its cell, `route` leads to the target or to a cell that `is_done`.
pub fn follow(
    chain: &Chain,
    route: &Route,
    target: &Target,
    is_done: &mut [bool],
    judge: &Judge,
) -> Checked<()> {
    let (symbols, is_way_out) = (&judge.symbols, matches!(target, Target::Out(_)));
    let Some(entry) = chain.entries.get(route.cell) else {
        return refuse("a route starts in a cell");
    };
    let outermost = symbols.program.loops().iter().find(|own| own.nodes.contains(&entry.at));
    let beyond = outermost.map_or(entry.at, |own| own.nodes.end);
    let rank = entry.value(&route.rank, symbols)?;
    let (mut moves, mut paths) = (route.moves.iter(), vec![entry.copy(symbols)?]);
    while let Some(frame) = paths.pop() {
        match (next(&mut moves)?, target) {
            (Move::Finish, Target::Out(is_rare)) => {
                ensure(frame.at >= beyond || is_rare(frame.at), "a way out leaves its loop")?;
            }
            (&Move::Arrive(cell), Target::Positive(witness)) => {
                land(&frame, &chain.cells, cell, judge)?;
                let value = frame.witness(witness, Some(cell), symbols)?;
                let is_inside = judge.above_zero(&frame.facts, value)?;
                ensure(is_inside, "the witness is above 0 in a state that is reached")?;
            }
            (&Move::Land(cell), _) => {
                land(&frame, &chain.cells, cell, judge)?;
                if !is_done[cell] {
                    let is_nearer = cell == route.cell && has_fallen(&frame, &rank, route, judge)?;
                    ensure(is_nearer, "a route comes nearer to its target")?;
                    let is_short = !is_way_out || judge.is_bounded(&frame.facts, &rank)?;
                    ensure(is_short, "a way out has a bounded length")?;
                }
            }
            (step, _) => {
                for chance in frame.chances(step, symbols)? {
                    let is_likely = match is_way_out {
                        true => judge.is_clear_of_zero(&frame.facts, &chance)?,
                        false => judge.above_zero(&frame.facts, chance)?,
                    };
                    ensure(is_likely, "a route is likely enough")?;
                }
                take(frame, step, &mut paths, judge)?;
            }
        }
    }
    is_done[route.cell] = true;
    ensure(moves.next().is_none(), "a route ends with its last path")
}

/// Whether the `rank` that the route began with was at least 0, and has fallen by 1.
fn has_fallen(frame: &Frame, rank: &Poly, route: &Route, judge: &Judge) -> Checked<bool> {
    let fall = rank - frame.value(&route.rank, &judge.symbols)?;
    Ok(judge.at_least_zero(&frame.facts, rank.clone())?
        && judge.at_least_zero(&frame.facts, fall - Poly::one())?)
}

/// Requires that a state in which `witness` is above 0 is reached with positive probability.
pub fn reach(chain: &Chain, routes: &[Route], witness: &Witness, judge: &Judge) -> Checked<()> {
    let mut is_done = vec![false; chain.cells.len()];
    for route in routes {
        follow(chain, route, &Target::Positive(witness), &mut is_done, judge)?;
    }
    ensure(is_done[0], "a route begins at the start")
}
