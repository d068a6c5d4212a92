//! Finds the long-run mean of a value over the iterations of an endless loop, from a finite chain.
//!
//! A run ends up in a *closed class*: a set of states that it never leaves, and all of which it
//! visits. Cut its path at the visits to one state of the class, the *anchor*. The pieces are
//! independent and alike, so the mean value of an iteration tends to the mean cost of a piece over its
//! mean number of iterations (the renewal-reward theorem). That holds for periodic chains too.

use super::frontier::RoundAnswer;
use super::sums::SumBounds;
use crate::explore::{Listing, StateKind};
use crate::solver::{
    ChainEdge, Components, END, FREE, MarkovChain, ProbabilityFlow, START, SolvableMass, StateId,
};
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::{Attempt, Quantity, unmet};
use prob_loop_model::checked::Location;

/// The passes over a complete chain that choose its anchors.
const PASSES: usize = 16;

/// All states are listed, and a run is at `mark` once after each iteration.
pub fn long_run<M: SolvableMass>(
    listing: &Listing,
    chances: &[M],
    mark: Location,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    let chain = listing.chain();
    meter.charge(chain.size() * PASSES as u64)?;
    let (components, visits) = (Components::new(chain), rough_visits(chain, PASSES));
    // The copies of the anchors have classes too, and there are no more of them than states.
    let (mut anchors, mut class_of) = (Vec::new(), vec![None; 2 * chain.len()]);
    for members in components.last_to_first() {
        let stays = |&state: &StateId| {
            chain.edges(state).iter().all(|edge| components.are_together(state, edge.target))
        };
        if members == [END] || !members.iter().all(stays) {
            continue;
        }
        let Some(anchor) = likeliest_at(mark, members, listing, &visits) else {
            return unmet("some runs never complete an iteration, so there is no long run");
        };
        for &state in members {
            class_of[state as usize] = Some(anchors.len());
        }
        class_of[chain.len() + anchors.len()] = Some(anchors.len());
        anchors.push(anchor);
    }

    let cut = cut_at(&anchors, &class_of, listing, mark);
    let mut flow = ProbabilityFlow::new(&cut, chances, meter)?;
    flow.put(START, &M::of(&Rational::ONE));
    let arrivals = flow.settle(&mut |_, _| {})?.unlisted;
    let mut pieces = Vec::new();
    for &anchor in &anchors {
        flow.put(anchor, &M::of(&Rational::ONE));
        pieces.push(Piece { crossings: Vec::new(), iterations: M::ZERO });
    }
    flow.settle(&mut |edge, mass| {
        let class = class_of[edge.target as usize].expect("no edge leaves a closed class");
        let piece = &mut pieces[class];
        if edge.target as usize >= chain.len() || is_at(mark, edge.target, listing) {
            piece.iterations.add(&mass, meter);
        }
        match piece.crossings.binary_search_by_key(&edge.cost, |known| known.0) {
            Ok(place) => piece.crossings[place].1.add(&mass, meter),
            Err(place) => piece.crossings.insert(place, (edge.cost, mass)),
        }
    })?;

    let mut total = SumBounds::<M>::ZERO;
    for (copy, arrival) in arrivals {
        let Piece { crossings, iterations } = &pieces[copy as usize - chain.len()];
        meter.charge(crossings.len() as u64 * 64)?;
        let weight = arrival.over(iterations, meter);
        for (cost, mass) in crossings {
            total.add(&mass.times(&weight, meter), &cut.cost_range(*cost as usize), meter);
        }
    }
    let exact = total.exact().filter(|_| chain.cost_errors.is_empty());
    Ok(RoundAnswer::new(Quantity::of(&total.range()), exact, true))
}

/// The means over a path from an anchor back to it.
struct Piece<M> {
    /// For each cost that occurs, in their order, how often its edges are crossed.
    crossings: Vec<(u32, M)>,
    iterations: M,
}

/// The chain in which the edges to each anchor lead to a copy of it, which comes after all other
/// states and has no edges. A flow reports only edges with a cost, so those to the mark get one of 0.
fn cut_at(
    anchors: &[StateId],
    class_of: &[Option<usize>],
    listing: &Listing,
    mark: Location,
) -> MarkovChain {
    let (chain, mut cut) = (listing.chain(), MarkovChain::default());
    (cut.costs, cut.cost_errors) = (chain.costs.clone(), chain.cost_errors.clone());
    cut.costs.push(Rational::ZERO);
    while cut.len() < chain.len() + anchors.len() {
        cut.add_state();
    }
    let mut edges: Vec<ChainEdge> = Vec::new();
    for state in START..chain.len() as StateId {
        edges.clear();
        edges.extend_from_slice(chain.edges(state));
        for edge in &mut edges {
            if edge.cost == FREE && is_at(mark, edge.target, listing) {
                edge.cost = chain.costs.len() as u32;
            }
            if let Some(class) = class_of[edge.target as usize]
                && anchors[class] == edge.target
            {
                edge.target = (chain.len() + class) as StateId;
            }
        }
        cut.list(state, &edges);
    }
    cut
}

fn is_at(mark: Location, state: StateId, listing: &Listing) -> bool {
    matches!(listing.place(state), StateKind::At { location, .. } if location == mark)
}

/// The state at `mark` with the most `visits`. The paths between its visits are the shortest.
pub fn likeliest_at(
    mark: Location,
    states: &[StateId],
    listing: &Listing,
    visits: &[f64],
) -> Option<StateId> {
    let mut best: Option<StateId> = None;
    for &state in states {
        let is_better = best.is_none_or(|best| visits[state as usize] > visits[best as usize]);
        if is_better && is_at(mark, state, listing) {
            best = Some(state);
        }
    }
    best
}

/// About how often runs visit each state early on. It only guides the choice of anchors.
pub fn rough_visits(chain: &MarkovChain, passes: usize) -> Vec<f64> {
    let (mut waiting, mut visits) = (vec![0.0; chain.len()], vec![0.0; chain.len()]);
    let chances = chain.chances.rounded();
    waiting[START as usize] = 1.0;
    for _ in 0..passes {
        for state in 0..chain.len() {
            let mass = std::mem::take(&mut waiting[state]);
            visits[state] += mass;
            for edge in chain.edges(state as StateId) {
                waiting[edge.target as usize] += mass * chances[edge.chance as usize].to_f64();
            }
        }
    }
    visits
}
