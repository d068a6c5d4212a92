//! Finds tail probabilities and quantiles from the distribution of a run's total cost, the sum of
//! the costs of its edges. A *level* is one value of the cost so far. There may be infinitely many,
//! so they are solved in ascending order, and only until the answer is narrow enough.

use super::frontier::{Frontier, RoundAnswer, TailLimit};
use crate::plan::Shortcut;
use crate::solver::{
    Components, CostSplit, END, EnclosedMass, FREE, Levels, MarkovChain, SolvableMass,
};
use prob_loop_model::algebra::{Meter, Metered, Rational};
use prob_loop_model::answers::{Attempt, End, Goal, Quantity, unmet};
use prob_loop_model::collections::MapEach;

/// The ticks before the first look at the answer. They double from one look to the next.
const FIRST_STRETCH: u64 = 1 << 12;

pub const IRRATIONAL: &str = "the value grows by irrational amounts";

/// An event about how the final value compares with a number.
#[derive(Clone)]
pub struct TailEvent {
    pub value: Rational,
    /// Whether the event holds if the final value is less, equal and greater.
    pub holds: [bool; 3],
    /// Whether the event holds for a run that never ends. If so, it holds for a greater value too.
    pub if_endless: bool,
}

/// Inspects the levels so far, and gives an answer if that is narrow enough. If its flag says that
/// no more levels will come, it must give one.
type Inspection<'a, M> = &'a mut dyn FnMut(&mut Levels<M>, bool) -> Attempt<Option<RoundAnswer>>;

/// Looks at the levels after each stretch of work, until `look` gives an answer or the meter runs out.
pub fn follow<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    until: &End,
    look: Inspection<M>,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    let chain = frontier.explorer.listing.chain();
    let may_condense = frontier.explorer.listing.plan.graph.uses(Shortcut::Condensing);
    let mut levels = Levels::new(chain, chances, frontier.least_value(), may_condense, meter)?;
    let first = if M::IS_EXACT { FIRST_STRETCH / 64 } else { FIRST_STRETCH };
    let mut stretch = first;
    loop {
        stretch = stretch.min(meter.left() / 2);
        let has_room = levels.advance(until, stretch)?;
        let has_passed = levels.has_passed(until);
        let limit = match has_room {
            _ if has_passed => None,
            true => (meter.left() < 2 * stretch.max(first)).then_some(TailLimit::Budget),
            false => Some(TailLimit::Levels),
        };
        if let Some(found) = look(&mut levels, has_passed || limit.is_some())? {
            return Ok(RoundAnswer { masses: levels.frontier(), limit, ..found });
        }
        stretch *= 2;
    }
}

pub fn probability<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    TailEvent { value, holds, if_endless }: &TailEvent,
    goal: &Goal,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    if !frontier.explorer.listing.chain().cost_errors.is_empty() {
        return unmet(IRRATIONAL);
    }
    let until = End::Finite(value.clone());
    let is_finite = frontier.explorer.reachable.is_empty()
        && !frontier.explorer.listing.chain().chances.has_parameters();
    let mut look = |levels: &mut Levels<M>, is_last: bool| {
        let is_exceeding_enough =
            *if_endless || (is_finite && levels.has_no_trap()) || frontier.surely_ends();
        if holds[2] && !is_exceeding_enough && levels.has_passed(&until) {
            levels.finish()?;
        }
        let CostSplit { ended, exceeding, trapped, unlisted, waiting } = levels.tally(value)?;
        if !*if_endless && !trapped.is_zero() && frontier.rules_out_traps() {
            return Ok(Some(RoundAnswer::new(Quantity::crossed(), None, true)));
        }
        // The probability for which the event holds, for which it does not, and for which it may.
        let mut parts = [M::ZERO, M::ZERO, unlisted];
        let side = |holds: bool| usize::from(!holds);
        for (mass, holds) in ended.iter().zip(holds) {
            parts[side(*holds)].add(mass, meter);
        }
        parts[side(*if_endless)].add(&trapped, meter);
        parts[if holds[2] && !is_exceeding_enough { 2 } else { side(holds[2]) }]
            .add(&exceeding, meter);
        parts[2].add(&waiting, meter);
        let [yes, no, open] = &parts;
        let (low, high) = share(yes, no, open, meter);
        let (quantity, is_closed) = (Quantity::new(low, high), open.is_zero());
        let exact = yes.exact().filter(|_| is_closed).cloned();
        // Exact work goes on for the exact answer.
        let is_done = is_last || (!M::IS_EXACT && goal.is_met(&quantity));
        Ok(is_done.then(|| RoundAnswer::new(quantity, exact, is_closed)))
    };
    follow(frontier, chances, &until, &mut look, meter)
}

/// Bounds on `yes` plus any part of `open`, where all three add up to 1.
pub fn share<M: EnclosedMass>(yes: &M, no: &M, open: &M, meter: &Meter) -> (Rational, Rational) {
    let ends = |sure: &M| {
        let mut possible = sure.clone();
        possible.add(open, meter);
        (
            sure.range().map_or(Rational::ZERO, |range| range.0),
            possible.range().map_or(Rational::ONE, |range| range.1),
        )
    };
    let (yes, no) = (ends(yes), ends(no));
    (yes.0.max(Rational::ONE - no.1), yes.1.min(Rational::ONE - no.0))
}

pub fn quantile<M: SolvableMass>(
    frontier: &Frontier,
    chances: &[M],
    level: &Rational,
    goal: &Goal,
    meter: &Meter,
) -> Attempt<RoundAnswer> {
    let chain = frontier.explorer.listing.chain();
    if !chain.cost_errors.is_empty()
        && chain.all_edges().any(|(_, edge)| edge.target != END && edge.cost != FREE)
    {
        return unmet(IRRATIONAL);
    }
    let mut look = |levels: &mut Levels<M>, is_last: bool| {
        if level.is_one() && has_costly_cycle(frontier) {
            let quantity = Quantity::new(End::Infinity, End::Infinity);
            return Ok(Some(RoundAnswer::new(quantity, None, true)));
        }
        let search = QuantileSearch { levels, level, meter };
        let [least, greatest, step] = levels.grid();
        let (top, last) = (levels.tally(&greatest)?, search.reaches(&greatest)?);
        // Later levels cannot help if the frontier and the traps hold too much.
        let mut lost = top.trapped.clone();
        lost.add(&top.unlisted, meter);
        let is_hopeless = lost.range().is_some_and(|(lost, _)| lost > Rational::ONE - level);
        let is_last = is_last || is_hopeless;
        if !(is_last || last[0] || matches!(goal, Goal::Decide(..))) {
            return Ok(None);
        }
        let upper = search.least(0, &least, &greatest, &step)?;
        let lower = match upper.finite() {
            Some(upper) if !search.reaches(&(upper - &step))?[1] => upper.clone().into(),
            _ => search.least(1, &least, upper.finite().unwrap_or(&greatest), &step)?,
        };
        let is_closed = upper
            .finite()
            .map_or(Ok(false), |value| levels.tally(value).map(|tally| tally.unlisted.is_zero()))?;
        let is_last = is_last || (upper != End::Infinity && levels.has_passed(&upper));
        let quantity = with_cost_errors(lower, upper, chain);
        let is_closed = is_closed || frontier.explorer.reachable.is_empty();
        Ok((is_last || goal.is_met(&quantity)).then(|| RoundAnswer::new(quantity, None, is_closed)))
    };
    follow(frontier, chances, &End::Infinity, &mut look, meter)
}

/// Turns the ends of a quantile of the costs into those of the numbers that the costs stand for. Only
/// last edges have costs, so each run that ends with at most `upper` does so with at most the new end,
/// and likewise below.
fn with_cost_errors(lower: End, upper: End, chain: &MarkovChain) -> Quantity {
    let mut widened = Quantity::new(lower.clone(), upper.clone());
    for (cost, error) in &chain.cost_errors {
        let cost = &chain.costs[*cost];
        if End::Finite(cost.clone()) >= lower {
            widened.lower = widened.lower.min((cost - error).into());
        }
        if End::Finite(cost.clone()) <= upper {
            widened.upper = widened.upper.max((cost + error).into());
        }
    }
    widened
}

/// Whether a cycle has a cost. No such cost is negative, so then some runs never end or no value is
/// the greatest.
fn has_costly_cycle(frontier: &Frontier) -> bool {
    let chain = frontier.explorer.listing.chain();
    let components = Components::new(chain);
    chain
        .all_edges()
        .any(|(source, edge)| edge.cost != FREE && components.are_together(source, edge.target))
}

struct QuantileSearch<'a, 'b, M: SolvableMass> {
    levels: &'a Levels<'b, M>,
    level: &'a Rational,
    meter: &'a Meter,
}

impl<M: SolvableMass> QuantileSearch<'_, '_, M> {
    /// Whether runs end with at most `value` often enough: surely, and possibly.
    fn reaches(&self, value: &Rational) -> Metered<[bool; 2]> {
        let CostSplit {
            ended: [mut yes, equal, mut no],
            exceeding,
            trapped,
            unlisted: mut open,
            waiting,
        } = self.levels.tally(value)?;
        yes.add(&equal, self.meter);
        no.add(&exceeding, self.meter);
        no.add(&trapped, self.meter);
        open.add(&waiting, self.meter);
        let (low, high) = share(&yes, &no, &open, self.meter);
        let is_short = self.level.is_one() && !no.is_zero();
        Ok([low, high].map_each(|end| !is_short && end >= *self.level))
    }

    /// The least value at which one side of [`reaches`](Self::reaches) holds. It changes only at
    /// multiples of `step` from `least` to `greatest`.
    fn least(
        &self,
        side: usize,
        least: &Rational,
        greatest: &Rational,
        step: &Rational,
    ) -> Metered<End> {
        let (mut below, mut above) = (least - step, greatest.clone());
        if !self.reaches(&above)?[side] {
            return Ok(End::Infinity);
        } else if self.reaches(&below)?[side] {
            return Ok(End::NegativeInfinity);
        }
        while &above - &below > *step {
            let middle = &below + ((&above - &below) / step / Rational::from(2)).floor() * step;
            if self.reaches(&middle)?[side] { above = middle } else { below = middle }
        }
        Ok(above.into())
    }
}
