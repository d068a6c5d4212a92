//! The names of a program.
//!
//! In the macro only a `let` at the top level is in the scope. The checker follows the others as
//! it enters and leaves their blocks.

use super::Scope;
use crate::syntax::{
    Dialect, Expr, ExprKind, Guarded, Language, Report, Span, Statement, StatementKind, SyntaxTree,
    Update, UpdateKind,
};

/// Resolves the names of a program, unless there are too many.
pub fn of_program(tree: &SyntaxTree, report: &mut Report) -> Option<Scope> {
    let statements = || Statement::all_in(&tree.statements);
    let is_file = tree.dialect == Dialect::File;
    let targets = statements()
        .flat_map(Statement::updates)
        .map(|update| (&*update.target.text, update.target.span));
    let others = targets.chain(statements().flat_map(Statement::reads).filter(|_| is_file));
    let mut scope = Scope::new(tree.dialect, Language::Program, &tree.parameters, others, report)?;
    if is_file {
        for update in statements().flat_map(Statement::updates) {
            scope.assigned(&update.target, report);
        }
        infer_declarations(&mut scope, tree);
    } else {
        for update in top_level(tree).filter(|update| update.kind == UpdateKind::Let) {
            scope.assigned(&update.target, report);
        }
        for update in statements().flat_map(Statement::updates) {
            if update.kind != UpdateKind::Let
                && let Some(symbol) = scope.symbol(&update.target.text)
            {
                scope.variables[symbol].assignments += 1;
            }
        }
    }
    Some(scope)
}

fn top_level(tree: &SyntaxTree) -> impl Iterator<Item = &Update> {
    tree.statements.iter().flat_map(Statement::updates)
}

/// In a file, the way a name is used declares it.
fn infer_declarations(scope: &mut Scope, tree: &SyntaxTree) {
    let none = vec![false; scope.variables.len()];
    let mut walk = AssignmentWalk { scope, is_read_early: none.clone(), breaks: Vec::new() };
    let at_end = walk.block(&tree.statements, Some(none.clone()));
    let is_read_early = walk.is_read_early;

    let mut is_state = at_end.unwrap_or(none);
    for symbol in top_level(tree).filter_map(|update| scope.symbol(&update.target.text)) {
        is_state[symbol] = true;
    }
    for (symbol, is_read_early) in is_read_early.into_iter().enumerate() {
        scope.classify_in_file(symbol, is_read_early, is_state[symbol]);
    }
}

/// Which variables have a value on every path to a place. `None` if no path leads there.
type Assigned = Option<Vec<bool>>;

fn joined(left: Assigned, right: Assigned) -> Assigned {
    match (left, right) {
        (Some(left), Some(right)) => Some(left.iter().zip(right).map(|(a, b)| *a && b).collect()),
        (left, right) => left.or(right),
    }
}

struct AssignmentWalk<'a> {
    scope: &'a mut Scope,
    is_read_early: Vec<bool>,
    /// For each loop around this place, what holds at its `break`s so far.
    breaks: Vec<Assigned>,
}

impl AssignmentWalk<'_> {
    fn block(&mut self, block: &[Statement], before: Assigned) -> Assigned {
        block.iter().fold(before, |assigned, statement| self.statement(statement, assigned))
    }

    fn statement(&mut self, statement: &Statement, mut assigned: Assigned) -> Assigned {
        self.read(statement.reads(), &assigned);
        match &statement.kind {
            StatementKind::Update(_) | StatementKind::Simultaneous(_) => {
                let targets = statement.updates().iter().map(|update| &*update.target.text);
                for symbol in targets.filter_map(|name| self.scope.symbol(name)) {
                    assigned.iter_mut().for_each(|assigned| assigned[symbol] = true);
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
                self.breaks.push(assigned.clone().filter(|_| !is_endless));
                self.block(statement.blocks()[0], assigned);
                self.breaks.pop().flatten()
            }
            StatementKind::Break => {
                if let Some(breaks) = self.breaks.last_mut() {
                    *breaks = joined(breaks.take(), assigned);
                }
                None
            }
            StatementKind::Continue => None,
        }
    }

    fn read<'a>(&mut self, reads: impl Iterator<Item = (&'a str, Span)>, assigned: &Assigned) {
        for (name, _) in reads {
            if let Some(symbol) = self.scope.read_in_file(name) {
                self.is_read_early[symbol] |=
                    assigned.as_ref().is_some_and(|has_value| !has_value[symbol]);
            }
        }
    }
}
