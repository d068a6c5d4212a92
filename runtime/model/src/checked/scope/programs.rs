//! Resolves the names of a program, and checks that a variable has a value on every path to a place
//! that reads it.
//!
//! In the macro, only a `let` at the top level enters the symbol table. The checker follows the
//! other `let`s as it enters and leaves their blocks.

use super::{NameMeaning, Scope};
use crate::collections::{Consume, PushAll};
use crate::syntax::{
    Diagnostic, Dialect, Expr, ExprKind, Guarded, Language, Name, Report, Span, Statement,
    StatementKind, SyntaxTree, Update, UpdateKind,
};

/// Resolves the names of a program, unless there are too many.
pub fn of_program(tree: &SyntaxTree, report: &mut Report) -> Option<Scope> {
    let is_file = tree.dialect == Dialect::File;
    let (mut updates, mut targets, mut reads) = (Vec::new(), Vec::new(), Vec::new());
    for statement in Statement::all_in(&tree.statements) {
        for update in statement.updates() {
            updates.push(update);
            targets.push((&*update.target.text, update.target.span));
        }
        if is_file {
            reads.push_all(statement.reads());
        }
    }
    let others = [targets, reads].concat();
    let mut scope = Scope::new(tree.dialect, Language::Program, &tree.parameters, others, report)?;
    if is_file {
        for update in updates {
            declare(&mut scope, update, report);
        }
        let counters = Statement::all_in(&tree.statements).filter_map(Statement::counter);
        scope.counters = counters.map(|counter| counter.text.clone()).collect();
        infer_declarations(&mut scope, tree, report);
    } else {
        for update in top_level(tree).filter(|update| update.kind == UpdateKind::Let) {
            declare(&mut scope, update, report);
        }
        for update in updates {
            if update.kind != UpdateKind::Let
                && let Some(symbol) = scope.symbol(&update.target.text)
            {
                scope.variables[symbol].assignments += 1;
            }
        }
    }
    Some(scope)
}

/// The mistake of reading the counter `name` at a place where no loop gives it a value.
pub fn counter_outside_loop(name: &str, span: Span) -> Diagnostic {
    let message = format!("`{name}` counts a `for` loop, and cannot be read outside it");
    Diagnostic::new(span, message).help("to keep its value, copy it to a variable inside the loop")
}

/// The first assignment to a whole name decides whether it is a variable or an array.
fn declare(scope: &mut Scope, update: &Update, report: &mut Report) {
    if update.fills_array() {
        scope.filled(&update.target, report);
    } else if update.index.is_none() {
        scope.assigned(&update.target, report);
    }
}

fn top_level(tree: &SyntaxTree) -> impl Iterator<Item = &Update> {
    tree.statements.iter().flat_map(Statement::updates)
}

/// In a file, the way a name is used declares it.
fn infer_declarations(scope: &mut Scope, tree: &SyntaxTree, report: &mut Report) {
    let none = vec![false; scope.variables.len() + scope.arrays.len()];
    let (is_read_early, breaks, counters) =
        (vec![false; scope.variables.len()], Vec::new(), Vec::new());
    let mut walk = AssignmentWalk { scope, report, is_read_early, breaks, counters };
    let at_end = walk.block(&tree.statements, Some(none.clone()));
    let is_read_early = walk.is_read_early;

    let mut is_state = at_end.unwrap_or(none);
    // A loop takes away the value of a variable that has the name of its counter.
    for update in top_level(tree).filter(|update| !scope.counters.contains(&update.target.text)) {
        if let Some(slot) = slot(scope, &update.target.text) {
            is_state[slot] = true;
        }
    }
    for (entry, is_state) in scope.arrays.iter_mut().zip(&is_state[is_read_early.len()..]) {
        entry.is_temporary = !is_state;
    }
    for (symbol, is_read_early) in is_read_early.into_iter().enumerate() {
        scope.classify_in_file(symbol, is_read_early, is_state[symbol]);
    }
}

/// The place of a name in a list of all variables and then all arrays.
fn slot(scope: &Scope, name: &str) -> Option<usize> {
    match scope.meaning(name)? {
        NameMeaning::Variable(symbol) => Some(symbol),
        NameMeaning::Array(array) => Some(scope.variables.len() + array),
        NameMeaning::Parameter(_) => None,
    }
}

/// Which variables and arrays have a value on every path to a place. `None` if no path leads there.
type Assigned = Option<Vec<bool>>;

fn joined(left: Assigned, right: Assigned) -> Assigned {
    match (left, right) {
        (Some(left), Some(right)) => {
            Some(left.iter().zip(right).map(|(a, b)| *a && b).collect_vec())
        }
        (left, right) => left.or(right),
    }
}

struct AssignmentWalk<'a> {
    scope: &'a mut Scope,
    report: &'a mut Report,
    is_read_early: Vec<bool>,
    /// For each loop around this place, what holds at its `break`s so far.
    breaks: Vec<Assigned>,
    /// The counters of the loops around this place.
    counters: Vec<Name>,
}

impl AssignmentWalk<'_> {
    fn block(&mut self, block: &[Statement], before: Assigned) -> Assigned {
        block.iter().fold(before, |assigned, statement| self.statement(statement, assigned))
    }

    fn statement(&mut self, statement: &Statement, mut assigned: Assigned) -> Assigned {
        for (name, span) in statement.reads() {
            self.read(name, span, &assigned);
        }
        match &statement.kind {
            StatementKind::Update(_) | StatementKind::Simultaneous(_) => {
                for update in statement.updates() {
                    self.mark(&update.target, true, &mut assigned);
                }
                assigned
            }
            StatementKind::If(..) => {
                let blocks = statement.blocks().into_iter();
                blocks.map(|block| self.block(block, assigned.clone())).fold(None, joined)
            }
            StatementKind::While(_) | StatementKind::For(_) => {
                let is_endless = matches!(
                    statement.kind,
                    StatementKind::While(Guarded {
                        condition: Expr { kind: ExprKind::Truth(true), .. },
                        ..
                    })
                );
                // An inner loop of an earlier iteration may have used a name as its counter.
                let inner = Statement::all_in(std::slice::from_ref(statement));
                for counter in inner.filter_map(Statement::counter) {
                    self.mark(counter, false, &mut assigned);
                }
                self.breaks.push(assigned.clone().filter(|_| !is_endless));
                if let StatementKind::While(guarded) = &statement.kind {
                    guarded
                        .condition
                        .reads()
                        .for_each(|(name, span)| self.read(name, span, &assigned));
                }
                let outer = self.counters.len();
                if let Some(counter) = statement.counter() {
                    self.enter(counter);
                }
                self.block(statement.blocks()[0], assigned);
                self.counters.truncate(outer);
                self.breaks.pop().flatten()
            }
            StatementKind::Break => {
                if let Some(breaks) = self.breaks.last_mut() {
                    *breaks = joined(breaks.take(), assigned);
                }
                None
            }
            StatementKind::Continue => None,
            StatementKind::Lowered(_) => unreachable!("no file has such a statement"),
        }
    }

    fn mark(&self, name: &Name, has_value: bool, assigned: &mut Assigned) {
        if let (Some(slot), Some(assigned)) = (slot(self.scope, &name.text), assigned) {
            assigned[slot] = has_value;
        }
    }

    fn enter(&mut self, counter: &Name) {
        let outer = self.counters.iter().find(|outer| outer.text == counter.text);
        if let Some(outer) = outer.filter(|outer| outer.text != "_") {
            let message = format!("`{}` already counts a loop around this one", counter.text);
            let mistake =
                Diagnostic::new(counter.span, message).related(outer.span, "that loop is here");
            self.report.add(mistake.help("give this counter another name"));
        }
        self.counters.push(counter.clone());
    }

    fn read(&mut self, name: &str, span: Span, assigned: &Assigned) {
        if self.counters.iter().any(|counter| counter.text == name) {
            return;
        }
        let slot = slot(self.scope, name);
        let lacks_value =
            slot.is_none_or(|slot| assigned.as_ref().is_some_and(|has_value| !has_value[slot]));
        let mistake = match self.scope.meaning(name) {
            _ if !lacks_value => return,
            Some(NameMeaning::Parameter(_)) => return,
            _ if self.scope.counters.contains(&name.to_owned()) => counter_outside_loop(name, span),
            Some(NameMeaning::Array(array)) => Diagnostic::new(
                span,
                format!("the array `{name}` is used where it may have no entries yet"),
            )
            .related(self.scope.arrays[array].name.span, "it gets them here")
            .help("give it its entries on every path to this place, as in `a = [0]*4` at the top"),
            Some(NameMeaning::Variable(symbol)) => {
                self.is_read_early[symbol] = true;
                return;
            }
            None => {
                self.scope.read_in_file(name);
                return;
            }
        };
        if self.scope.misread.insert(name.to_owned()) {
            self.report.add(mistake);
        }
    }
}
