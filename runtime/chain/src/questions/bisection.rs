//! Finds a quantile by bisection, from the probabilities of ending with at most some thresholds.
//! Each of those is one more test at the end of the program, which cuts the ranges of open draws.

use super::approach::{Approach, narrow_sharing};
use super::mean::Endless;
use super::refine::{CostQuery, ListingEffort, Refiner};
use crate::explore::KeptDraws;
use crate::plan::{Counting, CutGraph};
use prob_loop_model::algebra::{Meter, Polynomial, Rational};
use prob_loop_model::answers::{Answer, End, Goal, Quantity, compare};
use prob_loop_model::syntax::Operator;

/// The most thresholds that are tried.
const MAX_THRESHOLDS: usize = 200;
/// No threshold has more bits than this while an end is infinite.
const MAX_BITS: u64 = 300;

/// Narrows what `refiner` knows of the quantile of `value` at `level`.
pub fn quantile(
    refiner: &mut Refiner,
    graph: &CutGraph,
    value: &Polynomial,
    level: &Rational,
) -> Quantity {
    // The value is a multiple of the unit, if it has one.
    let is_whole = value.symbols().iter().all(|&symbol| graph.whole[symbol]);
    let unit = value.to_rational().filter(|value| is_whole && !value.is_zero());
    let unit = unit.map(|value| value.content().abs());
    let scale = unit.clone().unwrap_or(Rational::ONE);
    // The quantile is above the first of these multiples of the scale, and at most the second.
    let (mut below, mut above) = (None, None);
    let mut retries: Option<Vec<Rational>> = None;
    let draws = &KeptDraws::default();
    let left = || refiner.effort.ticks.map_or(0, Meter::left);
    let (at_first, mut found) = (left(), refiner.known.clone());
    for _ in 0..MAX_THRESHOLDS {
        // The last digits of a whole number are worth finding while that is cheap.
        let is_cheap =
            unit.is_some() && at_first - left() < refiner.effort.budget.saturating_mul(4);
        let wants_digits = is_cheap && matches!(refiner.goal, Goal::Within(_));
        if found.lower >= found.upper || (refiner.goal.is_met(&found) && !wants_digits) {
            break;
        }
        let next = match &mut retries {
            Some(neighbours) => neighbours.pop(),
            None => between(below.as_ref(), above.as_ref(), unit.is_some()),
        };
        let Some(multiple) = next else { break };
        let threshold = &multiple * &scale;
        match reaches(
            refiner,
            graph,
            &(value - Polynomial::constant(threshold.clone())),
            level,
            draws,
        ) {
            Answer::Yes => {
                found = found.meet(Quantity::new(End::NegativeInfinity, threshold));
                above = Some(multiple);
            }
            Answer::No => {
                let least = threshold + unit.clone().unwrap_or_default();
                found = found.meet(Quantity::new(least, End::Infinity));
                below = Some(multiple);
            }
            // Rounding cannot decide a tie, but it can decide both sides of one.
            Answer::Unknown if retries.is_none() => {
                retries = Some(vec![&multiple - Rational::ONE, multiple + Rational::ONE]);
            }
            Answer::Unknown => break,
        }
    }
    refiner.known = found;
    Quantity { advice: None, ..refiner.known.clone() }
}

/// Whether runs end with an `excess` of at most 0 with at least the probability `level`.
fn reaches(
    refiner: &Refiner,
    graph: &CutGraph,
    excess: &Polynomial,
    level: &Rational,
    draws: &KeptDraws,
) -> Answer {
    let (graph, exceeds) = graph.with_final_test(excess.clone());
    let (value, target) = (Polynomial::one() - exceeds, CostQuery::Mean(Endless::Zero));
    let approach =
        Approach { graph, value, counting: Counting::Never, target, needs_counter: false };
    let level = Quantity::new(level.clone(), level.clone());
    let goal = &Goal::Decide(Operator::GreaterOrEqual, level.clone());
    let (any, effort) = (
        Quantity::new(Rational::ZERO, Rational::ONE),
        ListingEffort { report: &|_| {}, ..refiner.effort },
    );
    let found = narrow_sharing(
        &mut Refiner::new(refiner.program, any, goal, refiner.external, effort),
        vec![approach],
        draws,
    );
    compare(&found, Operator::GreaterOrEqual, &level)
}

/// A number between two ends that may be infinite. It finds their number of digits first.
fn between(below: Option<&Rational>, above: Option<&Rational>, is_whole: bool) -> Option<Rational> {
    let two = Rational::from(2);
    Some(match (below, above) {
        (None, None) => Rational::ZERO,
        (_, Some(above)) if !above.is_positive() => {
            -between(Some(&-above), below.map(|below| -below).as_ref(), is_whole)?
        }
        (Some(below), None) if below.bits() < MAX_BITS => below.abs() * below.abs() + two,
        (Some(below), Some(above)) if above.floor().bits() > below.floor().bits() + 3 => {
            two.pow(((above.floor().bits() + below.floor().bits()) / 2) as u32)
        }
        (Some(below), Some(above)) if is_whole => {
            Some(((below + above) / two).floor()).filter(|middle| middle > below)?
        }
        (Some(below), Some(above)) => (below + above) / two,
        _ => return None,
    })
}
