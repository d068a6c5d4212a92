//! Finds means and probabilities, as expected total costs of a run in the chain. Each cost is
//! multiplied by the mean number of times that runs cross its edges. The chain cannot follow runs
//! past the *frontier*, the states whose successors are not listed, so bounds for those runs are
//! added.

use super::frontier::{Frontier, RoundAnswer};
use super::sums::SumBounds;
use crate::solver::{END, ProbabilityFlow, START, SolvableMass, StateId};
use prob_loop_model::algebra::{Contact, Interval, Meter, Rational};
use prob_loop_model::answers::{Attempt, End, FutureBounds, Quantity};
use prob_loop_model::collections::{Consume, PushAll};

/// The ticks for adding what one cost contributes.
pub const TICKS_PER_COST: u64 = 64;

/// What becomes of the runs that never end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Endless {
    /// Their value is infinite, as their steps are.
    Infinite,
    /// Their value is 0.
    Zero,
    /// The mean is taken among the runs that end.
    LeftOut,
}

pub fn mean<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    endless: Endless,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    let chain = frontier.explorer.listing.chain();
    let sizes: Vec<M> = chain.costs.iter().map(|cost| M::of(&cost.abs())).collect_vec();
    // The crossings of inner and of last edges by their cost, and the gains and the losses that
    // runs bring to each state.
    let mut crossings = [vec![M::ZERO; sizes.len()], vec![M::ZERO; sizes.len()]];
    let mut carried: [Vec<M>; 2] = Default::default();
    let may_be_lost = endless != Endless::Infinite && !frontier.surely_ends();
    let mut flow = ProbabilityFlow::new(chain, chances, meter)?;
    flow.put(START, &M::of(&Rational::ONE));
    let stops = flow.settle(&mut |edge, mass| {
        let cost = edge.cost as usize;
        crossings[usize::from(edge.target == END)][cost].add(&mass, meter);
        if may_be_lost && edge.target != END {
            let by_state = &mut carried[usize::from(chain.costs[cost].is_negative())];
            by_state.resize(chain.len(), M::ZERO);
            by_state[edge.target as usize].add(&mass.times(&sizes[cost], meter), meter);
        }
    })?;
    let masses = stops.unlisted.iter().map(|(state, mass)| (*state, mass.rough())).collect_vec();
    let found = |quantity, exact, is_closed| {
        Ok(RoundAnswer { masses, ..RoundAnswer::new(quantity, exact, is_closed) })
    };

    meter.charge(TICKS_PER_COST * sizes.len() as u64)?;
    let mut unlisted = UnlistedRuns::new();
    let mut is_infinite = !stops.trapped.is_zero();
    for (state, mass) in &frontier.grouped(stops.unlisted, meter)? {
        is_infinite |= frontier.values(*state).is_none();
        unlisted.add(mass, future_bounds(frontier, *state, endless), meter);
    }
    if is_infinite && endless == Endless::Infinite {
        return found(Quantity::new(End::Infinity, End::Infinity), None, true);
    }
    if unlisted.is_crossed || (is_infinite && frontier.rules_out_traps()) {
        return found(Quantity::crossed(), None, true);
    }
    let (is_sure, is_closed) = (!is_infinite && unlisted.is_sure, unlisted.is_closed);

    let (mut total, mut ending) = (SumBounds::<M>::ZERO, unlisted.ending);
    let mut values: Vec<Interval> = Vec::new();
    let certain = Interval::point(Rational::ONE);
    for ((cost, inner), last) in chain.costs.iter().zip(&crossings[0]).zip(&crossings[1]) {
        let cost = Interval::point(cost.clone());
        total.add(last, &cost, meter);
        if is_sure {
            total.add(inner, &cost, meter);
        }
        ending.add(last, &certain, meter);
        values.push_all((!last.is_zero()).then_some(cost));
        values.push_all((!inner.is_zero()).then_some(Interval::ALL));
    }
    // An irrational cost is off by at most its error, each time that its edge is crossed.
    for (cost, error) in &chain.cost_errors {
        let error = Interval::between(-error, error.clone(), Contact::Closed);
        for by_cost in &crossings {
            total.add(&by_cost[*cost], &error, meter);
        }
        values.push(Interval::point(chain.costs[*cost].clone()) + error);
    }
    let (listed, share) = (total.ends().1, unlisted.mass);
    total.join(&unlisted.total, meter);
    if !is_sure {
        add_carried_costs(&mut total, carried, &mut flow, (frontier, endless), meter)?;
    }

    let is_divided = endless == Endless::LeftOut && !is_sure;
    let mut exact = total.exact().filter(|_| is_closed && chain.cost_errors.is_empty());
    let (mut low, mut high) = total.ends();
    if endless == Endless::Infinite && !is_closed {
        let unlisted = || frontier.external?.steps_of_share(&share.range()?.1);
        if let Some((listed, unlisted)) = listed.zip(unlisted()) {
            let sum = listed + unlisted;
            high = Some(match high {
                Some(high) => high.min(sum),
                None => sum,
            });
        }
    } else if is_divided {
        exact = exact.and_then(|total| total.times(&ending.exact()?.reciprocal()?, meter).ok());
        (low, high) = divided(low, high, ending.ends());
    }
    let mut quantity = Quantity::of(&Interval::closed(low, high));
    values.push_all(unlisted.values);
    // Rounding must not blur a value that all runs share.
    if let Some(hull) =
        values.into_iter().reduce(|hull, range| hull.join(&range)).filter(|_| is_sure)
    {
        quantity = quantity.meet(Quantity::of(&hull));
    }
    found(quantity, exact, is_closed)
}

/// What is known of the runs that reach the frontier, all together.
struct UnlistedRuns<M> {
    mass: M,
    /// What they add to the total, and to the probability of ending.
    total: SumBounds<M>,
    ending: SumBounds<M>,
    /// The hull of the bounds on their values.
    values: Option<Interval>,
    /// Whether all of them end, whether their bounds are points, and whether some bound is empty.
    is_sure: bool,
    is_closed: bool,
    is_crossed: bool,
}

impl<M: SolvableMass> UnlistedRuns<M> {
    fn new() -> Self {
        let (mass, total, ending) = (M::ZERO, SumBounds::ZERO, SumBounds::ZERO);
        Self {
            mass,
            total,
            ending,
            values: None,
            is_sure: true,
            is_closed: true,
            is_crossed: false,
        }
    }

    fn add(&mut self, mass: &M, bounds: FutureBounds, meter: &Meter) {
        self.mass.add(mass, meter);
        self.total.add(mass, &bounds.value, meter);
        self.ending.add(mass, &bounds.ending, meter);
        self.is_sure &= bounds.ending.low() == Some(Rational::ONE);
        self.is_closed &= bounds.ending.as_point().and(bounds.value.as_point()).is_some();
        self.is_crossed |= bounds.is_crossed();
        self.values = Some(match &self.values {
            Some(hull) => hull.join(&bounds.value),
            None => bounds.value,
        });
    }
}

fn future_bounds(frontier: &Frontier, state: StateId, endless: Endless) -> FutureBounds {
    if endless != Endless::Infinite {
        return frontier.future_bounds(state);
    }
    let least =
        frontier.values(state).map_or(Interval::ALL, |range| Interval::above(range.lower.clone()));
    let value =
        frontier.external_bounds(state, true).value.meet(&least).meet(&Interval::NON_NEGATIVE);
    // Every step counts, as if all runs ended.
    FutureBounds { ending: Interval::point(Rational::ONE), value }
}

/// Adds the costs on the way of those runs that go on to end, by letting the costs flow too.
fn add_carried_costs<M: SolvableMass>(
    total: &mut SumBounds<M>,
    carried: [Vec<M>; 2],
    flow: &mut ProbabilityFlow<M>,
    (frontier, endless): (&Frontier, Endless),
    meter: &Meter,
) -> Attempt<()> {
    for (by_state, sign) in carried.into_iter().zip([Rational::ONE, -Rational::ONE]) {
        for (mass, state) in by_state.iter().zip(0..) {
            flow.put(state, mass);
        }
        let mut ended = M::ZERO;
        let stops = flow.settle(&mut |edge, mass| {
            if edge.target == END {
                ended.add(&mass, meter);
            }
        })?;
        for (state, mass) in &frontier.grouped(stops.unlisted, meter)? {
            total.add(mass, &future_bounds(frontier, *state, endless).ending.scaled(&sign), meter);
        }
        total.add(&ended, &Interval::point(sign), meter);
    }
    Ok(())
}

type Ends = (Option<Rational>, Option<Rational>);

/// Unless some run is seen to end, the mean may not exist.
fn divided(low: Option<Rational>, high: Option<Rational>, divisor: Ends) -> Ends {
    let (Some(least), Some(most)) = divisor else { return (None, None) };
    if !least.is_positive() {
        return (None, None);
    }
    let most = most.min(Rational::ONE);
    (
        low.map(|end| (&end / &least).min(end / &most)),
        high.map(|end| (&end / &least).max(end / &most)),
    )
}
