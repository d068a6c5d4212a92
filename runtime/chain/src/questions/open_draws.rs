//! Answers questions about very wide draws by keeping them *open*: a symbol stands for each draw,
//! whatever its law, also past the heads of loops. Tests then cut ranges, and no value is listed.
//!
//! That is of no use where a draw must become a part of a state, and it gives no exact answer for a
//! draw that is not uniform. So it takes turns with the usual listing, with ever more work for each.

use super::approach::{Approach, narrow};
use super::bisection::quantile;
use super::refine::{CostQuery, ListingEffort, Refiner};
use crate::plan::{CutPoint, ListingPlan, action_ranges};
use crate::ticks::pay;
use prob_loop_model::algebra::{Interval, Meter, Metered, Polynomial, Rational};
use prob_loop_model::answers::{Quantity, Unaided};
use prob_loop_model::checked::{Action, Distribution, Law, laws};

/// A draw is very wide if it has more values than this, or a greater mean.
const VERY_WIDE: i64 = 1 << 12;
/// For each turn, the ticks for each step of the budget that the usual listing gets, and the open one.
const TURNS: [(u64, u64); 2] = [(6, 6), (24, 48)];
/// Work on polytopes is slow for its ticks, so each takes this many of those of the question.
const OPEN_PRICE: u64 = 2;
/// With more states than this, the draws have not stayed open.
const MAX_STATES: usize = 1 << 10;
/// The search for a very wide draw may take this fraction of the budget.
const SEARCH_SHARE: u64 = 16;

/// The answer, if the program has a very wide draw and that soon finishes the question. What is
/// learnt otherwise stays in `refiner`.
pub fn by_open_draws(refiner: &mut Refiner, approaches: &[Approach]) -> Option<Quantity> {
    let plainest = approaches.last().filter(|it| !matches!(it.target, CostQuery::Variance))?;
    let meter = &Meter::new(refiner.effort.budget / SEARCH_SHARE);
    has_very_wide_draw(plainest, meter).ok()?.then_some(())?;
    for (usual, open) in TURNS {
        if let Ok(found) =
            turn(refiner, (usual, 1), &|refiner| narrow(refiner, approaches.to_vec()))
        {
            return Some(found);
        }
        match turn(refiner, (open, OPEN_PRICE), &|refiner| {
            with_open_draws(refiner, plainest.clone())
        }) {
            Ok(found) => return Some(found),
            Err(Unfinished { lacked_work: false }) => break,
            Err(_) => {}
        }
    }
    None
}

/// Refines an answer by one approach, in which draws stay open.
pub fn with_open_draws(refiner: &mut Refiner, mut approach: Approach) -> Quantity {
    // The bounds on the runs from a tail are those for programs with `poisson`.
    (approach.graph.keeps_draws_open, approach.graph.is_extended) = (true, true);
    approach.graph.most_states = approach.graph.most_states.min(MAX_STATES);
    match &approach.target {
        CostQuery::Quantile(level) => quantile(refiner, &approach.graph, &approach.value, level),
        _ => narrow(refiner, vec![approach]),
    }
}

struct Unfinished {
    lacked_work: bool,
}

/// Runs `work` with `factor` ticks for each step of the budget, each at a `price`, and without the slow other engines.
fn turn(
    refiner: &mut Refiner,
    (factor, price): (u64, u64),
    work: &dyn Fn(&mut Refiner) -> Quantity,
) -> Result<Quantity, Unfinished> {
    let (effort, external) = (refiner.effort, refiner.external);
    let allowed = effort.budget.saturating_mul(factor).min(effort.ticks_allowed() / price);
    let (ticks, unaided) =
        (Meter::new(allowed), Unaided { never_fails: &|| external.never_fails() });
    let brief = ListingEffort { ticks: Some(&ticks), ..effort };
    let mut inner =
        Refiner::new(refiner.program, refiner.known.clone(), refiner.goal, &unaided, brief);
    let found = work(&mut inner);
    if let Some(meter) = effort.ticks {
        pay(meter, price * (allowed - ticks.left()));
    }
    if inner.is_finished() {
        return Ok(found);
    }
    refiner.known = Quantity { advice: refiner.known.advice.take(), ..found };
    Err(Unfinished { lacked_work: 4 * (allowed - ticks.left()) > allowed })
}

/// Whether such a draw matters, as far as intervals show. It only guides the search.
fn has_very_wide_draw(approach: &Approach, meter: &Meter) -> Metered<bool> {
    let Approach { graph, value, counting, .. } = approach.clone();
    let exceeds = |value: Option<Rational>| value.is_some_and(|value| value > VERY_WIDE.into());
    let may_be_wide = |(_, law): (_, &Law)| match law {
        Law::Fixed(Distribution::Geometric { p }) => {
            p.as_rational().is_some_and(|p| exceeds(Some(Rational::ONE / p)))
        }
        Law::Fixed(law) => {
            laws::ends(law).is_some_and(|ends| exceeds(ends.1.as_rational().cloned()))
        }
        Law::Binomial { trials, .. } => *trials != Polynomial::one(),
        _ => true,
    };
    if !graph.actions.iter().filter_map(Action::draw).any(may_be_wide) {
        return Ok(false);
    }
    let plan = ListingPlan::new(graph, value, counting, meter)?;
    let width = |range: &Interval| Some(range.high()? - range.low()?);
    for (location, ranges) in action_ranges(&plan, meter)?.into_iter().enumerate() {
        let Some(ranges) = ranges else { continue };
        let is_wide = match plan.graph.actions[location].draw() {
            _ if plan.graph.cut_points[location] == Some(CutPoint::Try) => {
                let success = ranges.operands[0].low().filter(Rational::is_positive);
                exceeds(ranges.operands[2].high().zip(success).map(|(all, success)| all / success))
            }
            None => false,
            Some(_) if plan.average(location, meter).is_some() => false,
            Some((_, Law::Poisson { .. })) => exceeds(ranges.operands[0].high()),
            Some((_, Law::Between { .. })) if width(&ranges.result).is_none() => true,
            Some(_) => exceeds(width(&ranges.result)),
        };
        if is_wide {
            return Ok(true);
        }
    }
    Ok(false)
}
