//! Sorts blocks topologically, so that a *pass*, the stretch of a run up to the next entry of a
//! loop's body, only goes forwards. One sweep over the blocks then serves runs on different paths.
//! This file also finds the variables that are live at the start of a pass, since only those need
//! be kept between passes.

use num_bigint::BigUint;

use super::blocks::Block;
use super::destination::Destination;
use super::terms::Sum;
use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::{Consume, PushAll, SortedSet, StableSort};

/// Renumbers blocks so that a pass only goes forwards. It can, since every cycle takes a step.
///
/// The blocks that follow from the beginning of one pass stay together, as far as they can.
pub(super) fn sort_topologically<C>(blocks: Vec<Block<C>>) -> Vec<Block<C>> {
    let mut predecessors = vec![0; blocks.len()];
    for block in &blocks {
        for next in block.jump.blocks() {
            predecessors[next] += 1;
        }
    }
    let mut beginnings = Vec::new();
    for old in (0..blocks.len()).rev() {
        beginnings.push_all((predecessors[old] == 0).then_some(old));
    }
    let (mut ready, mut ranks) = (SortedSet::new(), vec![0; blocks.len()]);
    for rank in 0..blocks.len() {
        let old = ready.pop_first().or_else(|| beginnings.pop()).expect("every cycle takes a step");
        ranks[old] = rank;
        for next in blocks[old].jump.blocks() {
            predecessors[next] -= 1;
            ready.extend((predecessors[next] == 0).then_some(next));
        }
    }
    let mut ranked = ranks.iter().zip(blocks).collect_vec();
    ranked.stable_sort_by_key(|&(rank, _)| rank);
    let mut blocks = ranked.into_iter().map(|(_, block)| block).collect_vec();
    for block in &mut blocks {
        for destination in &mut block.jump.destinations {
            if let Destination::Block(index) | Destination::Step(index) = destination {
                *index = ranks[*index];
            }
        }
    }
    blocks
}

/// The variables that some pass reads before it has set them.
pub(super) fn live_on_entry<C>(blocks: &[Block<C>]) -> Vec<Symbol> {
    // For each block, a bit for each variable that is set on every way to it so far.
    let mut on_entry: Vec<Option<BigUint>> = vec![None; blocks.len()];
    let mut found = SortedSet::new();
    for (index, block) in blocks.iter().enumerate() {
        let mut is_set = on_entry[index].take().unwrap_or_default();
        let mut read = |operands: &[Sum<C>], is_set: &BigUint| {
            for sum in operands {
                for term in sum {
                    for &(symbol, _) in &term.powers {
                        if !is_set.bit(symbol as u64) {
                            found.insert(symbol);
                        }
                    }
                }
            }
        };
        for update in &block.updates {
            read(&update.operands, &is_set);
            is_set.set_bit(update.target as u64, true);
        }
        read(&block.jump.operands, &is_set);
        for next in block.jump.blocks() {
            *on_entry[next].get_or_insert_with(|| is_set.clone()) &= &is_set;
        }
    }
    found.into_iter().collect_vec()
}
