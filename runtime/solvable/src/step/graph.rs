//! Translates a loop into a program graph, so that the engine for Markov chains can list its
//! states. A loop with few states can then be decided from that list.

use super::assignments::reads;
use super::system::LoopSystem;
use prob_loop_model::checked::{ControlFlowGraph, LoopLayout};
use prob_loop_model::collections::SortedSet;

/// The graph of the start, the guard and the body.
pub fn graph_of(system: &LoopSystem) -> ControlFlowGraph {
    let LoopSystem { variables, draws, start, guard, body, domain, .. } = system;
    let (mut seen, mut shared_draws) = (SortedSet::new(), SortedSet::new());
    for assignment in start {
        for &symbol in reads(assignment).range(*variables..) {
            if !seen.insert(symbol) {
                shared_draws.insert(symbol);
            }
        }
    }
    LoopLayout { variables: *variables, draws, shared_draws, start, guard, body }
        .graph(domain.clone())
}
