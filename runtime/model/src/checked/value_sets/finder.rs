//! Which variables to follow, and how far.

use std::rc::Rc;

use super::search::{Found, ValueSet, search};
use super::slice::Flow;
use crate::algebra::{Meter, Symbol};
use crate::checked::{Action, Location, Program};
use crate::collections::SortedSet;
use crate::syntax::limits::MAX_VALUES;

/// The values of one variable that a quick search follows, beyond those that draws give.
const FEW_VALUES: usize = 64;

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only with the variables that it is computed from, and for few values.
    Quick,
    /// Also with all that tests read, which may bound it.
    Thorough,
}

/// Finds the values of one variable after another, within one budget.
pub struct ValueFinder<'a> {
    flow: Flow<'a>,
    meter: Meter,
}

impl<'a> ValueFinder<'a> {
    /// With a `shortcut`, runs go straight from its first location to its second.
    pub fn new(program: &'a Program, shortcut: Option<(Location, Location)>, budget: u64) -> Self {
        Self { flow: Flow::new(program, shortcut), meter: Meter::new(budget) }
    }

    /// A set that holds every value of `variable`, for each location at which it may yet be read,
    /// the head of a loop or the end. `None` if there are too many.
    ///
    /// The same for the variables that were followed with it comes second, apart from heads and the end.
    pub fn sets(
        &self,
        variable: Symbol,
        effort: Effort,
    ) -> Option<(Vec<Rc<ValueSet>>, Vec<Found>)> {
        let attempt = |followed: SortedSet<Symbol>, limit| {
            let slice = self.flow.slice(variable, followed);
            let mut all = self
                .meter
                .at_most(self.meter.left() / 2, || search(&slice, limit, &self.meter))
                .ok()?;
            Some((all.remove(slice.asked).1, all))
        };
        if effort == Effort::Quick {
            return attempt([variable].into(), FEW_VALUES);
        }
        let actions = self.flow.program.nodes().iter().map(|node| &node.action);
        let tested = actions.filter(|action| action.condition().is_some()).flat_map(Action::reads);
        attempt(tested.chain([variable]).collect(), MAX_VALUES)
            .or_else(|| attempt([variable].into(), MAX_VALUES))
    }
}
