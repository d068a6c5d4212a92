//! Searches for a fixed sequence of moves that ends the loop from every state. The sequence has a
//! fixed probability, so the number of iterations then has a geometric tail. A *move* fixes the
//! branch of each update and, nearly, the value of each draw.

use super::context::Context;
use super::effect::PathEffect;
use crate::step::LoopMove;
use prob_loop_model::algebra::Metered;
use prob_loop_model::collections::{Consume, PushAll};

const MAX_DOUBLINGS: u32 = 24;

/// Moves that end the loop from every state in it, when they are taken `2^doublings` times over.
pub struct ExitSequence<'a> {
    pub moves: Vec<&'a LoopMove>,
    pub doublings: u32,
}

/// Tries each move alone, and all moves in turn, repeated ever more often.
pub fn find_exit_sequence<'a>(context: &'a Context) -> Metered<Option<ExitSequence<'a>>> {
    let every_move: Vec<&LoopMove> = context.moves()?.iter().collect_vec();
    let mut sequences: Vec<Vec<&LoopMove>> =
        every_move.iter().map(|step| vec![*step]).collect_vec();
    if every_move.len() > 1 {
        sequences.push_all([every_move.clone(), every_move.iter().rev().copied().collect_vec()]);
    }
    let mut tried: Vec<(Vec<&LoopMove>, PathEffect)> = Vec::new();
    for moves in sequences {
        let mut effect = PathEffect::default();
        for step in &moves {
            effect = effect.then(&PathEffect::of(step, &context.system), context)?;
        }
        if effect.breaks_guard(context)? {
            return Ok(Some(ExitSequence { moves, doublings: 0 }));
        }
        tried.push((moves, effect));
    }
    context.with_search_budget(|| {
        for doublings in 1..=MAX_DOUBLINGS {
            for (moves, effect) in std::mem::take(&mut tried) {
                let Some(effect) = effect.doubled(context)? else { continue };
                if effect.breaks_guard(context)? {
                    return Ok(Some(ExitSequence { moves, doublings }));
                }
                tried.push((moves, effect));
            }
        }
        Ok(None)
    })
}
