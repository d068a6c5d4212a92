//! Removes from a flow what no run needs: dead values, empty branches, and tests whose outcome the
//! way there has settled, as when a callee returns `None` and its caller matches on it.

use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::collections::SortedMap;

use super::graph::{
    Block, BlockId, Exit, Flow, Instruction, Operation, Purpose, Term, Test, substituted,
};
use super::liveness::{Liveness, step_back};

/// The most copies that are repeated in order to pass a test by.
const MAX_REPEATED: usize = 16;

/// Drops the checks for overflow from the program of the result, and the result from the others.
pub fn keep_what_serves(flow: &mut Flow, purpose: Purpose) {
    if purpose != Purpose::Result {
        flow.results.clear();
    }
    for block in &mut flow.blocks {
        if purpose == Purpose::Result {
            block.instructions.retain(|kept| !matches!(kept.operation, Operation::Fits { .. }));
        } else if matches!(block.exit, Exit::Fail(_)) {
            block.exit = Exit::End;
        }
    }
}

pub fn simplify(flow: &mut Flow) {
    loop {
        drop_unreachable(flow);
        drop_dead_values(flow);
        let has_threaded = thread_jumps(flow);
        if !skip_empty_blocks(flow) && !has_threaded {
            return;
        }
    }
}

/// Joins the blocks of each straight line.
pub fn straighten(flow: &mut Flow) {
    drop_unreachable(flow);
    let mut entrances = vec![0; flow.blocks.len()];
    for block in &flow.blocks {
        block.exit.successors().iter().for_each(|&next| entrances[next] += 1);
    }
    for id in 0..flow.blocks.len() {
        while let Exit::Jump(next) = flow.blocks[id].exit
            && entrances[next] == 1
            && !flow.is_head(next)
            && flow.innermost_loop(next) == flow.innermost_loop(id)
        {
            let Block { instructions, exit, origin } = std::mem::take(&mut flow.blocks[next]);
            let block = &mut flow.blocks[id];
            block.instructions.extend(instructions);
            (block.exit, block.origin) = (exit, origin);
        }
    }
}

fn drop_unreachable(flow: &mut Flow) {
    let mut is_reached = vec![false; flow.blocks.len()];
    is_reached[0] = true;
    for (id, block) in flow.blocks.iter_mut().enumerate() {
        if !is_reached[id] {
            *block = Block::default();
        }
        for &next in block.exit.successors() {
            is_reached[next] = true;
        }
    }
    flow.loops.retain(|cycle| is_reached[cycle.blocks.start]);
}

fn drop_dead_values(flow: &mut Flow) {
    let liveness = Liveness::new(flow);
    for id in 0..flow.blocks.len() {
        let mut live = liveness.at_exit(flow, id);
        let instructions = &mut flow.blocks[id].instructions;
        instructions.reverse();
        instructions.retain(|instruction| step_back(&mut live, instruction));
        instructions.reverse();
    }
}

/// Lets each jump pass the tests that the constants set before it decide. Says whether any did.
fn thread_jumps(flow: &mut Flow) -> bool {
    let mut has_threaded = false;
    for id in 0..flow.blocks.len() {
        while let Some((copies, next)) = decided_way(flow, id) {
            flow.blocks[id].instructions.extend(copies);
            flow.blocks[id].exit = Exit::Jump(next);
            has_threaded = true;
        }
    }
    has_threaded
}

/// The block after the next test, if `start` decides that test, and the copies on the way.
fn decided_way(flow: &Flow, start: BlockId) -> Option<(Vec<Instruction>, BlockId)> {
    let (mut known, mut copies) = (SortedMap::<Symbol, Rational>::new(), Vec::new());
    let value_of = |term: &Term, known: &SortedMap<Symbol, Rational>| {
        let is_known = term.symbols().iter().all(|symbol| known.contains_key(symbol));
        let value = |symbol| Term::constant(known[&symbol].clone());
        is_known.then(|| substituted(term, &value).constant_term())
    };
    let mut id = start;
    loop {
        let block = &flow.blocks[id];
        for instruction in &block.instructions {
            let is_copy = instruction.operation == Operation::Copy;
            if id != start {
                if !is_copy || copies.len() == MAX_REPEATED {
                    return None;
                }
                copies.push(instruction.clone());
            }
            let Some(target) = instruction.target else { continue };
            match is_copy.then(|| value_of(&instruction.operands[0], &known)).flatten() {
                Some(value) => known.insert(target, value),
                None => known.remove(&target),
            };
        }
        match &block.exit {
            Exit::Jump(next) if !flow.is_head(*next) => id = *next,
            Exit::Branch(Test::Sign(term, relation), ways) => {
                let holds = relation.holds(value_of(term, &known)?.sign());
                return Some((copies, ways[usize::from(!holds)]));
            }
            _ => return None,
        }
    }
}

/// Redirects jumps past empty blocks, and says whether that made some test needless.
fn skip_empty_blocks(flow: &mut Flow) -> bool {
    let mut has_dropped_test = false;
    for id in (0..flow.blocks.len()).rev() {
        let mut exit = std::mem::take(&mut flow.blocks[id].exit);
        for next in exit.successors_mut() {
            if let Block { instructions, exit: Exit::Jump(after), .. } = &flow.blocks[*next]
                && instructions.is_empty()
                && !flow.is_head(*next)
            {
                *next = *after;
            }
        }
        if let Exit::Branch(_, [then, otherwise]) = exit
            && then == otherwise
        {
            (exit, has_dropped_test) = (Exit::Jump(then), true);
        }
        flow.blocks[id].exit = exit;
    }
    has_dropped_test
}
