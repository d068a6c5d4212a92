//! The search for a fixed sequence of moves that ends the loop from every state.

use super::context::Context;
use crate::algebra::{Metered, Values};
use crate::analysis::solvable::run::guard;
use crate::analysis::solvable::step::{Move, moves};

/// A sequence is repeated up to `2^MAX_DOUBLINGS` times, while its effect is short to write.
const MAX_DOUBLINGS: u32 = 24;
const MAX_WEIGHT_PER_VARIABLE: u64 = 24;
/// The guard is expanded along a sequence only if that takes at most this many steps.
const EXPANSION_STEPS: u64 = 400;

/// Moves that end the loop from every state in it, when they are taken `repeats` times over.
pub struct Exit<'a> {
    pub moves: Vec<&'a Move>,
    pub repeats: u64,
}

/// Tries each move alone, and all moves in turn, repeated ever more often.
pub fn find_exit<'a>(context: &'a Context) -> Metered<Option<Exit<'a>>> {
    let (system, meter) = (&context.system, context.meter);
    let all: Vec<&Move> = context.moves()?.iter().collect();
    let mut sequences: Vec<Vec<&Move>> = all.iter().map(|step| vec![*step]).collect();
    if all.len() > 1 {
        sequences.extend([all.clone(), all.iter().rev().copied().collect()]);
    }
    let mut tried: Vec<(Vec<&Move>, Values)> = Vec::new();
    for sequence in sequences {
        let effect = sequence.iter().try_fold(Values::default(), |effect, step| {
            moves::compose(system, &effect, &step.pinned, meter)
        })?;
        if breaks_guard(context, &effect)? {
            return Ok(Some(Exit { moves: sequence, repeats: 1 }));
        }
        tried.push((sequence, effect));
    }
    context.searching(|| {
        for doublings in 1..=MAX_DOUBLINGS {
            tried.retain(|(_, effect)| {
                moves::weight(effect) <= MAX_WEIGHT_PER_VARIABLE * effect.len() as u64
            });
            for (sequence, effect) in &mut tried {
                *effect = moves::compose(system, effect, effect, meter)?;
                if breaks_guard(context, effect)? {
                    return Ok(Some(Exit { moves: sequence.clone(), repeats: 1 << doublings }));
                }
            }
        }
        Ok(None)
    })
}

/// Whether the guard fails after `effect`, from every state in the loop.
fn breaks_guard(context: &Context, effect: &Values) -> Metered<bool> {
    let mut after = context.invariant()?.alive.clone();
    let read = context.system.guard_variables();
    for (variable, value) in effect.iter().filter(|(variable, _)| read.contains(variable)) {
        after.0[*variable] = context.range(value)?;
    }
    for part in &context.system.guard {
        if guard::fails(
            part.relation,
            &after.range(&part.polynomial, context.domain(), context.meter)?,
        ) {
            return Ok(true);
        }
        let expand = || part.polynomial.substitute(|symbol| effect.get(&symbol), context.meter);
        if part.polynomial.symbols().len() > 1
            && let Ok(expanded) = context.meter.at_most(EXPANSION_STEPS, expand)
            && guard::fails(part.relation, &context.range(&expanded)?)
        {
            return Ok(true);
        }
    }
    Ok(false)
}
