//! Moves each step to the first place at which it is sure to be taken.
//!
//! In `while let Some(delay) = next()`, the delay is drawn before the body is entered. Some engines
//! take the state at a step, and the delay would needlessly be a part of it.

use super::graph::{BlockId, Exit, Flow, Operation};

pub fn hoist(flow: &mut Flow) {
    let dominators = dominators(flow);
    for id in 0..flow.blocks.len() {
        let instructions = &mut flow.blocks[id].instructions;
        let Some(index) = instructions.iter().position(|found| found.operation == Operation::Step)
        else {
            continue;
        };
        let (step, mut first) = (instructions.remove(index), id);
        while let Some(earlier) =
            dominators[first].filter(|&earlier| leads_only_to(flow, earlier, first))
        {
            first = earlier;
        }
        flow.blocks[first].instructions.insert(0, step);
    }
}

/// For each block, the last one before it that every run to it has passed.
fn dominators(flow: &Flow) -> Vec<Option<BlockId>> {
    let mut dominators: Vec<Option<BlockId>> = vec![None; flow.blocks.len()];
    for (id, block) in flow.blocks.iter().enumerate() {
        for &next in block.exit.successors().iter().filter(|&&next| next > id) {
            let (mut left, mut right) = (id, dominators[next].unwrap_or(id));
            while left != right {
                (left, right) = (left.min(right), dominators[left.max(right)].unwrap_or(0));
            }
            dominators[next] = Some(left);
        }
    }
    dominators
}

/// Whether each run from `start` that does not fail comes to `goal`, in one round of one loop.
fn leads_only_to(flow: &Flow, start: BlockId, goal: BlockId) -> bool {
    let (cycle, mut is_reached) = (flow.innermost_loop(goal), vec![false; goal + 1]);
    is_reached[start] = true;
    for id in start..goal {
        let exit = &flow.blocks[id].exit;
        if !is_reached[id] || matches!(exit, Exit::Fail(_)) {
            continue;
        } else if matches!(exit, Exit::End) || flow.innermost_loop(id) != cycle {
            return false;
        }
        for &next in exit.successors() {
            if next <= id || (next > goal && !matches!(flow.blocks[next].exit, Exit::Fail(_))) {
                return false;
            }
            is_reached[next.min(goal)] = true;
        }
    }
    true
}
