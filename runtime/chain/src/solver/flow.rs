//! Pushes probability through a chain, one strongly connected component after another, until it
//! reaches the end, the frontier (the states whose edges are not listed) or a closed class, which
//! no run leaves. This gives the mean number of crossings of each edge.

use std::mem::replace;

use super::components::{Components, PASSED, REPEATED};
use super::cycle::SolvableMass;
use super::matrix::TransitionMatrix;
use super::sparse::{ChainEdge, END, FREE, MarkovChain, StateId};
use prob_loop_model::algebra::{Meter, Metered};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::collections::Consume;

/// The memory for each state and for each edge of a component, besides the numbers of an elimination.
const STATE_BYTES: usize = 160;
const EDGE_BYTES: usize = 56;
/// The ticks for preparing a component, and for each of its states.
const COMPONENT_COST: u64 = 256;
const MEMBER_COST: u64 = 32;
/// Any chain may take this much memory for its cycles.
const LEAST_ROOM: usize = 1 << 24;

pub const CYCLES_TOO_LARGE: &str =
    "the cycles among the states would take too much memory to solve";

/// The probability that crosses no further edge.
pub struct SettledMass<M> {
    /// What reaches states of the frontier.
    pub unlisted: Vec<(StateId, M)>,
    /// What enters a component that cannot be left.
    pub trapped: M,
}

pub struct ProbabilityFlow<'a, M: SolvableMass> {
    chain: &'a MarkovChain,
    chances: &'a [M],
    /// For each cost, whether probability flows along its edges. None flows into the end.
    is_followed: Box<[bool]>,
    components: Components,
    /// For each state, its place in the order of the components.
    places: Box<[u32]>,
    /// The solver of each component of several states, unless the component is closed.
    methods: Vec<Option<M::ComponentSolver>>,
    masses: Box<[M]>,
    /// A bit for each place at which probability waits, and the range of words that may have one.
    waiting: Box<[u64]>,
    first: usize,
    last: usize,
    meter: &'a Meter,
}

impl<'a, M: SolvableMass> ProbabilityFlow<'a, M> {
    pub fn new(chain: &'a MarkovChain, chances: &'a [M], meter: &'a Meter) -> Attempt<Self> {
        Self::along(chain, chances, vec![true; chain.costs.len()].into(), meter)
    }

    /// A flow along the edges whose costs are marked, which the cost 0 is. The others are exits.
    pub fn along(
        chain: &'a MarkovChain,
        chances: &'a [M],
        is_followed: Box<[bool]>,
        meter: &'a Meter,
    ) -> Attempt<Self> {
        meter.charge(chain.size())?;
        let components = Components::along(chain, &is_followed);
        let mut places: Box<[u32]> = vec![0; chain.len()].into();
        components.order.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        let mut flow = Self {
            chain,
            chances,
            is_followed,
            components,
            places,
            methods: Vec::new(),
            masses: vec![M::ZERO; chain.len()].into(),
            waiting: vec![0; chain.len().div_ceil(64)].into(),
            first: usize::MAX,
            last: 0,
            meter,
        };
        let (mut states, mut bytes) = (0, 0);
        for places in &flow.components.cycles {
            for &state in &flow.components.order[places.clone()] {
                (states, bytes) =
                    (states + 1, bytes + STATE_BYTES + EDGE_BYTES * chain.edges(state).len());
            }
        }
        // Small components are solved one at a time, and keep little.
        let largest = flow.components.cycles.iter().map(|places| places.len()).greatest();
        let bytes =
            if largest.is_some_and(|largest| 8 * largest > states) { bytes } else { bytes / 4 };
        let Some(room) = chain.spare_bytes.max(LEAST_ROOM).checked_sub(bytes) else {
            return unmet(CYCLES_TOO_LARGE);
        };
        for cycle in 0..flow.components.cycles.len() {
            let method = flow.method(cycle, room / states * flow.components.cycles[cycle].len())?;
            flow.methods.push(method);
        }
        Ok(flow)
    }

    #[inline(always)]
    pub fn put(&mut self, state: StateId, mass: &M) {
        self.masses[state as usize].add(mass, self.meter);
        let place = self.places[state as usize] as usize;
        self.waiting[place / 64] |= 1 << (place % 64);
        if place / 64 < self.first {
            self.first = place / 64;
        }
        if place / 64 > self.last {
            self.last = place / 64;
        }
    }

    /// Lets all that was put flow. `crossed` gets the mean number of crossings of each edge that
    /// has a cost or leads to the end.
    pub fn settle(&mut self, crossed: &mut dyn FnMut(ChainEdge, M)) -> Attempt<SettledMass<M>> {
        let mut stops = SettledMass { unlisted: Vec::new(), trapped: M::ZERO };
        let (chain, mut work) = (self.chain, 0);
        while self.first <= self.last {
            let bits = self.waiting[self.first];
            if bits == 0 {
                self.first += 1;
                self.meter.charge(1 + replace(&mut work, 0))?;
                continue;
            }
            self.waiting[self.first] = bits & (bits - 1);
            let state = self.components.order[self.first * 64 + bits.trailing_zeros() as usize];
            let (kind, edges) = (self.components.kinds[state as usize], chain.edges(state));
            if self.masses[state as usize].is_zero() {
                continue;
            } else if kind < REPEATED {
                self.pass_cycle(kind as usize, &mut stops, crossed)?;
                continue;
            }
            work += 1 + edges.len() as u64;
            let mass = replace(&mut self.masses[state as usize], M::ZERO);
            match (kind, edges) {
                (_, []) => stops.unlisted.push((state, mass)),
                (PASSED, _) => self.leave(state, edges, &mass, crossed),
                _ => match self.exit(state) {
                    exit if exit.is_zero() => stops.trapped.add(&mass, self.meter),
                    exit => self.leave(state, edges, &mass.over(&exit, self.meter), crossed),
                },
            }
        }
        (self.first, self.last) = (usize::MAX, 0);
        Ok(stops)
    }

    fn pass_cycle(
        &mut self,
        cycle: usize,
        stops: &mut SettledMass<M>,
        crossed: &mut dyn FnMut(ChainEdge, M),
    ) -> Attempt<()> {
        let (chain, places) = (self.chain, self.components.cycles[cycle].clone());
        let members = self.components.order[places.clone()].iter();
        let mut masses: Vec<M> =
            members.map(|&state| replace(&mut self.masses[state as usize], M::ZERO)).collect_vec();
        let Some(method) = &self.methods[cycle] else {
            masses.iter().for_each(|mass| stops.trapped.add(mass, self.meter));
            return Ok(());
        };
        M::visits(method, &mut masses, self.meter)?;
        for (place, visits) in places.zip(masses) {
            let state = self.components.order[place];
            self.meter.charge(chain.edges(state).len() as u64)?;
            self.leave(state, chain.edges(state), &visits, crossed);
        }
        Ok(())
    }

    #[inline(always)]
    fn leave(
        &mut self,
        state: StateId,
        edges: &[ChainEdge],
        visits: &M,
        crossed: &mut dyn FnMut(ChainEdge, M),
    ) {
        let mut index = 0;
        while index < edges.len() {
            let edge = edges[index];
            index += 1;
            let goes_on = self.is_followed[edge.cost as usize]
                && edge.target != END
                && !self.components.are_together(state, edge.target);
            let is_reported = edge.cost != FREE || edge.target == END;
            if goes_on || is_reported {
                let mass = visits.times(&self.chances[edge.chance as usize], self.meter);
                if goes_on {
                    self.put(edge.target, &mass);
                }
                if is_reported {
                    crossed(edge, mass);
                }
            }
        }
    }

    fn stays(&self, state: StateId, edge: &ChainEdge) -> bool {
        self.is_followed[edge.cost as usize] && self.components.are_together(state, edge.target)
    }

    /// The probability of leaving the component from `state`.
    fn exit(&self, state: StateId) -> M {
        let mut sum = M::ZERO;
        for edge in self.chain.edges(state) {
            if !self.stays(state, edge) {
                sum.add(&self.chances[edge.chance as usize], self.meter);
            }
        }
        sum
    }

    fn method(&self, cycle: usize, room: usize) -> Metered<Option<M::ComponentSolver>> {
        let places = self.components.cycles[cycle].clone();
        let (first, members) = (places.start as u32, &self.components.order[places]);
        let exits: Vec<M> = members.iter().map(|&state| self.exit(state)).collect_vec();
        if exits.iter().all(M::is_zero) {
            return Ok(None);
        }
        // With fractions the meter is in steps, and the arithmetic is most of the work.
        if !M::IS_EXACT {
            self.meter.charge(COMPONENT_COST + MEMBER_COST * members.len() as u64)?;
        }
        let mut moves = Vec::new();
        for (&state, source) in members.iter().zip(0..) {
            for edge in self.chain.edges(state) {
                if edge.target != state && self.stays(state, edge) {
                    let target = self.places[edge.target as usize] - first;
                    moves.push((source, target, self.chances[edge.chance as usize].clone()));
                }
            }
        }
        M::method(TransitionMatrix { moves, exits, room }, self.meter).map(Some)
    }
}
