//! Writes the statements of a Prob-solvable loop for the macro: a `let` for each start value, also
//! for those that a file leaves unknown, and then the `while`.

use super::spelling::RustNames;
use crate::collections::Consume;
use crate::syntax::{LoopTree, SyntaxPrinter};

pub(super) fn statements(tree: &LoopTree, spelling: &RustNames<'_>) -> Vec<String> {
    let scope = spelling.scope;
    let entry = |name: &str| scope.symbol(name).map(|symbol| &scope.variables[symbol]);
    let unstarted =
        (0..scope.variables.len()).filter(|&symbol| scope.variables[symbol].start.is_none());
    let mut lines: Vec<String> =
        unstarted.filter_map(|symbol| spelling.unknown_start(symbol)).collect_vec();
    for (index, start) in tree.starts.iter().enumerate() {
        // A variable has one `let`, so a read before that is of its unknown start.
        let name = |name: &str| {
            let early = entry(name).filter(|entry| entry.start.is_some_and(|start| start >= index));
            let unknown = early.and_then(|entry| entry.unknown_start);
            unknown.map_or_else(
                || spelling.name(name),
                |parameter| spelling.parameters[parameter].clone(),
            )
        };
        let value = SyntaxPrinter(&name).choice(&start.value);
        lines.push(format!("let {} = {value};", spelling.variables[&*start.target.text]));
    }

    let printer = SyntaxPrinter(&|name| spelling.name(name));
    lines.push(format!("while {} {{", printer.guard(&tree.guard)));
    for update in &tree.updates {
        let is_temporary = entry(&update.target.text).is_some_and(|entry| entry.is_temporary);
        lines.push(format!("    {};", printer.update(update, is_temporary)));
    }
    lines.push("}".to_owned());
    lines
}
