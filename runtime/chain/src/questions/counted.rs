//! Carries a *majorant* back through loops that count their rounds, without any other engine. A
//! majorant is an upper bound that is a polynomial in the absolute values of the variables, with no
//! negative coefficient. It bounds the runs from the tail of a draw, on which intervals are
//! infinite.
//!
//! Let `P` take a function of the state at the head of a loop to its mean after one more round, and
//! let `D₀` be a majorant for the runs that leave instead. With at most `n` rounds to come, the value
//! is at most `D₀ + P·D₀ + … + Pⁿ·D₀`. If each `P·Dⱼ` is at most `Dⱼ + Dⱼ₊₁`, that sum is at most the
//! sum of `C(n + 1, j + 1)·Dⱼ`. Where values grow polynomially, `Dⱼ` soon is 0.

use std::ops::Range;

use super::majorants::{Majorant, MajorantRules, greater};
use crate::plan::{ListingPlan, Shortcut};
use prob_loop_model::algebra::{Meter, Monomial, Polynomial, Rational};
use prob_loop_model::checked::{Action, Location, Relation, Value};
use prob_loop_model::collections::Consume;

/// The most terms `Dⱼ` for a loop whose rounds have no constant bound.
const MAX_TERMS: u64 = 8;

type Bounds = [Option<Majorant>];

/// For each location, a majorant on the mean size of the final value, if one is found.
pub fn counted_majorants(plan: &ListingPlan, meter: &Meter) -> Vec<Option<Majorant>> {
    let mut bounds = vec![None; plan.graph.actions.len()];
    if plan.graph.uses(Shortcut::CountedLoops) {
        let nodes = 0..bounds.len() - plan.graph.origins.len();
        carry(&MajorantRules::new(plan, meter), nodes, false, &mut bounds);
    }
    bounds
}

/// Finds the bounds at `nodes` from those outside. If they are a loop, that at its head is given,
/// and the result is what the head's own action makes of them.
fn carry(
    rules: &MajorantRules,
    nodes: Range<Location>,
    is_loop: bool,
    bounds: &mut Bounds,
) -> Option<Majorant> {
    let (graph, mut end) = (&rules.plan.graph, nodes.end);
    let first_added = graph.actions.len() - graph.origins.len();
    let before = |location: Location, bounds: &mut Bounds| {
        for (added, _) in (first_added..).zip(&graph.origins).filter(|(_, at)| **at == location) {
            bounds[added] = rules.before(added, bounds);
        }
        rules.meter.charge(1).ok()?;
        rules.before(location, bounds)
    };
    let start = nodes.start + usize::from(is_loop);
    while end > start {
        match graph.loops.iter().find(|inner| inner.end == end && inner.start >= start) {
            Some(inner) => {
                bounds[inner.start] = at_head(rules, inner, bounds);
                carry(rules, inner.clone(), true, bounds);
                end = inner.start;
            }
            None => {
                end -= 1;
                bounds[end] = before(end, bounds);
            }
        }
    }
    if is_loop { before(nodes.start, bounds) } else { None }
}

fn at_head(rules: &MajorantRules, nodes: &Range<Location>, outside: &Bounds) -> Option<Majorant> {
    if !rules.is_reached(nodes.start) {
        return Some(Majorant::zero());
    }
    let (meter, rounds) = (rules.meter, most_rounds(rules, nodes)?);
    let through = |at_head: Majorant, mut bounds: Vec<Option<Majorant>>| {
        meter.charge(bounds.len() as u64).ok()?;
        bounds[nodes.start] = Some(at_head);
        carry(rules, nodes.clone(), true, &mut bounds)
    };
    let mut term = through(Majorant::zero(), outside.to_vec())?;
    let (mut sum, mut ways) = (Majorant::zero(), Majorant::one());
    let visits = &rounds + Majorant::one();
    for order in 1_u64.. {
        // `(n + 1)^k/k!` is at least `C(n + 1, k)`.
        ways = ways.times(&visits, meter).ok()?.scaled(&(Rational::ONE / Rational::from(order)));
        sum = sum + ways.times(&term, meter).ok()?;
        let after = through(term.clone(), vec![Some(Majorant::zero()); outside.len()])?;
        term = greater(&after, &term) - term;
        match rounds.as_constant() {
            _ if term.is_zero() => break,
            Some(rounds) if rounds < order.into() => break,
            None if order >= MAX_TERMS => return None,
            _ => {}
        }
    }
    Some(sum)
}

/// A bound on the returns to the head of a loop. Each round must pass a test that some linear form is
/// not negative, and lower that form by a constant, and nothing in the loop may raise it.
fn most_rounds(rules: &MajorantRules, nodes: &Range<Location>) -> Option<Majorant> {
    let (plan, graph) = (rules.plan, &rules.plan.graph);
    let by_test = |test: Location| {
        let Action::Branch { condition, then, otherwise } = &graph.actions[test] else {
            return None;
        };
        let form = condition.polynomial.to_rational().filter(|form| form.degree() == 1)?;
        let is_guard = condition.relation != Relation::NonZero
            && plan.matters[test]
            && nodes.contains(then)
            && !nodes.contains(otherwise);
        (is_guard && is_unavoidable(rules, nodes, &[test])).then_some(())?;
        let (mut steps, mut least): (_, Option<Rational>) = (Vec::new(), None);
        for location in nodes.clone() {
            let Action::Set { target, value, .. } = &graph.actions[location] else { continue };
            if form.mentions(*target) {
                // A draw that has been unrolled is assigned 0 here, and so is refused as well.
                let Value::Exact(value) = value else { return None };
                let change = (value - Polynomial::symbol(*target)).to_rational()?.as_constant()?;
                let fall = -(change * form.coefficient(&Monomial::power(*target, 1)));
                fall.is_positive().then_some(())?;
                least = Some(least.map_or(fall.clone(), |least| least.min(fall)));
                steps.push(location);
            }
        }
        let rate = Rational::ONE / least.filter(|_| is_unavoidable(rules, nodes, &steps))?;
        let height = match rules.operand_range(test, 0).high() {
            Some(high) => Majorant::constant(high.max(Rational::ZERO)),
            None => form.map_coefficients(Rational::abs),
        };
        // The form may fall before the test in one round, and after it in the next.
        Some(height.scaled(&rate) + Majorant::constant(2))
    };
    nodes.clone().filter_map(by_test).least_by_key(Majorant::degree)
}

/// Whether each way from the head of a loop back to it passes one of `locations`.
fn is_unavoidable(rules: &MajorantRules, nodes: &Range<Location>, locations: &[Location]) -> bool {
    let graph = &rules.plan.graph;
    let first_added = graph.actions.len() - graph.origins.len();
    let (mut pending, mut is_seen) = (vec![nodes.start], vec![false; graph.actions.len()]);
    while let Some(location) = pending.pop() {
        let is_inside = nodes.contains(&location) || location >= first_added;
        if is_inside && !locations.contains(&location) && !is_seen[location] {
            is_seen[location] = true;
            let successors = graph.actions[location].successors();
            if successors.contains(&nodes.start) || rules.meter.charge(1).is_err() {
                return false;
            }
            pending.extend(successors);
        }
    }
    true
}
