//! Checks the start values, the guard and the body of a Prob-solvable loop, and puts them together
//! as a `Model`. A loop is *Prob-solvable* if each update is linear in its own variable and
//! polynomial in earlier ones. The *guard* is the condition of its `while`.

use std::sync::Arc;

use super::checker::{CheckResult, Checker};
use super::choice::Written;
use super::functions::oriented;
use crate::algebra::{Polynomial, Scalar, Symbol};
use crate::checked::scope::ResolvedTree;
use crate::checked::solvable::renumbered;
use crate::checked::{Assignment, Branch, Condition, Model, Variable};
use crate::collections::{Consume, HashedMap, PushAll, SortedSet};
use crate::syntax::{GuardComparison, LoopTree, Start};

impl Checker<'_> {
    pub(super) fn into_model(mut self, source: &Arc<ResolvedTree<LoopTree>>) -> CheckResult<Model> {
        let start = self.start(&source.tree);
        let guard = source.tree.guard.iter().map(|part| self.condition(part)).collect_vec();
        let body = self.body(&source.tree);
        let parts = start.zip(guard.into_iter().try_collect_vec()).zip(body);
        let ((start, guard), body) = std::mem::take(&mut self.report).finish(parts)?;

        let variables = source.scope.variables.iter().map(|entry| Variable {
            name: entry.name.text.clone(),
            is_temporary: entry.is_temporary,
        });
        let mut model = Model {
            parameters: self.parameters,
            variables: variables.collect_vec(),
            draws: self.draws,
            start,
            guard,
            body,
            names: Arc::new(self.names),
            source: Some(Arc::clone(source)),
        };
        drop_unused_draws(&mut model);
        number_equal_draws(&mut model);
        Ok(model)
    }

    fn start(&mut self, tree: &LoopTree) -> Option<Vec<Assignment>> {
        let mut assignments = Vec::new();
        for (target, entry) in self.scope.variables.iter().enumerate() {
            if entry.start.is_none() {
                let value = entry.unknown_start.map_or(Scalar::ZERO, |index| self.parameter(index));
                let branch =
                    Branch { probability: Scalar::ONE, value: Polynomial::constant(value) };
                assignments.push(Some(Assignment { target, branches: vec![branch] }));
            }
        }
        let starts = tree.starts.iter().enumerate();
        assignments.push_all(starts.map(|(index, start)| self.start_value(index, start)));
        assignments.into_iter().try_collect_vec()
    }

    fn start_value(&mut self, index: usize, start: &Start) -> Option<Assignment> {
        let mut branches = self.choice(&start.value);
        // Unknown starts come in only now, so they cannot be taken for constants above.
        for Written { expr, value, .. } in &mut branches {
            let value = value.as_mut()?;
            for symbol in value.symbols() {
                if let Some(entry) = self.scope.variables.get(symbol)
                    && let Some(parameter) = entry.unknown_start
                    && entry.start.is_some_and(|start| start >= index)
                {
                    let unknown = Polynomial::constant(self.parameter(parameter));
                    *value =
                        self.limited(self.arithmetic.replace(value, symbol, &unknown), expr.span)?;
                }
            }
        }
        Some(Assignment {
            target: self.scope.symbol(&start.target.text)?,
            branches: self.merged(branches)?,
        })
    }

    fn condition(&mut self, comparison: &GuardComparison) -> Option<Condition> {
        let GuardComparison { left, operator, right } = comparison;
        let span = left.span.to(right.span);
        let (left, right) =
            (self.without_draws(left, "a guard"), self.without_draws(right, "a guard"));
        let (greater, less, relation) = oriented(left?, *operator, right?);
        let polynomial = self.difference(&greater, &less, span)?;
        Some(Condition { polynomial, relation })
    }

    fn body(&mut self, tree: &LoopTree) -> Option<Vec<Assignment>> {
        let mut updates = Vec::new();
        for (index, update) in tree.updates.iter().enumerate() {
            let mut branches = self.choice(&update.value);
            let target = self.scope.symbol(&update.target.text);
            // Any other target has been reported: a parameter, or a variable updated before.
            if let Some(target) =
                target.filter(|&symbol| self.scope.variables[symbol].update == Some(index))
            {
                for branch in &mut branches {
                    branch.value = branch.value.take().and_then(|value| {
                        self.combined(update.kind, &Polynomial::symbol(target), value, branch.expr)
                    });
                }
                updates.push((target, branches));
            }
        }
        // The sign of a self-coefficient may rest on an assumption from any later line.
        self.require_solvable(tree, &updates);
        let assignment =
            |(target, branches)| Some(Assignment { target, branches: self.merged(branches)? });
        updates.into_iter().map(assignment).try_collect_vec()
    }
}

/// Removes the draws that cancelled or were in a branch that is never taken.
fn drop_unused_draws(model: &mut Model) {
    let first = model.variables.len();
    let (mut values, mut used) = (Vec::new(), SortedSet::new());
    for assignment in model.start.iter_mut().chain(&mut model.body) {
        for branch in &mut assignment.branches {
            used.extend(branch.value.symbols().split_off(&first));
            values.push(&mut branch.value);
        }
    }
    if used.len() == model.draws.len() {
        return;
    }
    let kept: Vec<Symbol> = (0..first).chain(used).collect_vec();
    for value in values {
        *value = renumbered(value, &|symbol| kept.partition_point(|&old| old < symbol));
    }
    model.draws = kept[first..].iter().map(|old| model.draws[old - first].clone()).collect_vec();
    let names = Arc::make_mut(&mut model.names);
    names.symbols = kept.iter().map(|&old| names.symbols[old].clone()).collect_vec();
}

/// Tells independent draws of one law apart, as `uniform#1(0, 1)` and `uniform#2(0, 1)`.
fn number_equal_draws(model: &mut Model) {
    let mut alike: HashedMap<String, Vec<&mut String>> = HashedMap::new();
    for name in &mut Arc::make_mut(&mut model.names).symbols[model.variables.len()..] {
        alike.entry(name.clone()).or_default().push(name);
    }
    for names in alike.into_values().filter(|names| names.len() > 1) {
        for (number, name) in (1..).zip(names) {
            *name = name.replacen('(', &format!("#{number}("), 1);
        }
    }
}
