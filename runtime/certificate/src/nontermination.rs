//! The theorems which show that runs go on: for an infinite mean time (not PAST), or for ever
//! (not AST).
//!
//! Each follows a witness from a reachable state until the witness is no longer above 0, which is
//! so at the end at the latest. Transitions therefore matter only where the witness is above 0.
//!
//! A *witness* is a function of the state that the certificate gives, and a *transition* is all
//! that can happen next in one case of a cell, which is a location with an invariant.

use super::cell_graph::CellGraph;
use super::format::{Atom, Inequality, Poly, Witness};
use super::refusal::{Checked, ensure};
use super::transition::Transition;
use super::verifier::Verifier;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::Consume;

/// If the mean time were finite, optional stopping would keep the mean of `witness` above 0.
pub fn not_past(
    graph: &CellGraph,
    witness: &Witness,
    afterwards: &Witness,
    verifier: &Verifier,
) -> Checked<()> {
    let symbols = &verifier.symbols;
    let is_bounded = |facts: &[Inequality], value: &Poly| verifier.is_bounded(facts, value);
    check_where_positive(graph, afterwards, verifier, &|transition, changes| {
        let rises: Vec<Poly> =
            changes.iter().map(|change| change + transition.steps()).collect_vec();
        let holds = transition.has_mean_at_least_zero(&rises, verifier)?
            && transition.has_bounded_noise(&rises, symbols, &is_bounded)?;
        ensure(holds, "the time that remains is at least its witness")
    })?;
    check_where_positive(graph, witness, verifier, &|transition, changes| {
        let holds = transition.has_mean_at_least_zero(changes, verifier)?;
        ensure(holds, "the witness does not fall on average")?;
        let mut remaining = Vec::new();
        for outcome in &transition.outcomes {
            let stays = outcome.stays_in(witness);
            remaining.push(if stays {
                Poly::zero()
            } else {
                outcome.value_after(afterwards, symbols)?
            });
        }
        let paid = transition.mean(&remaining, symbols)?;
        let is_paid = |facts: &[Inequality], noise: &Poly| is_bounded(facts, &(noise - &paid));
        let has_bounded_noise = transition.is_never_negative(&remaining, verifier)?
            && transition.has_bounded_noise(changes, symbols, &is_paid)?;
        ensure(has_bounded_noise, "the noise of the witness is bounded")
    })
}

/// A falling function of `witness` bounds the probability of ending, and is below 1 where the
/// witness is above 0. Any one of four tests shows that it does not rise on average.
pub fn not_ast(
    graph: &CellGraph,
    witness: &Witness,
    shift: &Poly,
    fall: &Rational,
    verifier: &Verifier,
) -> Checked<()> {
    let (symbols, meter) = (&verifier.symbols, verifier.symbols.meter);
    ensure(symbols.reads_only_parameters(shift), "the shift depends on parameters alone")?;
    let shift = graph.entries[0].value(shift, symbols)?;
    ensure(verifier.above_zero(&[], shift.clone())?, "the shift is above 0")?;
    ensure(fall.is_positive() && *fall < Rational::ONE, "the greatest fall is between 0 and 1")?;
    let drift_factor = Poly::constant(Rational::ONE - fall).pow(3, meter)?.scaled(&2.into());
    check_where_positive(graph, witness, verifier, &|transition, changes| {
        let facts = &transition.start.facts;
        let height = transition.value_before(witness, symbols)? + &shift;
        let moment = |order| transition.moment(changes, order, symbols);
        let has_clear_drift = || -> Checked<bool> {
            Ok(verifier.is_clear_of_zero(facts, &moment(1)?)?
                && verifier.is_bounded(facts, &moment(2)?)?)
        };
        let has_relative_drift = || -> Checked<bool> {
            let greatest_fall = height.times(&Poly::constant(fall.clone()), meter)?;
            let scaled_drift = height.times(&drift_factor, meter)?.times(&moment(1)?, meter)?;
            Ok(transition.holds_surely(changes, &|facts, change| {
                verifier.at_least_zero(facts, change + &greatest_fall)
            })? && verifier.at_least_zero(facts, scaled_drift - moment(2)?)?)
        };
        let reciprocal_falls = || {
            if changes.iter().any(|change| symbols.is_random(change))
                || !transition.holds_surely(changes, &|facts, change| {
                    verifier.above_zero(facts, change + &height)
                })?
            {
                return Ok(false);
            }
            let reciprocal = |change: &Poly| symbols.atom(Atom::Reciprocal(change + &height));
            let mut after = Vec::new();
            for change in changes {
                after.push(reciprocal(change)?);
            }
            let fall = reciprocal(&Poly::zero())? - transition.mean(&after, symbols)?;
            verifier.at_least_zero(facts, fall)
        };
        let never_falls = transition.is_never_negative(changes, verifier)?;
        let holds =
            never_falls || has_clear_drift()? || has_relative_drift()? || reciprocal_falls()?;
        ensure(holds, "the witness rises faster than its noise")
    })
}

type TransitionCheck<'c> = &'c dyn Fn(&Transition, &[Poly]) -> Checked<()>;

/// Checks each transition, from the states in which `witness` is above 0, with its changes.
fn check_where_positive(
    graph: &CellGraph,
    witness: &Witness,
    verifier: &Verifier,
    check: TransitionCheck,
) -> Checked<()> {
    graph.check_transitions(&mut |_, transition| {
        if !witness.contains_key(&transition.from) {
            return Ok(());
        }
        let before = transition.value_before(witness, &verifier.symbols)?;
        let inside = transition.where_positive(&before, &verifier.symbols)?;
        if verifier.refutes(&inside.start.facts, &[])? {
            return Ok(());
        }
        check(&inside, &inside.changes(witness, &verifier.symbols)?)
    })
}
