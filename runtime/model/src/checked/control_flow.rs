//! A bare control-flow graph, without names or source text.
//!
//! One engine hands a graph to another in this form. It may come from a [`Program`], or from a loop
//! that a proof rule has derived and that no user wrote.

use std::ops::Range;

use super::{Action, Array, Location, Program};
use crate::algebra::{Domain, Polynomial, Symbol};
use crate::collections::Consume;

/// The actions of a program, with what an engine must know to run them.
#[derive(Clone, Debug)]
pub struct ControlFlowGraph {
    /// The action at each location. Runs start at the first.
    pub actions: Vec<Action>,
    /// The locations of the guard and the body of each loop.
    pub loops: Vec<Range<Location>>,
    /// The variable that counts the steps.
    pub steps: Symbol,
    /// For each variable, whether it is known to hold only whole numbers.
    pub whole: Vec<bool>,
    /// The arrays.
    pub arrays: Vec<Array>,
    /// For each array, whether its entries are known to hold only whole numbers.
    pub whole_entries: Vec<bool>,
    /// The admissible values of the parameters.
    pub domain: Domain,
}

impl From<&Program> for ControlFlowGraph {
    fn from(program: &Program) -> Self {
        let is_whole = |symbol| program.is_whole(&Polynomial::symbol(symbol));
        Self {
            actions: program.nodes().iter().map(|node| node.action.clone()).collect_vec(),
            loops: program.loops().iter().map(|cycle| cycle.nodes.clone()).collect_vec(),
            steps: program.steps(),
            whole: (0..program.variables().len()).map(is_whole).collect_vec(),
            arrays: program.arrays.clone(),
            whole_entries: program.whole_entries.clone(),
            domain: program.domain().clone(),
        }
    }
}
