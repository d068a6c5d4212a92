//! The theorems which show that runs end: in finite mean time (PAST) by a ranking supermartingale,
//! and almost surely (AST) by a lexicographic one. A transition is *rare* if it is almost surely
//! taken only finitely often.
//!
//! A *transition* is all that can happen next in one case of a cell, which is a location with an
//! invariant. The certificate gives the supermartingales as *witnesses*, and this file checks the
//! premises of each theorem for them.

use super::cell_graph::CellGraph;
use super::format::{Inequality, Poly, Round, Route, Witness};
use super::refusal::{Checked, ensure};
use super::routes::{RouteTarget, check_route};
use super::symbols::Meaning;
use super::transition::Transition;
use super::verifier::Verifier;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, MapEach};

/// Foster's criterion: cells with a way out are visited finitely often on average.
pub fn past(
    graph: &CellGraph,
    escapes: &[Route],
    witness: &Witness,
    verifier: &Verifier,
) -> Checked<()> {
    let mut has_way_out = vec![false; graph.cells.len()];
    for route in escapes {
        check_route(graph, route, &RouteTarget::Out(&|_| false), &mut has_way_out, verifier)?;
    }
    graph.require_non_negative(witness, false, verifier)?;
    graph.check_transitions(&mut |_, transition| {
        let (drift, facts) =
            (transition.drift(witness, &verifier.symbols)?, &transition.start.facts);
        match transition.from {
            0 => Ok(()),
            from if has_way_out[from] => {
                ensure(verifier.is_bounded(facts, &drift)?, "the witness rises by a bounded amount")
            }
            _ => {
                let falls = verifier.at_least_zero(facts, -&(drift + transition.steps()))?;
                ensure(falls, "the witness falls by 1 a step")
            }
        }
    })
}

/// Each round shows that some more transitions are almost surely taken only finitely often.
pub fn ast(graph: &CellGraph, rounds: &[Round], verifier: &Verifier) -> Checked<()> {
    let program = verifier.symbols.program;
    let mut has_way_out = vec![false; graph.cells.len()];
    let mut is_rare: Vec<bool> =
        graph.transitions.iter().map(|transition| transition.from == 0).collect_vec();
    for round in rounds {
        verifier.symbols.meter.charge(1 + is_rare.len() as u64 / 16)?;
        match round {
            Round::Escape(route) => {
                let is_rare_step = |location| {
                    let mut transitions = graph.transitions.iter().zip(&is_rare);
                    program.is_step(location)
                        && verifier.symbols.meter.charge(is_rare.len() as u64 / 16).is_ok()
                        && transitions.all(|(transition, is_rare)| {
                            *is_rare || transition.start.at != location
                        })
                };
                check_route(
                    graph,
                    route,
                    &RouteTarget::Out(&is_rare_step),
                    &mut has_way_out,
                    verifier,
                )?;
                for (transition, is_rare) in graph.transitions.iter().zip(&mut is_rare) {
                    *is_rare |= transition.from == route.cell;
                }
            }
            Round::Settle(witness) | Round::SettleLogarithm(witness) => {
                let is_direct = matches!(round, Round::Settle(_));
                if is_direct {
                    graph.require_non_negative(witness, true, verifier)?;
                }
                let is_rare_by = if is_direct { is_rare_by_witness } else { is_rare_by_logarithm };
                graph.check_transitions(&mut |index, transition| {
                    is_rare[index] = is_rare[index] || is_rare_by(transition, witness, verifier)?;
                    Ok(())
                })?;
            }
        }
    }
    graph.check_transitions(&mut |index, transition| {
        ensure(is_rare[index] || !transition.is_step, "the loop ends")
    })
}

/// Requires that `witness` does not rise on average, and says whether that makes the transition
/// rare: a convergent witness can fall, or change, by an amount clear of 0 only finitely often.
pub fn is_rare_by_witness(
    transition: &Transition,
    witness: &Witness,
    verifier: &Verifier,
) -> Checked<bool> {
    let (symbols, facts) = (&verifier.symbols, &transition.start.facts);
    let changes = transition.changes(witness, symbols)?;
    let fall = -&transition.mean(&changes, symbols)?;
    ensure(verifier.at_least_zero(facts, fall.clone())?, "the witness does not rise on average")?;
    Ok(verifier.is_clear_of_zero(facts, &fall)?
        || has_sizeable_change(transition, &changes, verifier)?)
}

/// Like [`is_rare_by_witness`], for the logarithm of `witness`. That is at most
/// `u - u^2/2 + u^3/3 + u^4/12` higher after a relative change of `u`. Cells without a value count
/// as lower than all others.
pub fn is_rare_by_logarithm(
    transition: &Transition,
    witness: &Witness,
    verifier: &Verifier,
) -> Checked<bool> {
    let (symbols, facts) = (&verifier.symbols, &transition.start.facts);
    let before = transition.value_before(witness, symbols)?;
    let changes = transition.changes(witness, symbols)?;
    let falls = (transition.outcomes.iter().zip(&changes))
        .map(|(outcome, change)| if outcome.stays_in(witness) { -change } else { Poly::zero() });
    if transition.is_never_negative(&Vec::from_iter(falls), verifier)? {
        return Ok(false);
    }
    ensure(verifier.at_least_zero(facts, &before - Poly::one())?, "the witness is at least 1")?;
    // The mean fall, times `12*before^4`.
    let mut fall = Poly::zero();
    for (order, factor) in (1..).zip([-12, 6, -4, -1].map_each(Rational::from)) {
        fall = fall.times(&before, symbols.meter)?
            + transition.moment(&changes, order, symbols)?.scaled(&factor);
    }
    let holds = verifier.at_least_zero(facts, fall)?;
    ensure(holds, "the logarithm of the witness does not rise on average")?;
    has_sizeable_change(transition, &changes, verifier)
}

/// Whether with a probability that is clear of 0, the size of the change is clear of 0.
fn has_sizeable_change(
    transition: &Transition,
    changes: &[Poly],
    verifier: &Verifier,
) -> Checked<bool> {
    for (outcome, change) in transition.outcomes.iter().zip(changes) {
        let facts = &outcome.state.facts;
        if (is_sizeable(facts, change, verifier)? || has_sizeable_noise(facts, change, verifier)?)
            && verifier.is_clear_of_zero(&transition.start.facts, &outcome.state.weight)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_sizeable(facts: &[Inequality], value: &Poly, verifier: &Verifier) -> Checked<bool> {
    Ok(verifier.is_clear_of_zero(facts, value)? || verifier.is_clear_of_zero(facts, &-value)?)
}

/// Whether `change` is `a*z + b`, where `|a|` is clear of 0 and the draw `z` has a fixed law with
/// a positive variance.
fn has_sizeable_noise(facts: &[Inequality], change: &Poly, verifier: &Verifier) -> Checked<bool> {
    let symbols = &verifier.symbols;
    for symbol in change.symbols() {
        let has_fixed_law = match &symbols.entry(symbol).meaning {
            Meaning::Draw(_, is_fixed) => *is_fixed,
            Meaning::Poisson(mean) => symbols.is_constant(mean),
            _ => false,
        };
        if has_fixed_law && let [_, slope] = &*change.coefficients_in(symbol) {
            let spread = Poly::symbol(symbol) - symbols.mean(&Poly::symbol(symbol))?;
            let variance = symbols.mean(&spread.pow(2, symbols.meter)?)?;
            if verifier.is_clear_of_zero(facts, &variance)? && is_sizeable(facts, slope, verifier)?
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
