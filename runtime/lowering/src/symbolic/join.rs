//! Joins paths. Where their values differ in a leaf, that becomes a new variable, which each path
//! assigns before it arrives: a φ-function of static single assignment.

use prob_loop_model::algebra::{Interval, Symbol};
use prob_loop_model::collections::Consume;

use super::facts::Condition;
use super::machine::{Arrival, Lowered, Machine, Path, Stop, Target};
use super::numeric::{Numeric, constant};
use super::value::{Storage, Value};
use super::zip::{Zipper, shared, zip};
use crate::flow::{Block, Operation, Term, as_variable};

/// A variable whose value depends on the path.
pub struct Phi {
    pub variable: Symbol,
    pub numeric: Numeric,
    /// For each path, its value, unless it lies in a variant that is not there.
    pub sources: Vec<Option<Term>>,
}

/// Joins the values of some paths, each of which ends in an open block.
pub struct Joiner {
    pub paths: Vec<Path>,
    pub phis: Vec<Phi>,
    /// At the head of a loop, its variables so far. They occur on the second path, and are kept.
    pub reusable: Vec<Symbol>,
    /// The length of the arrays that the leaves are, or 0 outside of tables.
    length: usize,
    is_named: bool,
}

/// Work that gives a value.
pub type Body<'a> = &'a mut dyn FnMut(&mut Machine) -> Lowered<Value>;

impl Joiner {
    pub fn new(paths: Vec<Path>) -> Self {
        Self { paths, phis: Vec::new(), reusable: Vec::new(), length: 0, is_named: false }
    }

    /// The cells that all paths have, with their joined values.
    pub fn cells(&mut self, machine: &mut Machine) -> Vec<(usize, Value)> {
        let all = self.paths.iter_mut().map(|path| std::mem::take(&mut path.cells)).collect_vec();
        let mut joined = Vec::new();
        for (cell, _) in &all[0] {
            let mut values = Vec::new();
            for cells in &all {
                if let Ok(index) = cells.binary_search_by_key(cell, |found| found.0) {
                    values.push(&cells[index].1);
                }
            }
            if values.len() == all.len() {
                let name;
                (name, self.is_named) = machine.cell_names[*cell];
                joined.push((*cell, zip(self, machine, &values, name)));
            }
        }
        joined
    }

    /// The values that `phi` gets from the paths at these indices.
    pub fn hull(&self, machine: &Machine, phi: &Phi, indices: &[usize]) -> Option<Interval> {
        let mut hull: Option<Interval> = None;
        for &index in indices {
            let Some(source) = &phi.sources[index] else { continue };
            let range = self.paths[index].facts.range(source, &machine.known);
            hull = Some(hull.map_or(range.clone(), |hull| hull.join(&range)));
        }
        hull
    }

    /// Does `work` at the end of the path at `index`.
    fn on_path(&mut self, machine: &mut Machine, index: usize, work: &mut dyn FnMut(&mut Machine)) {
        std::mem::swap(&mut machine.path, &mut self.paths[index]);
        work(machine);
        std::mem::swap(&mut machine.path, &mut self.paths[index]);
    }

    /// Has the path at `index` assign all the variables at once.
    pub fn assign(&mut self, machine: &mut Machine, index: usize) {
        let phis = std::mem::take(&mut self.phis);
        self.on_path(machine, index, &mut |machine| {
            let mut postponed = Vec::new();
            for (position, phi) in phis.iter().enumerate() {
                let source = phi.sources[index].clone().unwrap_or_default();
                let is_read_later = phis[position + 1..].iter().any(|later| {
                    later.sources[index].as_ref().is_some_and(|term| term.mentions(phi.variable))
                });
                let (mut target, like) =
                    (phi.variable, machine.flow.variables[phi.variable].clone());
                let is_fill = like.length > 0 && source.as_constant().is_some();
                if is_read_later {
                    target = machine.variable(Interval::ALL, like.is_whole, like.length);
                    machine.flow.variables[target] = like;
                    postponed.push((phi.variable, target));
                }
                let operation = if is_fill { Operation::Fill } else { Operation::Copy };
                machine.emit(Some(target), operation, vec![source]);
            }
            for (variable, held) in postponed {
                machine.emit(Some(variable), Operation::Copy, vec![Term::symbol(held)]);
            }
        });
        self.phis = phis;
    }
}

impl Zipper for Joiner {
    fn leaf(
        &mut self,
        machine: &mut Machine,
        terms: &[Option<&Term>],
        numeric: Numeric,
        name: &str,
    ) -> Term {
        let reused = terms.get(1).and_then(|term| as_variable((*term)?));
        let reused = reused.filter(|variable| self.reusable.contains(variable));
        if let Some(term) = shared(terms) {
            return term.clone();
        }
        let variable = reused.unwrap_or_else(|| {
            let variable = machine.variable(Interval::ALL, numeric.is_whole(), self.length);
            machine.flow.variables[variable].name = name.to_owned();
            machine.flow.variables[variable].is_named = self.is_named;
            variable
        });
        let sources = terms.iter().map(|term| term.cloned()).collect_vec();
        self.phis.push(Phi { variable, numeric, sources });
        Term::symbol(variable)
    }

    fn storage(
        &mut self,
        machine: &mut Machine,
        storages: &[Option<&Storage>],
        name: &str,
    ) -> Storage {
        let (mut capacity, mut has_table) = (0, false);
        for storage in storages.iter().flatten() {
            capacity = storage.capacity().max(capacity);
            has_table |= matches!(storage, Storage::Table(..));
        }
        if !has_table {
            let mut joined = Vec::new();
            for index in 0..capacity {
                let mut values = Vec::new();
                for storage in storages {
                    let entries =
                        if let Some(Storage::Entries(found)) = storage { &**found } else { &[] };
                    values.push(entries.get(index).unwrap_or(&Value::Unset));
                }
                joined.push(zip(self, machine, &values, &format!("{name}[{index}]")));
            }
            return Storage::Entries(joined.into());
        }
        let mut entries = Vec::new();
        for (index, storage) in storages.iter().enumerate() {
            match storage {
                None => entries.push(Value::Unset),
                Some(Storage::Table(size, entry)) if *size == capacity => {
                    entries.push(entry.clone())
                }
                Some(_) if self.length > 0 => entries.push(Value::Unknown),
                Some(storage) => self.on_path(machine, index, &mut |machine| {
                    let values = machine.stored_values(storage);
                    entries.push(machine.tabulated(&values, capacity));
                }),
            }
        }
        let outer = self.length;
        self.length = outer.max(1) * capacity;
        let entry = zip(self, machine, &Vec::from_iter(&entries), name);
        self.length = outer;
        Storage::Table(capacity, entry)
    }

    fn keeps(&self, _: &Value) -> bool {
        true
    }
}

impl Machine {
    /// Goes on with the runs of all `arrivals`, and gives the value that they bring.
    pub fn merge(&mut self, mut arrivals: Vec<Arrival>) -> Lowered<Value> {
        if arrivals.len() <= 1 {
            let only = arrivals.pop().ok_or(Stop::Diverged)?;
            self.resume(only.path);
            return Ok(only.value);
        }
        let (mut paths, mut values) = (Vec::new(), Vec::new());
        for Arrival { path, value } in arrivals {
            self.resume(path);
            paths.push(std::mem::take(&mut self.path));
            values.push(value);
        }
        let mut joiner = Joiner::new(paths);
        let name = self.origin.source;
        let value = zip(&mut joiner, self, &Vec::from_iter(&values), name);
        let cells = joiner.cells(self);
        let (all, block) = (Vec::from_iter(0..values.len()), self.flow.blocks.len());
        for phi in &joiner.phis {
            self.known[phi.variable].range = joiner.hull(self, phi, &all).unwrap_or(Interval::ALL);
            self.known[phi.variable].sources =
                phi.sources.iter().cloned().try_collect_vec().unwrap_or_default();
        }
        self.flow.blocks.push(Block::default());
        let mut facts = joiner.paths[0].facts.clone();
        for index in all {
            joiner.assign(self, index);
            self.link(&joiner.paths[index], block);
            facts.join(&joiner.paths[index].facts, &self.known);
        }
        self.path = Path { block, way: None, cells, facts };
        Ok(value)
    }

    /// Adds the current path to `arrivals`, if any run has come through with a `result`.
    pub fn gather(&mut self, result: Lowered<Value>, arrivals: &mut Vec<Arrival>) -> Lowered<()> {
        match result {
            Ok(value) => arrivals.push(self.arrival(value)),
            Err(Stop::Diverged) => {}
            Err(refused) => return Err(refused),
        }
        Ok(())
    }

    /// Does `then` for the runs that pass `test`, and `otherwise` for those that it turns away.
    pub fn fork(
        &mut self,
        test: &mut dyn FnMut(&mut Self, &mut Vec<Arrival>) -> Lowered<()>,
        then: Body,
        otherwise: Body,
    ) -> Lowered<Value> {
        let (mut others, mut arrivals, origin) = (Vec::new(), Vec::new(), self.origin);
        let result = test(self, &mut others).and_then(|()| then(self));
        if others.is_empty() {
            return result;
        }
        self.gather(result, &mut arrivals)?;
        self.origin = origin;
        let result = self.merge(others).and_then(|_| otherwise(self));
        self.gather(result, &mut arrivals)?;
        self.origin = origin;
        self.merge(arrivals)
    }

    pub fn branch(&mut self, condition: &Condition, then: Body, otherwise: Body) -> Lowered<Value> {
        self.fork(&mut |machine, others| machine.pass(condition, others), then, otherwise)
    }

    pub fn select(
        &mut self,
        condition: &Condition,
        then: Value,
        otherwise: Value,
    ) -> Lowered<Value> {
        self.branch(condition, &mut |_| Ok(then.clone()), &mut |_| Ok(otherwise.clone()))
    }

    /// Whether a run passes `test`, as a `bool`.
    pub fn outcome(
        &mut self,
        test: &mut dyn FnMut(&mut Self, &mut Vec<Arrival>) -> Lowered<()>,
    ) -> Lowered<Value> {
        self.fork(test, &mut |_| Ok(Value::truth(true)), &mut |_| Ok(Value::truth(false)))
    }

    pub fn flag(&mut self, condition: &Condition) -> Lowered<Value> {
        self.select(condition, Value::truth(true), Value::truth(false))
    }

    /// Does `case` for each value of `tag`, by its position among the rising `keys`. The tag is
    /// known to be one of these.
    pub fn cases(
        &mut self,
        tag: &Term,
        keys: &[usize],
        case: &mut dyn FnMut(&mut Self, usize) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (mut arrivals, origin) = (Vec::new(), self.origin);
        for (position, &key) in keys.iter().enumerate() {
            let mut others = Vec::new();
            let passed = match position + 1 == keys.len() {
                true => Ok(()),
                false => self.pass(&Condition::at_least(&constant(key), tag), &mut others),
            };
            let result = passed.and_then(|()| case(self, position));
            if others.is_empty() && arrivals.is_empty() {
                return result;
            }
            self.gather(result, &mut arrivals)?;
            self.origin = origin;
            let Some(rest) = others.pop() else { break };
            self.resume(rest.path);
        }
        self.merge(arrivals)
    }

    /// Does `case` for each variant that `value` may be, with its index and its record.
    pub fn each_variant(
        &mut self,
        value: &Value,
        case: &mut dyn FnMut(&mut Self, usize, &Value) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (tag, options) = value.variants();
        let keys: Vec<usize> = options.iter().map(|option| option.0).collect_vec();
        self.cases(&tag, &keys, &mut |machine, at| case(machine, options[at].0, &options[at].1))
    }

    /// Does `body`, which may [`jump`](Self::jump) to its own end.
    pub fn with_target(&mut self, target: Target, body: Body) -> Lowered<Value> {
        let origin = self.origin;
        self.targets.push((target, Vec::new()));
        let result = body(self);
        let mut arrivals = self.targets.pop().map_or(Vec::new(), |target| target.1);
        self.origin = origin;
        if arrivals.is_empty() {
            return result;
        }
        self.gather(result, &mut arrivals)?;
        self.merge(arrivals)
    }

    /// Whether `body` can be translated here. It leaves no code behind.
    pub fn accepts(&mut self, body: Body) -> bool {
        let code = (self.flow.blocks.clone(), self.flow.loops.clone());
        let state = (self.path.clone(), self.targets.clone(), self.origin);
        let is_refused = matches!(body(self), Err(Stop::Refused(_)));
        (self.flow.blocks, self.flow.loops) = code;
        (self.path, self.targets, self.origin) = state;
        !is_refused
    }

    /// Sends the runs of the current path to the target at this depth.
    pub fn jump(&mut self, depth: usize, value: Value) -> Stop {
        let arrival = self.arrival(value);
        self.targets[depth].1.push(arrival);
        Stop::Diverged
    }
}
