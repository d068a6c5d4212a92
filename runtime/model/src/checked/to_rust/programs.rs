//! Writes the statements of a program for the macro. A file declares no variables, so each gets a
//! `let` in the innermost block that can hold it.

use super::spelling::RustNames;
use crate::checked::Array;
use crate::checked::scope::NameMeaning;
use crate::collections::{Consume, HashedMap};
use crate::syntax::{Statement, StatementKind, SyntaxPrinter, SyntaxTree, Update, UpdateKind};

pub(super) fn statements(
    tree: &SyntaxTree,
    arrays: &[Array],
    spelling: &RustNames<'_>,
) -> Vec<String> {
    let mentions = mentions(&tree.statements);
    let mut lets = Lets { spelling, mentions, declared: HashedMap::new() };
    lets.find(&tree.statements, 0);
    let declares = |update: &Update| {
        lets.declared
            .get(&*update.target.text)
            .is_some_and(|declaration| std::ptr::eq(*declaration, update))
    };
    let lines = SyntaxPrinter(&|name| spelling.name(name)).block(&tree.statements, &declares);
    let entries = spelling.scope.variables.iter().enumerate();
    let others = entries.filter(|(_, entry)| !lets.declared.contains_key(&*entry.name.text));
    let first = others.map(|(symbol, entry)| {
        let zero = || format!("let {} = 0;", spelling.variables[&*entry.name.text]);
        spelling.unknown_start(symbol).unwrap_or_else(zero)
    });
    let undeclared = arrays.iter().filter(|array| !lets.declared.contains_key(&*array.name));
    let zeros = undeclared
        .map(|array| format!("let {} = [0; {}];", spelling.variables[&*array.name], array.length));
    first.chain(zeros).chain(lines).collect_vec()
}

/// How often each name is read or assigned in `block`, at any depth.
fn mentions(block: &[Statement]) -> HashedMap<&str, usize> {
    let mut counts = HashedMap::new();
    for statement in Statement::all_in(block) {
        let targets = statement.updates().iter().map(|update| &*update.target.text);
        for name in statement.reads().map(|(name, _)| name).chain(targets) {
            *counts.entry(name).or_default() += 1;
        }
    }
    counts
}

struct Lets<'a> {
    spelling: &'a RustNames<'a>,
    mentions: HashedMap<&'a str, usize>,
    /// The update that is each variable's `let`.
    declared: HashedMap<&'a str, &'a Update>,
}

impl<'a> Lets<'a> {
    fn find(&mut self, block: &'a [Statement], depth: usize) {
        let mut remaining = mentions(block);
        for statement in block {
            if let StatementKind::Update(update) = &statement.kind
                && self.can_declare(update, &remaining, depth)
            {
                self.declared.entry(&update.target.text).or_insert(update);
            }
            for inner in statement.blocks() {
                self.find(inner, depth + 1);
            }
            for (name, count) in mentions(std::slice::from_ref(statement)).iter() {
                if let Some(left) = remaining.get_mut(name) {
                    *left -= count;
                }
            }
        }
    }

    /// Whether `update` can be the `let` of its variable: all mentions are `remaining` in its block.
    fn can_declare(
        &self,
        update: &Update,
        remaining: &HashedMap<&str, usize>,
        depth: usize,
    ) -> bool {
        let (name, scope) = (&*update.target.text, self.spelling.scope);
        let may_start_here = match scope.meaning(name) {
            Some(NameMeaning::Variable(symbol)) => {
                let entry = &scope.variables[symbol];
                entry.unknown_start.is_none() && (depth == 0 || entry.is_temporary)
            }
            Some(NameMeaning::Array(array)) => depth == 0 || scope.arrays[array].is_temporary,
            Some(NameMeaning::Parameter(_)) | None => false,
        };
        update.kind == UpdateKind::Assign
            && may_start_here
            && remaining.get(name) == self.mentions.get(name)
            && update.reads().all(|(read, _)| read != name)
    }
}
