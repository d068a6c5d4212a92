//! Resolves the names of a Prob-solvable loop, in which each variable has at most one start value
//! and one update. A loop is *Prob-solvable* if each update is linear in its own variable and
//! polynomial in earlier ones.

use super::{Scope, VariableEntry};
use crate::collections::{HashedSet, PushAll};
use crate::syntax::{Diagnostic, Dialect, Language, LoopPart, LoopTree, Name, Report, UpdateKind};

/// Resolves the names of a loop, unless there are too many.
pub fn of_loop(tree: &LoopTree, language: Language, report: &mut Report) -> Option<Scope> {
    let mut others = Vec::new();
    for start in &tree.starts {
        others.push((&*start.target.text, start.target.span));
    }
    for update in &tree.updates {
        others.push((&*update.target.text, update.target.span));
    }
    if tree.dialect == Dialect::File {
        others.push_all(tree.reads().map(|(name, span, _)| (name, span)));
    }
    let mut scope = Scope::new(tree.dialect, language, &tree.parameters, others, report)?;
    declare_variables(&mut scope, tree, report);
    match tree.dialect {
        Dialect::Macro => require_declarations(&scope, tree, report),
        Dialect::File => infer_declarations(&mut scope, tree),
    }
    Some(scope)
}

fn has_value_at(entry: &VariableEntry, stage: LoopPart) -> bool {
    match stage {
        LoopPart::Start(now) => entry.start.is_some_and(|start| start < now),
        LoopPart::Guard => entry.start.is_some(),
        LoopPart::Update(now) => {
            entry.start.is_some() || entry.update.is_some_and(|update| update < now)
        }
    }
}

fn declare_variables(scope: &mut Scope, tree: &LoopTree, report: &mut Report) {
    for (index, start) in tree.starts.iter().enumerate() {
        let name = &start.target;
        let Some(entry) = scope.assigned(name, report) else { continue };
        if *entry.start.get_or_insert(index) != index {
            report.add(
                Diagnostic::new(name.span, format!("`{}` has two start values", name.text))
                    .related(entry.name.span, "the first is here")
                    .help("keep one of them, or give this one a name of its own"),
            );
        }
    }
    for (index, update) in tree.updates.iter().enumerate() {
        let name = &update.target;
        let Some(entry) = scope.assigned(name, report) else { continue };
        let first = *entry.update.get_or_insert(index);
        if first != index {
            let message = format!("`{}` is updated twice in one iteration", name.text);
            report.add(
                Diagnostic::new(name.span, message)
                    .related(tree.updates[first].target.span, "the first update is here")
                    .help("merge the updates into one, or give the first result a name of its own"),
            );
        } else if update.kind == UpdateKind::Let && entry.start.is_some() {
            let message = format!("`{}` is already a variable of the loop", name.text);
            report.add(
                Diagnostic::new(name.span, message)
                    .related(entry.name.span, "it starts here")
                    .help("remove `let` to update it, or choose another name"),
            );
        } else {
            entry.is_temporary = update.kind == UpdateKind::Let;
        }
    }
    scope.sort_by_update();
}

/// In the macro, every name is declared before it is read.
fn require_declarations(scope: &Scope, tree: &LoopTree, report: &mut Report) {
    scope.report_unknown(tree.reads().map(|(name, span, _)| (name, span)), report);
    let mut reported = HashedSet::new();
    for entry in scope.variables.iter().filter(|entry| entry.start.is_none() && !entry.is_temporary)
    {
        let Name { text, span } = &entry.name;
        if reported.insert(&**text) && !report.is_full() {
            let declare = format!(
                "add `let {text} = 0;` before the loop, or write `let` here for a value that lives one iteration"
            );
            let help = match scope.suggestion(text) {
                Some(suggestion) => format!("{suggestion} Otherwise {declare}"),
                None => declare,
            };
            report.add(Diagnostic::new(*span, format!("`{text}` has no start value")).help(help));
        }
    }
    for (name, span, stage) in tree.reads() {
        let Some(entry) = scope.symbol(name).map(|symbol| &scope.variables[symbol]) else {
            continue;
        };
        if has_value_at(entry, stage) || !reported.insert(name) {
            continue;
        }
        let help = match stage {
            LoopPart::Start(_) if !entry.is_temporary => {
                format!("give `{name}` its start value above this one")
            }
            LoopPart::Update(now) if entry.update != Some(now) => {
                format!("move `let {name}` above this update")
            }
            _ => format!(
                "`let` in the body makes a value for one iteration: to keep `{name}`, give it a start value and update it without `let`"
            ),
        };
        report.add(
            Diagnostic::new(span, format!("`{name}` is read before it has a value"))
                .related(entry.name.span, "it gets its value here")
                .help(help),
        );
    }
}

/// In a file, the way a name is used declares it.
fn infer_declarations(scope: &mut Scope, tree: &LoopTree) {
    let mut is_read_early = vec![false; scope.variables.len()];
    for (name, _, stage) in tree.reads() {
        if let Some(symbol) = scope.read_in_file(name) {
            is_read_early[symbol] |= !has_value_at(&scope.variables[symbol], stage);
        }
    }
    for (symbol, is_read_early) in is_read_early.into_iter().enumerate() {
        let has_start = scope.variables[symbol].start.is_some();
        scope.classify_in_file(symbol, is_read_early, has_start);
    }
}
