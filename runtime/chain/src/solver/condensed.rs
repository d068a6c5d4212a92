//! Follows the edges without a cost once, and not again at each level.
//!
//! Probability enters a level only at the targets of edges with a cost, and leaves it only by such
//! edges or by stopping. The flow between is linear. So where those targets are few, each gets a row
//! that says where a unit of probability goes from there.

use super::cycle::SolvableMass;
use super::flow::{ProbabilityFlow, SettledMass};
use super::sparse::{ChainEdge, END, FREE, MarkovChain, START, StateId};
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::Attempt;
use prob_loop_model::collections::HashedMap;

/// The rows may take as much work as this many passes over the chain.
const PASSES: u64 = 3;

struct Row<M> {
    /// The edges that have a cost or lead to the end, one for each target and cost.
    exits: Vec<(ChainEdge, M)>,
    stops: SettledMass<M>,
    /// The probability that has been put on its state.
    waiting: M,
}

pub struct CondensedFlow<M> {
    places: HashedMap<StateId, usize>,
    rows: Vec<Row<M>>,
    /// The rows on whose states probability waits.
    waiting: Vec<usize>,
}

impl<M: SolvableMass> CondensedFlow<M> {
    /// It has no rows, and so takes no probability.
    pub fn empty() -> Self {
        Self { places: HashedMap::new(), rows: Vec::new(), waiting: Vec::new() }
    }

    /// `flow` follows only the edges without a cost, and holds nothing. The result is empty unless the
    /// rows are soon found, and save work.
    pub fn new(chain: &MarkovChain, flow: &mut ProbabilityFlow<M>, meter: &Meter) -> Attempt<Self> {
        meter.charge(chain.size())?;
        let (mut condensed, left, mut size) = (Self::empty(), meter.left(), 0);
        for (source, edge) in chain.all_edges() {
            let is_entry = edge.cost != FREE && edge.target != END && source != START;
            if !is_entry || condensed.places.get(&edge.target).is_some() {
                continue;
            } else if left - meter.left() > PASSES * chain.size() || 2 * size > chain.size() {
                return Ok(Self::empty());
            }
            let (mut exits, mut places) = (Vec::<(ChainEdge, M)>::new(), HashedMap::new());
            flow.put(edge.target, &M::of(&Rational::ONE));
            let stops = flow.settle(&mut |exit, mass| {
                let key = u64::from(exit.target) << 32 | u64::from(exit.cost);
                match *places.entry(key).or_insert(exits.len()) {
                    place if place < exits.len() => exits[place].1.add(&mass, meter),
                    _ => exits.push((exit, mass)),
                }
            })?;
            size += (1 + exits.len() + stops.unlisted.len()) as u64;
            condensed.places.insert(edge.target, condensed.rows.len());
            condensed.rows.push(Row { exits, stops, waiting: M::ZERO });
        }
        Ok(if 2 * size > chain.size() { Self::empty() } else { condensed })
    }

    /// `false` if the state has no row.
    #[inline(always)]
    pub fn put(&mut self, state: StateId, mass: &M, meter: &Meter) -> bool {
        if self.rows.is_empty() {
            return false;
        }
        let Some(&place) = self.places.get(&state) else { return false };
        if self.rows[place].waiting.is_zero() {
            self.waiting.push(place);
        }
        self.rows[place].waiting.add(mass, meter);
        true
    }

    /// Like [`ProbabilityFlow::settle`], but it adds to `stops`.
    pub fn settle(
        &mut self,
        stops: &mut SettledMass<M>,
        crossed: &mut dyn FnMut(ChainEdge, M),
        meter: &Meter,
    ) -> Attempt<()> {
        for place in self.waiting.drain(..) {
            let row = &mut self.rows[place];
            meter.charge((1 + row.exits.len() + row.stops.unlisted.len()) as u64)?;
            let mass = std::mem::replace(&mut row.waiting, M::ZERO);
            for (edge, share) in &row.exits {
                crossed(*edge, mass.times(share, meter));
            }
            for (state, share) in &row.stops.unlisted {
                stops.unlisted.push((*state, mass.times(share, meter)));
            }
            stops.trapped.add_product(&mass, &row.stops.trapped, meter);
        }
        Ok(())
    }
}
