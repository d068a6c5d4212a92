//! The statements of a Prob-solvable loop, which must stay one.

use super::spelling::Spelling;
use crate::syntax::{LoopTree, Printer};

pub(super) fn statements(tree: &LoopTree, spelling: &Spelling<'_>) -> Vec<String> {
    let scope = spelling.scope;
    let entry = |name: &str| scope.symbol(name).map(|symbol| &scope.variables[symbol]);
    let unstarted = (0..scope.variables.len()).filter(|&own| scope.variables[own].start.is_none());
    let mut lines: Vec<String> = unstarted.filter_map(|own| spelling.unknown_start(own)).collect();
    for (index, start) in tree.starts.iter().enumerate() {
        // A variable has one `let`, so a read before that is of its unknown start.
        let name = |name: &str| {
            let early = entry(name).filter(|entry| entry.start.is_some_and(|own| own >= index));
            let unknown = early.and_then(|entry| entry.unknown_start);
            unknown.map_or_else(|| spelling.name(name), |own| spelling.parameters[own].clone())
        };
        let value = Printer(&name).choice(&start.value);
        lines.push(format!("let {} = {value};", spelling.variables[&*start.target.text]));
    }

    let printer = Printer(&|name| spelling.name(name));
    lines.push(format!("while {} {{", printer.guard(&tree.guard)));
    for update in &tree.updates {
        let is_temporary = entry(&update.target.text).is_some_and(|entry| entry.is_temporary);
        lines.push(format!("    {};", printer.update(update, is_temporary)));
    }
    lines.push("}".to_owned());
    lines
}
