//! Replaces small arrays by a variable for each entry, for the methods of analysis that know only
//! variables.
//!
//! Each node becomes a short stretch of nodes in its place. An index that reads the state becomes a
//! chain of branches, which may rely on it being whole and in range, since that was tested before.
//! Where it can, a read of a fixed entry or of a sum has no node, and its uses name the entries.
//! Stored certificates refer to this layout, so it must not change.

use std::sync::Arc;

use super::solvable::renumbered;
use super::{
    Action, ArrayId, Condition, Location, Node, Observation, Program, Reduction, Relation, Value,
    Variable,
};
use crate::algebra::{Meter, Polynomial, Symbol};
use crate::collections::{Consume, SortedMap, SortedSet};
use crate::syntax::limits::{MAX_LOCATIONS, MAX_STEPS};

/// The most entries, of all arrays together, that become variables.
const MAX_SCALARISED: usize = 64;

/// Puts `items` before the item at `index`. `Vec::splice` would be slower to compile.
fn insert_all<T>(list: &mut Vec<T>, index: usize, mut items: Vec<T>) {
    items.append(&mut list.split_off(index));
    list.append(&mut items);
}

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
            + self.arrays[..array].iter().map(|earlier| earlier.length).total::<usize>()
            + index
    }

    /// The symbol that a variable has in [`Self::scalarised`].
    pub fn scalarised_symbol(&self, variable: Symbol) -> Symbol {
        if variable < self.steps { variable } else { variable + self.entries() }
    }

    /// [`Self::scalarised`], and the place in it of each location of this program.
    pub fn scalarised_with_locations(&self) -> Option<(Self, Vec<Location>)> {
        self.scalarised_with_value(&mut Polynomial::zero())
    }

    /// The same, where `value` is read at the end and is rewritten too.
    fn scalarised_with_value(&self, value: &mut Polynomial) -> Option<(Self, Vec<Location>)> {
        if self.arrays.is_empty() {
            return Some((self.clone(), (0..self.nodes.len()).collect_vec()));
        } else if self.entries() > MAX_SCALARISED {
            return None;
        }
        let (inlined, meter) = (self.inlined_reads(value), Meter::new(MAX_STEPS));
        let rewrite = |polynomial: &mut Polynomial| {
            *polynomial = renumbered(polynomial, &|symbol| self.scalarised_symbol(symbol));
            if polynomial.symbols().into_iter().any(|symbol| inlined.contains_key(&symbol)) {
                *polynomial = polynomial.substitute(|symbol| inlined.get(&symbol), &meter).ok()?;
            }
            Some(())
        };
        rewrite(value)?;
        let (mut stretches, mut starts, mut size) = (Vec::new(), Vec::new(), 0);
        for node in &self.nodes {
            let mut action = node.action.clone();
            for polynomial in action.polynomials_mut() {
                rewrite(polynomial)?;
            }
            if let Action::Set { target, .. } = &mut action {
                *target = self.scalarised_symbol(*target);
            }
            let is_inlined = action.target().is_some_and(|target| inlined.contains_key(&target));
            let stretch = if is_inlined { Vec::new() } else { self.stretch(action) };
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

    /// The temporaries that can be replaced by the entries that they read, in the new symbols.
    ///
    /// Each is assigned once. Up to its last use, no loop begins and its array stays as it is.
    fn inlined_reads(&self, at_end: &Polynomial) -> SortedMap<Symbol, Polynomial> {
        let (mut assignments, mut last_uses) =
            (vec![0; self.variables.len()], vec![0; self.variables.len()]);
        for (location, node) in self.nodes.iter().enumerate() {
            if let Some(target) = node.action.target() {
                assignments[target] += 1;
            }
            for symbol in node.action.reads() {
                last_uses[symbol] = location;
            }
        }
        for symbol in at_end.symbols() {
            last_uses[symbol] = self.end();
        }
        let mut inlined = SortedMap::new();
        for (location, node) in self.nodes.iter().enumerate() {
            let (&Action::Set { target, ref value, next }, Some(array)) =
                (&node.action, node.action.array_read())
            else {
                continue;
            };
            let entry = |index| Polynomial::symbol(self.entry_symbol(array, index));
            let read = match value {
                Value::Entry { index, .. } => position(index).map(entry),
                Value::Reduce { reduction: Reduction::Sum, .. } => {
                    Some((0..self.arrays[array].length).map(entry).sum())
                }
                _ => None,
            };
            let last = last_uses[target];
            // A store reads its operands before it writes, but a fill writes entry by entry.
            let changes_array = |later: Location| {
                self.action(later).array_written() == Some(array)
                    && (later < last || matches!(self.action(later), Action::Fill { .. }))
            };
            if let Some(read) = read
                && target > self.steps
                && assignments[target] == 1
                && next == location + 1
                && !self.loops.iter().any(|cycle| (next..=last).contains(&cycle.nodes.start))
                && !(next..=last).any(changes_array)
            {
                inlined.insert(self.scalarised_symbol(target), read);
            }
        }
        inlined
    }

    fn entries(&self) -> usize {
        self.arrays.iter().map(|array| array.length).total()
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
        insert_all(&mut program.variables, self.steps, entries);
        insert_all(&mut program.whole, self.steps, whole);
        program.auxiliary = SortedSet::new();
        for &symbol in &self.auxiliary {
            program.auxiliary.insert(self.scalarised_symbol(symbol));
        }
        program.steps = self.scalarised_symbol(self.steps);
        Arc::make_mut(&mut program.names).symbols =
            program.variables.iter().map(|variable| variable.name.clone()).collect_vec();
        program
    }

    /// The actions that take the place of `action`. Their edges count from the first of them, and
    /// the locations after the last stand for the successors of `action`, in order.
    fn stretch(&self, mut action: Action) -> Vec<Action> {
        let symbols = |array: ArrayId| -> Vec<Symbol> {
            (0..self.arrays[array].length)
                .map(|index| self.entry_symbol(array, index))
                .collect_vec()
        };
        match action {
            Action::Fill { array, values, .. } => {
                let pairs = symbols(array).into_iter().zip(values.iter().cycle()).zip(1..);
                pairs.map(|((entry, value), next)| copy(entry, value.clone(), next)).collect_vec()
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
                for (next, exit) in action.successors_mut().into_iter().zip(1..) {
                    *next = exit;
                }
                vec![action]
            }
        }
    }
}

impl Observation {
    /// The same observation of [`Program::scalarised`]. The nodes before the question, and the
    /// symbols in them, are those of the scalarised program itself.
    pub fn scalarised(&self) -> Option<Self> {
        let mut value = self.value.clone();
        let (program, locations) = self.program.scalarised_with_value(&mut value)?;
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

/// The entry that `index` selects, if that is a number.
fn position(index: &Polynomial) -> Option<usize> {
    usize::try_from(index.to_rational()?.as_constant()?.to_i64()?).ok()
}

/// Does the `access` to the one of `entries` that `index` selects.
fn by_index(
    index: &Polynomial,
    entries: &[Symbol],
    access: &dyn Fn(Symbol, Location) -> Action,
) -> Vec<Action> {
    if let Some(position) = position(index) {
        return vec![access(entries[position], 1)];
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
