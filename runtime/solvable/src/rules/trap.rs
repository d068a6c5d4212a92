//! Rule R9, trap: proves that some runs never end, because they reach states from which the loop
//! cannot be left.
//!
//! The loop is not AST if it reaches, with positive probability, states from which the guard holds
//! for ever by induction. Any other disproof of termination, or of a finite mean time, for the loop
//! restarted from there carries over too.
//!
//! AST means that the loop ends with probability 1.

use super::{exploration, repulsing_ast, repulsing_past};
use crate::conditions::{Context, LoopOrigin, ReachedStates, exits, search_reached};
use prob_loop_model::algebra::{Metered, OutOfBudget};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, Stop, abridged, unmet};

pub fn prove(context: &Context) -> Attempt<Proof> {
    let restart = |state: &ReachedStates| {
        Ok(context
            .derive(context.system.restarted(&state.values, context.meter)?, LoopOrigin::Restart))
    };
    let reached = |state: &ReachedStates, claim| {
        Proof::new(Rule::Trap, claim).fact("reach", state.describe(context))
    };

    let trapped = context.with_search_budget(|| {
        search_reached(context, |state| {
            let restarted = restart(state)?;
            if !exits(&restarted)?.is_empty() {
                return Ok(None);
            }
            let proof =
                reached(state, Claim::NotAst).fact("induction", describe_invariant(&restarted)?);
            Ok(Some(proof.hence("that has positive probability, and such a run never ends")))
        })
    });
    if let Ok(Some(proof)) = trapped {
        return Ok(proof);
    }

    let mut weaker = None;
    let rules: [fn(&Context) -> Attempt<Proof>; 3] =
        [exploration::by_closed_form, repulsing_ast::prove, repulsing_past::prove];
    let restarted = context.with_search_budget(|| {
        search_reached(context, |state| {
            let restarted = restart(state)?;
            for rule in rules {
                let lemma = match rule(&restarted) {
                    Ok(lemma) if lemma.claim != Claim::Past => lemma,
                    Err(Stop::Budget) => return Err(OutOfBudget),
                    _ => continue,
                };
                let mut proof = reached(state, lemma.claim)
                    .hence("that has positive probability, and from there the loop is:");
                proof.lemmas.push(lemma);
                if proof.claim == Claim::NotAst {
                    return Ok(Some(proof));
                }
                weaker.get_or_insert(proof);
            }
            Ok(None)
        })
    });
    match restarted.clone().ok().flatten().or(weaker) {
        Some(proof) => Ok(proof),
        None => trapped
            .and(restarted)
            .map_err(Stop::from)
            .and(unmet("no state was found from which the loop cannot end")),
    }
}

/// The ranges of the variables in a loop that never ends, in words.
fn describe_invariant(context: &Context) -> Metered<String> {
    let alive = &context.invariant()?.alive;
    let ranges = context.system.state_variables().into_iter().map(|variable| {
        format!("{} in {}, ", context.system.names.symbol(variable), alive.get(variable))
    });
    let ranges = abridged(ranges.collect());
    Ok(format!(
        "from there on, {ranges}{}no iteration breaks the guard",
        if ranges.is_empty() { "" } else { "and " }
    ))
}
