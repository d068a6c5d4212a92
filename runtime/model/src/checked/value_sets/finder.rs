//! Finds the few values that a variable can have at each place, and chooses for that which other
//! variables to follow with it. More variables give smaller sets of values, but more states to
//! search.

use std::rc::Rc;

use super::search::{ValueSet, VariableValues, search};
use super::slice::FlowGraph;
use crate::algebra::{Meter, Symbol};
use crate::checked::{Location, Program};
use crate::collections::SortedSet;
use crate::syntax::limits::MAX_VALUES;

/// The values of one variable that a quick search follows, beyond those that draws give.
const FEW_VALUES: usize = 64;

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SearchDepth {
    /// Follows only the variables that the value is computed from, and only for few values.
    Quick,
    /// Also follows the variables that tests read, since a test may bound the value.
    Thorough,
}

/// Finds the values of one variable after another, within one budget.
pub struct ValueFinder<'a> {
    flow: FlowGraph<'a>,
    meter: Meter,
}

impl<'a> ValueFinder<'a> {
    /// With a `shortcut`, runs go straight from its first location to its second.
    pub fn new(program: &'a Program, shortcut: Option<(Location, Location)>, budget: u64) -> Self {
        Self { flow: FlowGraph::new(program, shortcut), meter: Meter::new(budget) }
    }

    /// A set that holds every value of `variable`, for each location at which it may yet be read,
    /// the head of a loop or the end. `None` if there are too many.
    ///
    /// The second result has such sets for the other followed variables, but only where they may
    /// yet be read.
    pub fn sets(
        &self,
        variable: Symbol,
        depth: SearchDepth,
    ) -> Option<(Vec<Rc<ValueSet>>, Vec<VariableValues>)> {
        let attempt = |followed: SortedSet<Symbol>, limit| {
            let slice = self.flow.slice(variable, followed);
            let mut found = self
                .meter
                .at_most(self.meter.left() / 2, || search(&slice, limit, &self.meter))
                .ok()?;
            Some((found.remove(slice.asked).1, found))
        };
        if depth == SearchDepth::Quick {
            return attempt([variable].into(), FEW_VALUES);
        }
        let mut followed = SortedSet::single(variable);
        for node in self.flow.program.nodes() {
            if let Some(condition) = node.action.condition() {
                followed.extend(condition.polynomial.symbols());
            }
        }
        attempt(followed, MAX_VALUES).or_else(|| attempt([variable].into(), MAX_VALUES))
    }
}
