//! The statements of a program, with a `let` for each variable in the least block that can hold it.

use std::collections::{HashMap, HashSet};

use super::spelling::Spelling;
use crate::syntax::{ExprKind, Printer, Program, Statement, StatementKind, Update, UpdateKind};

pub(super) fn statements(tree: &Program, spelling: &Spelling<'_>) -> Vec<String> {
    let mentions = mentions(&tree.statements);
    let mut writer = Writer { spelling, mentions, declared: HashSet::new(), lines: Vec::new() };
    writer.block(&tree.statements, 0);
    let entries = spelling.scope.variables.iter().enumerate();
    let others = entries.filter(|(_, entry)| !writer.declared.contains(&*entry.name.text));
    let first = others.map(|(symbol, entry)| {
        let zero = || format!("let {} = 0;", spelling.variables[&*entry.name.text]);
        spelling.unknown_start(symbol).unwrap_or_else(zero)
    });
    first.chain(writer.lines).collect()
}

/// How often each name is read or assigned in `block`, at any depth.
fn mentions(block: &[Statement]) -> HashMap<&str, usize> {
    let mut counts = HashMap::new();
    for statement in Statement::all_in(block) {
        let targets = statement.updates().iter().map(|update| &*update.target.text);
        for name in statement.reads().map(|(name, _)| name).chain(targets) {
            *counts.entry(name).or_default() += 1;
        }
    }
    counts
}

struct Writer<'a> {
    spelling: &'a Spelling<'a>,
    mentions: HashMap<&'a str, usize>,
    declared: HashSet<&'a str>,
    lines: Vec<String>,
}

impl<'a> Writer<'a> {
    fn block(&mut self, block: &'a [Statement], depth: usize) {
        let spelling = self.spelling;
        let printer = Printer(&|name| spelling.name(name));
        let mut remaining = mentions(block);
        for statement in block {
            match &statement.kind {
                StatementKind::Update(update) => {
                    let declares = self.declares(update, &remaining, depth);
                    self.line(depth, printer.update(update, declares) + ";");
                }
                StatementKind::Simultaneous(updates) => {
                    self.line(depth, printer.simultaneous(updates) + ";")
                }
                StatementKind::If(arms, otherwise) => {
                    for (index, arm) in arms.iter().enumerate() {
                        let keyword = if index == 0 { "if" } else { "} else if" };
                        self.line(
                            depth,
                            format!("{keyword} {} {{", printer.condition(&arm.condition)),
                        );
                        self.block(&arm.body, depth + 1);
                    }
                    if !otherwise.is_empty() {
                        self.line(depth, "} else {".to_owned());
                        self.block(otherwise, depth + 1);
                    }
                }
                StatementKind::While(guarded) => {
                    let header = match guarded.condition.kind {
                        ExprKind::Truth(true) => "loop {".to_owned(),
                        _ => format!("while {} {{", printer.condition(&guarded.condition)),
                    };
                    self.line(depth, header);
                    self.block(&guarded.body, depth + 1);
                }
                StatementKind::For(_) => unreachable!("a file has no `for`"),
                StatementKind::Break => self.line(depth, "break;".to_owned()),
                StatementKind::Continue => self.line(depth, "continue;".to_owned()),
            }
            if !statement.blocks().is_empty() {
                self.line(depth, "}".to_owned());
            }
            for (name, count) in mentions(std::slice::from_ref(statement)) {
                remaining.entry(name).and_modify(|left| *left -= count);
            }
        }
    }

    /// Whether `update` can be the `let` of its variable: all mentions are `remaining` in its block.
    fn declares(
        &mut self,
        update: &'a Update,
        remaining: &HashMap<&str, usize>,
        depth: usize,
    ) -> bool {
        let (name, scope) = (&*update.target.text, self.spelling.scope);
        let entry = scope.symbol(name).map(|symbol| &scope.variables[symbol]);
        update.kind == UpdateKind::Assign
            && entry.is_some_and(|entry| {
                entry.unknown_start.is_none() && (depth == 0 || entry.is_temporary)
            })
            && remaining.get(name) == self.mentions.get(name)
            && update.reads().all(|(read, _)| read != name)
            && self.declared.insert(name)
    }

    fn line(&mut self, depth: usize, text: String) {
        self.lines.push("    ".repeat(depth) + &text);
    }
}
