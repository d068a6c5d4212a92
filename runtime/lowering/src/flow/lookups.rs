//! Fills each lookup table once, at the start. A *lookup table* is an array of constants that is
//! only read. The lowering fills one wherever a constant array is indexed, which may be in a loop.

use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::{PushAll, SortedSet};

use super::graph::{Flow, Instruction, Operation, Term, as_variable};

pub fn hoist(flow: &mut Flow) {
    let mut has_other_uses: SortedSet<Symbol> = flow.results.iter().copied().collect();
    let mut assigned = SortedSet::new();
    for block in &flow.blocks {
        for instruction in &block.instructions {
            has_other_uses.extend(instruction.copied());
            has_other_uses.extend(instruction.target.filter(|&target| !assigned.insert(target)));
        }
    }
    let (mut tables, mut replacements) = (Vec::<Instruction>::new(), Vec::new());
    for block in &mut flow.blocks {
        block.instructions.retain_mut(|instruction| {
            if let Some(array) = instruction.operands.first().and_then(as_variable)
                && let Some(&(_, table)) =
                    replacements.iter().find(|found: &&(Symbol, Symbol)| found.0 == array)
            {
                instruction.operands[0] = Term::symbol(table);
            }
            let is_table = instruction.operation == Operation::Fill
                && instruction.operands.len() > 1
                && instruction.operands.iter().all(|entry| entry.as_constant().is_some());
            let Some(array) =
                instruction.target.filter(|array| is_table && !has_other_uses.contains(array))
            else {
                return true;
            };
            match tables.iter().find(|table| table.operands == instruction.operands) {
                Some(table) => replacements.push_all(table.target.map(|table| (array, table))),
                None => tables.push(instruction.clone()),
            }
            false
        });
    }
    flow.blocks[0].instructions.splice(..0, tables);
}
