//! Finds the variables that are *live* at each place: those whose values may still reach a test or
//! a result.

use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::SortedSet;

use super::graph::{BlockId, Exit, Flow, Instruction, Term};

pub type Live = SortedSet<Symbol>;

/// The live variables at the start of each block.
pub struct Liveness(Vec<Live>);

impl Liveness {
    pub fn new(flow: &Flow) -> Self {
        let mut liveness = Self(vec![Live::new(); flow.blocks.len()]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (id, block) in flow.blocks.iter().enumerate().rev() {
                let mut live = liveness.at_exit(flow, id);
                for instruction in block.instructions.iter().rev() {
                    step_back(&mut live, instruction);
                }
                has_changed |= live.len() != liveness.0[id].len() && flow.is_head(id);
                liveness.0[id] = live;
            }
        }
        liveness
    }

    /// What is live after the last instruction of `block`.
    pub fn at_exit(&self, flow: &Flow, block: BlockId) -> Live {
        let (exit, mut live) = (&flow.blocks[block].exit, Live::new());
        for &next in exit.successors() {
            live.extend(&self.0[next]);
        }
        if matches!(exit, Exit::End) {
            live.extend(&flow.results);
        }
        read(&mut live, exit.terms());
        live
    }
}

/// Turns what is live after `instruction` into what is live before it, and says whether it matters.
pub fn step_back(live: &mut Live, instruction: &Instruction) -> bool {
    let matters = instruction.target.is_none_or(|target| live.remove(&target));
    if matters {
        read(live, &instruction.operands);
    }
    matters
}

fn read(live: &mut Live, terms: &[Term]) {
    for term in terms {
        for (monomial, _) in term.terms() {
            for (symbol, _) in monomial.powers() {
                live.insert(symbol);
            }
        }
    }
}
