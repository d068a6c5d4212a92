//! Prints blocks of statements as lines in the macro's spelling, for generated docs and for the
//! translation of a file to Rust.

use std::fmt;

use super::{
    Counted, Declaration, ExprKind, Guarded, Lowered, Statement, StatementKind, SyntaxPrinter,
    SyntaxTree, Update, UpdateKind,
};
use crate::collections::PushAll;

impl SyntaxPrinter<'_> {
    /// The lines of `block`, with a `let` before each update that `declares` its variable.
    pub fn block(self, block: &[Statement], declares: &dyn Fn(&Update) -> bool) -> Vec<String> {
        let mut lines = Vec::new();
        for statement in block {
            let mut open = |head: String, body: &[Statement]| {
                lines.push(head + " {");
                lines.push_all(self.block(body, declares).iter().map(|line| format!("    {line}")));
            };
            let last = match &statement.kind {
                StatementKind::Update(update) => self.update(update, declares(update)) + ";",
                StatementKind::Simultaneous(updates) => {
                    let keyword = if updates.iter().all(declares) { "let " } else { "" };
                    format!("{keyword}{};", self.simultaneous(updates))
                }
                StatementKind::Break => "break;".to_owned(),
                StatementKind::Continue => "continue;".to_owned(),
                StatementKind::Lowered(lowered) => match lowered {
                    Lowered::Source(source) => format!("// {source}"),
                    Lowered::Local(name) => format!("let {};", name.text),
                    Lowered::Jump(label) => format!("goto {label};"),
                    Lowered::Label(label) => format!("{label}:"),
                    Lowered::Step => "step;".to_owned(),
                    Lowered::WrittenSteps => "// Questions count only `steps`.".to_owned(),
                    Lowered::Fail(reason) => format!("fail({reason:?});"),
                    Lowered::Cycle(body) => {
                        open("loop".to_owned(), body);
                        "}".to_owned()
                    }
                },
                StatementKind::If(arms, otherwise) => {
                    for (index, Guarded { condition, body }) in arms.iter().enumerate() {
                        let keyword = if index == 0 { "if" } else { "} else if" };
                        open(format!("{keyword} {}", self.condition(condition)), body);
                    }
                    if !otherwise.is_empty() {
                        open("} else".to_owned(), otherwise);
                    }
                    "}".to_owned()
                }
                StatementKind::While(Guarded { condition, body }) => {
                    match condition.kind {
                        ExprKind::Truth(true) => open("loop".to_owned(), body),
                        _ => open(format!("while {}", self.condition(condition)), body),
                    }
                    "}".to_owned()
                }
                StatementKind::For(counted) => {
                    let Counted { counter, from, to, is_inclusive, body } = &**counted;
                    let dots = if *is_inclusive { "..=" } else { ".." };
                    let (from, to) = (self.condition(from), self.condition(to));
                    open(format!("for {} in {from}{dots}{to}", self.0(&counter.text).text), body);
                    "}".to_owned()
                }
            };
            lines.push(last);
        }
        lines
    }
}

/// The statements, a line each.
impl fmt::Display for SyntaxTree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = SyntaxPrinter::VERBATIM
            .block(&self.statements, &|update| update.kind == UpdateKind::Let);
        lines.iter().try_for_each(|line| writeln!(formatter, "{line}"))
    }
}

impl fmt::Display for Declaration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name.text)?;
        self.kind.word().map_or(Ok(()), |word| write!(formatter, ": {word}"))
    }
}
