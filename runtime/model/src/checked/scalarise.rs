//! Replaces small arrays by a variable for each entry, for the engines that know only variables.
//!
//! Each node becomes a short stretch of nodes in its place. An index that reads the state becomes a
//! chain of branches, which may rely on it being whole and in range, since that was tested before.

use std::sync::Arc;

use super::solvable::renumbered;
use super::{
    Action, ArrayId, Condition, Location, Node, Observation, Program, Reduction, Relation, Value,
    Variable,
};
use crate::algebra::{Polynomial, Symbol};
use crate::collections::SortedSet;
use crate::syntax::limits::MAX_LOCATIONS;

/// The most entries, of all arrays together, that become variables.
const MAX_SCALARISED: usize = 64;

impl Program {
    /// A program without arrays that has the same runs, unless the arrays or the result are large.
    ///
    /// The entries take the symbols from [`Self::steps`] on, as [`Self::entry_symbol`] says, and the
    /// variables from there on move up behind them. The loops keep their order. Bind parameters and
    /// check questions first: the result is only a graph, and its source still has the arrays.
    pub fn scalarised(&self) -> Option<Self> {
        self.scalarised_with_locations().map(|(program, _)| program)
    }

    /// The symbol that an entry has in [`Self::scalarised`].
    pub fn entry_symbol(&self, array: ArrayId, index: usize) -> Symbol {
        self.steps
            + self.arrays[..array].iter().map(|earlier| earlier.length).sum::<usize>()
            + index
    }

    /// The symbol that a variable has in [`Self::scalarised`].
    pub fn scalarised_symbol(&self, variable: Symbol) -> Symbol {
        if variable < self.steps { variable } else { variable + self.entries() }
    }

    /// [`Self::scalarised`], and the place in it of each location of this program.
    pub fn scalarised_with_locations(&self) -> Option<(Self, Vec<Location>)> {
        if self.arrays.is_empty() {
            return Some((self.clone(), (0..self.nodes.len()).collect()));
        } else if self.entries() > MAX_SCALARISED {
            return None;
        }
        let (mut stretches, mut starts, mut size) = (Vec::new(), Vec::new(), 0);
        for node in &self.nodes {
            let stretch = self.stretch(node.action.clone());
            starts.push(size);
            size += stretch.len();
            if size > MAX_LOCATIONS {
                return None;
            }
            stretches.push(stretch);
        }
        let mut nodes = Vec::with_capacity(size);
        for ((node, stretch), &start) in self.nodes.iter().zip(stretches).zip(&starts) {
            let (length, exits) = (stretch.len(), node.action.successors());
            for mut action in stretch {
                for next in action.successors_mut() {
                    *next =
                        if *next < length { start + *next } else { starts[exits[*next - length]] };
                }
                nodes.push(Node {
                    action,
                    statement: node.statement.clone(),
                    passed: node.passed.clone(),
                });
            }
        }
        let mut program = Self { nodes, ..self.with_entries_as_variables() };
        for cycle in &mut program.loops {
            cycle.nodes = starts[cycle.nodes.start]..starts[cycle.nodes.end];
        }
        Some((program, starts))
    }

    fn entries(&self) -> usize {
        self.arrays.iter().map(|array| array.length).sum()
    }

    /// The tables of the scalarised program, still with the nodes of this one.
    fn with_entries_as_variables(&self) -> Self {
        let (mut entries, mut whole) = (Vec::new(), Vec::new());
        for (array, &is_whole) in self.arrays.iter().zip(&self.whole_entries) {
            for index in 0..array.length {
                let name = format!("{}[{index}]", array.name);
                entries.push(Variable { name, is_temporary: array.is_temporary });
                whole.push(is_whole);
            }
        }
        let mut program = Self { arrays: Vec::new(), whole_entries: Vec::new(), ..self.clone() };
        // The temporary that reads `a[0]` has that name too.
        let taken: SortedSet<&String> = entries.iter().map(|entry| &entry.name).collect();
        for variable in &mut program.variables {
            if taken.contains(&&variable.name) {
                variable.name.push_str("#1");
            }
        }
        program.variables.splice(self.steps..self.steps, entries);
        program.whole.splice(self.steps..self.steps, whole);
        program.steps = self.scalarised_symbol(self.steps);
        Arc::make_mut(&mut program.names).symbols =
            program.variables.iter().map(|variable| variable.name.clone()).collect();
        program
    }

    /// The actions that take the place of `action`. Their edges count from the first of them, and
    /// the locations after the last stand for the successors of `action`, in order.
    fn stretch(&self, mut action: Action) -> Vec<Action> {
        for polynomial in action.polynomials_mut() {
            *polynomial = self.scalarised_polynomial(polynomial);
        }
        if let Action::Set { target, .. } = &mut action {
            *target = self.scalarised_symbol(*target);
        }
        let symbols = |array: ArrayId| -> Vec<Symbol> {
            (0..self.arrays[array].length).map(|index| self.entry_symbol(array, index)).collect()
        };
        match action {
            Action::Fill { array, values, .. } => {
                let pairs = symbols(array).into_iter().zip(values.iter().cycle()).zip(1..);
                pairs.map(|((entry, value), next)| copy(entry, value.clone(), next)).collect()
            }
            Action::Store { array, index, value, .. } => {
                by_index(&index, &symbols(array), &|entry, next| copy(entry, value.clone(), next))
            }
            Action::Set { target, value: Value::Entry { array, index }, .. } => {
                let read = |entry, next| copy(target, Polynomial::symbol(entry), next);
                by_index(&index, &symbols(array), &read)
            }
            Action::Set { target, value: Value::Reduce { array, reduction }, .. } => {
                reduced(target, &symbols(array), reduction)
            }
            Action::Set {
                value: Value::Exact(_) | Value::Floor(_) | Value::Draw(_) | Value::Apply(_),
                ..
            }
            | Action::Step { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::Fail { .. }
            | Action::End => {
                action.successors_mut().into_iter().zip(1..).for_each(|(next, exit)| *next = exit);
                vec![action]
            }
        }
    }

    fn scalarised_polynomial(&self, polynomial: &Polynomial) -> Polynomial {
        renumbered(polynomial, &|symbol| self.scalarised_symbol(symbol))
    }
}

impl Observation {
    /// The same observation of [`Program::scalarised`]. The nodes before the question, and the
    /// symbols in them, are those of the scalarised program itself.
    pub fn scalarised(&self) -> Option<Self> {
        let (program, locations) = self.program.scalarised_with_locations()?;
        let value = self.program.scalarised_polynomial(&self.value);
        Some(Self { program, from: locations[self.from], value })
    }
}

fn copy(target: Symbol, value: Polynomial, next: Location) -> Action {
    Action::Set { target, value: Value::Exact(value), next }
}

fn if_positive(polynomial: Polynomial, then: Location, otherwise: Location) -> Action {
    Action::Branch {
        condition: Condition { polynomial, relation: Relation::Positive },
        then,
        otherwise,
    }
}

/// Does the `access` to the one of `entries` that `index` selects.
fn by_index(
    index: &Polynomial,
    entries: &[Symbol],
    access: &dyn Fn(Symbol, Location) -> Action,
) -> Vec<Action> {
    if let Some(position) = index.to_rational().and_then(|index| index.as_constant()?.to_i64()) {
        return vec![access(entries[position as usize], 1)];
    }
    let (mut actions, exit) = (Vec::new(), 2 * entries.len() - 1);
    for (position, &entry) in entries.iter().enumerate() {
        if position + 1 < entries.len() {
            let here = actions.len();
            actions.push(if_positive(
                index - Polynomial::constant(position as u64),
                here + 2,
                here + 1,
            ));
        }
        actions.push(access(entry, exit));
    }
    actions
}

fn reduced(target: Symbol, entries: &[Symbol], reduction: Reduction) -> Vec<Action> {
    let mut entries = entries.iter().map(|&entry| Polynomial::symbol(entry));
    let first = entries.next().expect("an array has an entry");
    let is_min = match reduction {
        Reduction::Sum => {
            return vec![copy(target, entries.fold(first, |sum, next| sum + next), 1)];
        }
        Reduction::Min => true,
        Reduction::Max => false,
    };
    let mut actions = vec![copy(target, first, 1)];
    for entry in entries {
        let (here, excess) = (actions.len(), Polynomial::symbol(target) - &entry);
        actions.push(if_positive(if is_min { excess } else { -&excess }, here + 1, here + 2));
        actions.push(copy(target, entry, here + 2));
    }
    actions
}
