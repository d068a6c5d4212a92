//! Finds the variance of a run's total cost, among the runs that end.
//!
//! The *flow of order `j`* is probability, weighted by the `j`th power of the cost so far. An edge
//! with the cost `c` turns a cost `s` into `s + c`. By the binomial theorem, it so adds
//! `C(k, j)·c^(k − j)` times what crosses it in order `j` to each higher order `k`. The three orders
//! are solved in turn on the same chain, and so a counter such as `steps` stays out of the state.
//! The solver knows no negative masses, so the gains and the losses of an order flow apart.

use super::frontier::{Frontier, RoundAnswer};
use super::mean::TICKS_PER_COST;
use super::sums::SumBounds;
use super::tail::IRRATIONAL;
use crate::solver::{END, ProbabilityFlow, START, SolvableMass};
use prob_loop_model::algebra::{Interval, Meter, Rational, Scalar};
use prob_loop_model::answers::{Attempt, Quantity, unmet};
use prob_loop_model::collections::{MapEach, PushAll};

/// The orders 0, 1 and 2.
const ORDERS: usize = 3;

pub fn variance<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    let chain = frontier.explorer.listing.chain();
    let is_irrational = |cost: u32| chain.cost_range(cost as usize).as_point().is_none();
    if !chain.cost_errors.is_empty()
        && chain.all_edges().any(|(_, edge)| edge.target != END && is_irrational(edge.cost))
    {
        return unmet(IRRATIONAL);
    }
    let (mut sizes, two) = (Vec::new(), M::of(&2.into()));
    for cost in &chain.costs {
        let size = M::of(&cost.abs());
        sizes.push([size.times(&size, meter), size.times(&two, meter), size]);
    }
    let mut flow = ProbabilityFlow::new(chain, chances, meter)?;
    // For each order, the gains and the losses that edges bring to each state.
    let mut sources: [[Vec<M>; 2]; ORDERS] = Default::default();
    // For each order, its sum over the runs that end.
    let mut totals = [SumBounds::<M>::ZERO, SumBounds::ZERO, SumBounds::ZERO];
    let mut answer = RoundAnswer::new(Quantity::of(&Interval::ALL), None, true);
    flow.put(START, &M::of(&Rational::ONE));
    for (order, is_loss) in [(0, false), (1, false), (1, true), (2, false), (2, true)] {
        for (state, mass) in (0..).zip(std::mem::take(&mut sources[order][usize::from(is_loss)])) {
            flow.put(state, &mass);
        }
        let mut ended = vec![M::ZERO; sizes.len()];
        let stops = flow.settle(&mut |edge, mass| {
            let cost = edge.cost as usize;
            if edge.target == END {
                return ended[cost].add(&mass, meter);
            }
            let mut bring = |order: usize, is_loss: bool, factor: &M| {
                let by_state = &mut sources[order][usize::from(is_loss)];
                by_state.resize(chain.len(), M::ZERO);
                by_state[edge.target as usize].add_product(&mass, factor, meter);
            };
            let ([square, double, size], is_negative) =
                (&sizes[cost], chain.costs[cost].is_negative());
            if order == 0 {
                bring(1, is_negative, size);
                bring(2, false, square);
            } else if order == 1 {
                bring(2, is_loss != is_negative, double);
            }
        })?;

        meter.charge(3 * TICKS_PER_COST * sizes.len() as u64)?;
        let sign = Rational::from(if is_loss { -1 } else { 1 });
        let mut add_rest = |mass: &M, rest: &Interval, ending: &Interval| {
            for (power, total) in (0..).zip(&mut totals[order..]) {
                let ways = Rational::from(if (order, power) == (1, 1) { 2 } else { 1 });
                total.add(mass, &(&rest.pow(power) * ending).scaled(&(ways * &sign)), meter);
            }
        };
        for (cost, mass) in ended.iter().enumerate() {
            add_rest(mass, &chain.cost_range(cost), &Interval::point(Rational::ONE));
        }
        for (state, mass) in stops.unlisted.iter().filter(|_| order == 0) {
            answer.masses.push_all(frontier.values(*state).map(|_| (*state, mass.rough())));
        }
        for (state, mass) in &frontier.grouped(stops.unlisted, meter)? {
            let Some(rest) = frontier.values(*state) else { continue };
            let ending = frontier.future_bounds(*state).ending;
            add_rest(mass, rest, &ending);
            if order == 0 {
                answer.is_closed &= rest.as_point().and(ending.as_point()).is_some();
            }
        }
    }
    answer.quantity = enclosure(&totals).unwrap_or(answer.quantity);
    if answer.is_closed && chain.cost_errors.is_empty() {
        answer.exact = exact(&totals, meter);
    }
    Ok(answer)
}

/// There is no variance unless some run is seen to end, and the mean is seen to be finite.
fn enclosure<M: SolvableMass>(totals: &[SumBounds<M>; ORDERS]) -> Option<Quantity> {
    let [ending, first, second] = totals.each_ref().map_each(SumBounds::range);
    (ending.is_positive() && first.low().and(first.high()).is_some()).then_some(())?;
    let share = ending.reciprocal();
    let range = (&second * &share - (&first * &share).pow(2)).meet(&Interval::NON_NEGATIVE);
    Some(Quantity::of(&range))
}

fn exact<M: SolvableMass>(totals: &[SumBounds<M>; ORDERS], meter: &Meter) -> Option<Scalar> {
    let share = totals[0].exact()?.reciprocal()?;
    let moment = |order: usize| totals[order].exact()?.times(&share, meter).ok();
    moment(2)?.plus(&-&moment(1)?.pow(2, meter).ok()?, meter).ok()
}
