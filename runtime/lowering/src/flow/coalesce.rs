//! Merges the variables of a flow that can share their storage, as a register allocator does.
//!
//! The lowering makes a new variable for each assignment. Two of them *interfere* if one is assigned
//! while the other is live. Those that do not are merged if one is a copy of the other or they have
//! the same name, so that `x#2 = x + 1; x = x#2` becomes `x = x + 1` again.

use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

use super::graph::{Exit, Flow, Operation, Term, Variable, substituted};
use super::liveness::{Liveness, step_back};

struct Classes<'a> {
    variables: &'a mut [Variable],
    results: &'a [Symbol],
    /// For each variable, one that it is merged into, or itself.
    parents: Vec<Symbol>,
    /// For each class, variables that some member interferes with.
    conflicts: Vec<SortedSet<Symbol>>,
}

pub fn coalesce(flow: &mut Flow) {
    let conflicts = conflicts(flow);
    let (variables, parents) = (&mut *flow.variables, (0..conflicts.len()).collect_vec());
    let mut classes = Classes { variables, results: &flow.results, parents, conflicts };
    let mut assigned = SortedSet::new();
    // The copies at the end of a loop go first, since they run most often.
    for block in flow.blocks.iter().rev() {
        for instruction in block.instructions.iter().rev() {
            assigned.extend(instruction.target);
            if let (Some(target), Some(source)) = (instruction.target, instruction.copied()) {
                classes.merge(target, source);
            }
        }
    }
    let mut by_name: SortedMap<String, Vec<Symbol>> = SortedMap::new();
    for symbol in assigned {
        let name = classes.variables[classes.find(symbol)].name.clone();
        let alike = by_name.entry(name).or_default();
        if !alike.iter().any(|&other| classes.merge(other, symbol)) {
            alike.push(symbol);
        }
    }
    let rename = |term: &mut Term| {
        *term = substituted(term, &|symbol| Term::symbol(classes.find(symbol)));
    };
    for block in &mut flow.blocks {
        for instruction in &mut block.instructions {
            instruction.target = instruction.target.map(|target| classes.find(target));
            instruction.operands.iter_mut().for_each(rename);
        }
        block
            .instructions
            .retain(|kept| kept.operation != Operation::Copy || kept.target != kept.copied());
        if let Exit::Branch(test, _) = &mut block.exit {
            test.terms_mut().iter_mut().for_each(rename);
        }
    }
}

fn conflicts(flow: &Flow) -> Vec<SortedSet<Symbol>> {
    let liveness = Liveness::new(flow);
    let mut conflicts = vec![SortedSet::new(); flow.variables.len()];
    for (id, block) in flow.blocks.iter().enumerate() {
        let mut live = liveness.at_exit(flow, id);
        for instruction in block.instructions.iter().rev() {
            let equal = instruction.copied().filter(|_| instruction.operation == Operation::Copy);
            if let Some(target) = instruction.target {
                for &other in &live {
                    if other != target && Some(other) != equal {
                        conflicts[target].insert(other);
                        conflicts[other].insert(target);
                    }
                }
            }
            step_back(&mut live, instruction);
        }
    }
    conflicts
}

impl Classes<'_> {
    fn find(&self, mut symbol: Symbol) -> Symbol {
        while self.parents[symbol] != symbol {
            symbol = self.parents[symbol];
        }
        symbol
    }

    /// Merges two classes if they can be, and says whether they are one now.
    fn merge(&mut self, first: Symbol, second: Symbol) -> bool {
        let (mut kept, mut merged) = (self.find(first), self.find(second));
        if kept == merged {
            return true;
        } else if !self.variables[kept].is_named || self.results.contains(&merged) {
            (kept, merged) = (merged, kept);
        }
        let (left, right) = (&self.variables[kept], &self.variables[merged]);
        // A message would show the value of one variable under the name of another.
        let is_misleading = right.is_named && left.name != right.name && left.length == 0;
        if is_misleading
            || (left.length, left.is_whole) != (right.length, right.is_whole)
            || (self.results.contains(&kept) && left.length == 0)
            || self.results.contains(&merged)
            || self.conflicts[merged].iter().any(|&other| self.find(other) == kept)
        {
            return false;
        }
        self.parents[merged] = kept;
        let conflicts = std::mem::take(&mut self.conflicts[merged]);
        self.conflicts[kept].extend(conflicts);
        true
    }
}
