//! Statements, and the blocks that indentation makes of them.

use super::assignment::{assignment, declarations};
use super::cursor::{Cursor, Parsed};
use super::expression::truth_of;
use super::token::{Kind, Line, Token};
use crate::syntax::limits::MAX_BLOCK_DEPTH;
use crate::syntax::{
    Declaration, Diagnostic, Dialect, Expr, ExprKind, Guarded, Language, Mistake, Program, Report,
    Span, Statement, StatementKind,
};

/// The tree of `lines`, without the parts whose mistakes are reported.
pub(super) fn read(text: &str, lines: &[Line], language: Language, report: &mut Report) -> Program {
    let assigns_truth = |line: &Line| {
        matches!(&*line.tokens, [Token { kind: Kind::Name(word), .. }, sign, ..]
            if truth_of(word).is_some() && sign.update_kind().is_some())
    };
    let blocks = lines.iter().filter(|line| starts_with(&line.tokens, &["while", "if", "else"]));
    let is_program = language == Language::Program;
    let mut reader = Reader {
        text,
        lines,
        report,
        language,
        has_truths: is_program && !lines.iter().any(assigns_truth),
        needs_alignment: is_program && blocks.count() > 1,
        depth: 0,
        parameters: Vec::new(),
    };
    let statements = reader.block(0);
    Program { dialect: Dialect::File, parameters: reader.parameters, statements }
}

struct Reader<'a> {
    text: &'a str,
    /// The lines not yet read.
    lines: &'a [Line],
    report: &'a mut Report,
    language: Language,
    has_truths: bool,
    /// With several blocks, a line that is out of step could belong to either.
    needs_alignment: bool,
    depth: usize,
    parameters: Vec<Declaration>,
}

impl<'a> Reader<'a> {
    /// The statements of the next lines that are indented by at least `least`.
    fn block(&mut self, least: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        let mut aligned = None;
        while let Some(line) = self.take_line(|line| line.indent >= least) {
            if !line.is_first && *aligned.get_or_insert(line.indent) != line.indent {
                self.refuse_misaligned(line);
            }
            statements.extend(self.statement(&line.tokens, line.indent));
        }
        statements
    }

    fn refuse_misaligned(&mut self, line: &Line) {
        if self.needs_alignment {
            let message = "this line is not indented like the others of its block";
            let help = "indent all lines of a block alike; a tab counts as four spaces";
            self.report.add(Diagnostic::new(line.tokens[0].span, message).help(help));
        }
    }

    fn take_line(&mut self, wanted: impl FnOnce(&Line) -> bool) -> Option<&'a Line> {
        let (line, rest) = self.lines.split_first().filter(|(line, _)| wanted(line))?;
        self.lines = rest;
        Some(line).filter(|_| !self.report.is_full())
    }

    fn statement(&mut self, tokens: &'a [Token], indent: usize) -> Option<Statement> {
        let span = tokens[0].span;
        let is = |word: &str| starts_with(tokens, &[word]);
        let is_alone = tokens[1..].iter().all(|token| token.is(";"));
        let kind = if is("while") {
            Ok(StatementKind::While(self.guarded(tokens, indent)))
        } else if is("if") {
            Ok(self.conditional(tokens, indent))
        } else if is("pass") && is_alone {
            return None;
        } else if is("break") && is_alone {
            Ok(StatementKind::Break)
        } else if is("continue") && is_alone {
            Ok(StatementKind::Continue)
        } else if let Some(mistake) = self.misplaced_keyword(tokens) {
            Err(mistake.into())
        } else if let Some(declared) = declarations(&mut self.cursor(tokens)) {
            return self.declare(declared, span);
        } else {
            assignment(&mut self.cursor(tokens), self.report)
        };
        if kind.is_err() && opens_block(tokens) {
            self.skip_block(indent);
        }
        self.reported(kind).map(|kind| Statement { kind, span })
    }

    fn declare(&mut self, declared: Parsed<Vec<Declaration>>, span: Span) -> Option<Statement> {
        if self.depth > 0 {
            let mistake = Diagnostic::new(span, "a parameter cannot be declared inside a block");
            self.report.add(mistake.help("move this line to the top of the file"));
        }
        let declared = self.reported(declared)?;
        self.parameters.extend(declared);
        None
    }

    fn misplaced_keyword(&self, tokens: &[Token]) -> Option<Diagnostic> {
        let (message, help) = if starts_with(tokens, &["for"]) {
            ("a file has no `for` loops", "count with a variable, and test it with `while`")
        } else if starts_with(tokens, &["elif", "else"]) {
            ("this belongs to no `if`", "indent it exactly like its `if`, right below that block")
        } else if !starts_with(tokens, &["return"]) {
            return None;
        } else if self.language == Language::Loop {
            return Some(Mistake::Jump.at(tokens[0].span));
        } else {
            ("a program returns nothing", "leave a loop with `break`, and ask about any variable")
        };
        Some(Diagnostic::new(tokens[0].span, message).help(help))
    }

    fn conditional(&mut self, tokens: &'a [Token], indent: usize) -> StatementKind {
        let mut arms = vec![self.guarded(tokens, indent)];
        let continues =
            |line: &Line| line.indent == indent && starts_with(&line.tokens, &["elif", "else"]);
        while let Some(Line { tokens, .. }) = self.take_line(continues) {
            if tokens[0].is_word("elif") {
                arms.push(self.guarded(tokens, indent));
            } else if tokens.get(1).is_some_and(|second| second.is_word("if")) {
                arms.push(self.guarded(&tokens[1..], indent));
            } else {
                let mut cursor = self.cursor(tokens);
                cursor.skip(1);
                let colon = self.reported(cursor.expect(":"));
                return StatementKind::If(arms, self.body(colon, cursor.rest(), indent));
            }
        }
        StatementKind::If(arms, Vec::new())
    }

    /// A keyword, a condition and a block.
    fn guarded(&mut self, tokens: &'a [Token], indent: usize) -> Guarded {
        let mut cursor = self.cursor(tokens);
        cursor.skip(1);
        let header =
            cursor.condition().and_then(|condition| Ok((condition, self.colon(&mut cursor)?)));
        let (condition, colon) = self.reported(header).unzip();
        let condition = condition.unwrap_or(Expr { kind: ExprKind::Error, span: tokens[0].span });
        Guarded { condition, body: self.body(colon, cursor.rest(), indent) }
    }

    fn colon(&self, cursor: &mut Cursor<'_>) -> Parsed<Span> {
        match (cursor.rest(), self.language) {
            ([sign, next, ..], language) if sign.is("=") && !next.is(">") && !next.is("<") => {
                Err(Box::new(match language {
                    Language::Loop => Mistake::EqualityGuard.at(sign.span),
                    Language::Program => {
                        Diagnostic::new(sign.span, "`=` assigns, and cannot compare")
                            .help("write `==`")
                    }
                }))
            }
            _ => cursor.expect(":"),
        }
    }

    /// What follows the `colon` of a header, if that was read, and the lines indented below it.
    fn body(&mut self, colon: Option<Span>, inline: &'a [Token], indent: usize) -> Vec<Statement> {
        let next = self.lines.first();
        if self.depth == MAX_BLOCK_DEPTH {
            colon.into_iter().for_each(|colon| self.report.add(Mistake::BlockTooDeep.at(colon)));
            self.skip_block(indent);
            return Vec::new();
        }
        self.depth += 1;
        let mut least = indent + 1;
        let mut body = Vec::new();
        match colon {
            Some(_) if !inline.is_empty() && starts_with(inline, &["while", "if"]) => {
                let message = "a block cannot open on the line that opens another";
                let help = "start a new line here, and indent it";
                self.report.add(Diagnostic::new(inline[0].span, message).help(help));
            }
            Some(_) if !inline.is_empty() => body.extend(self.statement(inline, indent)),
            Some(colon) if next.is_none_or(|next| next.indent < least) => {
                let span = next.map_or(colon, |next| next.tokens[0].span);
                let help = "indent the lines of a block further than the line that opens it";
                self.report
                    .add(Diagnostic::new(span, "this block has no indented body").help(help));
                // Most likely a loop's body was never indented: do not refuse each of its lines.
                least -= usize::from(self.language == Language::Loop);
            }
            _ => {}
        }
        body.extend(self.block(least));
        self.depth -= 1;
        body
    }

    fn skip_block(&mut self, indent: usize) {
        while self.take_line(|line| line.indent > indent).is_some() {}
    }

    fn cursor(&self, tokens: &'a [Token]) -> Cursor<'a> {
        Cursor::new(self.text, tokens, self.has_truths)
    }

    fn reported<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|mistake| self.report.add(*mistake)).ok()
    }
}

pub(super) fn opens_block(tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|last| last.is(":"))
}

/// Whether a line starts with one of these keywords, rather than with a variable of that name.
fn starts_with(tokens: &[Token], words: &[&str]) -> bool {
    let is_target = tokens.get(1).is_some_and(|next| next.update_kind().is_some() || next.is(","));
    !is_target && words.iter().any(|word| tokens[0].is_word(word))
}
