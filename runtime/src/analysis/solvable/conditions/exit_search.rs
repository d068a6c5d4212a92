//! The search for a fixed sequence of moves that ends the loop from every state.

use super::context::Context;
use super::effect::Effect;
use crate::algebra::Metered;
use crate::analysis::solvable::step::Move;

const MAX_DOUBLINGS: u32 = 24;

/// Moves that end the loop from every state in it, when they are taken `2^doublings` times over.
pub struct Exit<'a> {
    pub moves: Vec<&'a Move>,
    pub doublings: u32,
}

/// Tries each move alone, and all moves in turn, repeated ever more often.
pub fn find_exit<'a>(context: &'a Context) -> Metered<Option<Exit<'a>>> {
    let all: Vec<&Move> = context.moves()?.iter().collect();
    let mut sequences: Vec<Vec<&Move>> = all.iter().map(|step| vec![*step]).collect();
    if all.len() > 1 {
        sequences.extend([all.clone(), all.iter().rev().copied().collect()]);
    }
    let mut tried: Vec<(Vec<&Move>, Effect)> = Vec::new();
    for moves in sequences {
        let effect = moves.iter().try_fold(Effect::default(), |effect, step| {
            effect.then(&Effect::of(step, &context.system), context)
        })?;
        if effect.breaks_guard(context)? {
            return Ok(Some(Exit { moves, doublings: 0 }));
        }
        tried.push((moves, effect));
    }
    context.searching(|| {
        for doublings in 1..=MAX_DOUBLINGS {
            for (moves, effect) in std::mem::take(&mut tried) {
                let Some(effect) = effect.doubled(context)? else { continue };
                if effect.breaks_guard(context)? {
                    return Ok(Some(Exit { moves, doublings }));
                }
                tried.push((moves, effect));
            }
        }
        Ok(None)
    })
}
