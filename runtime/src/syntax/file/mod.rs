//! The reader of loop files, which are in the format of the tool Amber.

mod cursor;
mod decode;
mod expression;
mod guard;
mod token;

pub use self::decode::decode;

use self::cursor::{Cursor, Parsed};
use self::token::{Kind, Line, Token};
use super::limits::MAX_SIZE;
use super::{
    Choice, Diagnostic, Dialect, Expr, ExprKind, Loop, Mistake, Report, Span, Start, Update,
    UpdateKind,
};

/// Reads a loop file. Spans are byte ranges of `text`.
pub fn read_loop(text: &str) -> Result<Loop, Vec<Diagnostic>> {
    let mut report = Report::default();
    let tree = read_partly(text, &mut report);
    report.finish(tree)
}

/// Reads one expression. Spans are byte ranges of `text`.
pub fn read_expression(text: &str) -> Result<Expr, Vec<Diagnostic>> {
    if text.len() > MAX_SIZE {
        return Err(vec![Mistake::TooLarge.at(Span::default())]);
    }
    let tokens = token::tokens(text, 0);
    if tokens.is_empty() {
        let mistake = Diagnostic::new(Span::default(), "the expression is empty");
        return Err(vec![mistake.help("write a polynomial such as `x^2 + y`")]);
    }
    let mut cursor = Cursor::new(text, &tokens);
    let expr = cursor.sum().and_then(|expr| cursor.expect_end().map(|()| expr));
    expr.map_err(|mistake| vec![*mistake])
}

/// Reads what it can, so that the checker can add the mistakes in the other lines.
pub(crate) fn read_partly(text: &str, report: &mut Report) -> Option<Loop> {
    let start = Span::default();
    if text.len() > MAX_SIZE {
        return report.refuse(Mistake::TooLarge.at(start));
    }
    if let Some(position) = text.find('\0') {
        let span = Span { start: position, end: position + 1 };
        let mistake = Diagnostic::new(span, "this is not a text file: it contains a NUL character");
        return report.refuse(mistake.help("save the loop as plain text, in UTF-8"));
    }
    let lines = token::lines(text);
    if lines.is_empty() {
        let help =
            "write the start values, then a line such as `while x > 0:`, then indented updates";
        return report
            .refuse(Diagnostic::new(start, "the file is empty, or has only comments").help(help));
    }
    let tree = Loop {
        dialect: Dialect::File,
        parameters: Vec::new(),
        starts: Vec::new(),
        guard: Vec::new(),
        updates: Vec::new(),
    };
    let mut reader = Reader { text, report, tree };
    reader.file(&lines)?;
    Some(reader.tree)
}

struct Reader<'a> {
    text: &'a str,
    report: &'a mut Report,
    tree: Loop,
}

impl Reader<'_> {
    fn file(&mut self, lines: &[Line]) -> Option<()> {
        if !lines.iter().flat_map(|line| &line.tokens).any(|token| token.is_word("while")) {
            // Most likely this is no loop file, and then its other mistakes are of no interest.
            let header = lines.iter().find(|line| opens_block(line)).or(lines.last())?;
            return self.report.refuse(Mistake::MissingLoop.at(header.tokens[0].span));
        }
        let position = lines.iter().position(|line| starts_with(&line.tokens, &["while"]));
        let (starts, rest) = lines.split_at(position.unwrap_or(lines.len()));
        for update in self.block(starts, Mistake::SecondLoop) {
            if update.kind == UpdateKind::Assign {
                self.tree.starts.push(Start { target: update.target, value: update.value });
            } else {
                let mistake =
                    Diagnostic::new(update.target.span, "a start value is given with `=`");
                self.report.add(mistake.help("updates belong below the `while` line"));
            }
        }
        let Some((header, rest)) = rest.split_first() else {
            if self.report.is_empty() {
                self.report.add(Mistake::MissingLoop.at(lines.last()?.tokens[0].span));
            }
            return None;
        };

        let mut cursor = Cursor::new(self.text, &header.tokens[1..]);
        let colon = match cursor.peek() {
            Some(_) => cursor.conjunction(&mut self.tree.guard).and_then(|()| cursor.expect(":")),
            None => Err(Mistake::UnsupportedGuard.at(header.tokens[0].span).into()),
        };
        let colon = self.reported(colon);
        let has_inline_body = colon.is_some() && cursor.peek().is_some();
        if has_inline_body {
            let update = self.statement(cursor.rest(), Mistake::NestedLoop);
            self.tree.updates.extend(update);
        }
        let (body, after) = rest.split_at(indented(rest, header));
        let updates = self.block(body, Mistake::NestedLoop);
        self.tree.updates.extend(updates);

        let first_after = after.first().map(|line| &*line.tokens);
        if body.is_empty() && !has_inline_body {
            if let Some(colon) = colon {
                let span = first_after.map_or(colon, |tokens| tokens[0].span);
                let help = "indent the updates further than `while`";
                self.report.add(Diagnostic::new(span, "the loop has no indented body").help(help));
            }
        } else if let Some(tokens) = first_after {
            let second = after.iter().find(|line| starts_with(&line.tokens, &["while"]));
            self.report.add(match second {
                Some(line) => Mistake::SecondLoop.at(line.tokens[0].span),
                None => Mistake::AfterLoop
                    .at(tokens[0].span)
                    .help("indent this line to make it part of the body"),
            });
        }
        Some(())
    }

    /// The assignments in `lines`. What belongs to a refused `if` or loop is passed over.
    fn block(&mut self, mut lines: &[Line], on_loop: Mistake) -> Vec<Update> {
        let mut updates = Vec::new();
        let mut has_conditional = false;
        while let [line, rest @ ..] = lines
            && !self.report.is_full()
        {
            let is_else = starts_with(&line.tokens, &["else", "elif"]);
            if !(is_else && has_conditional) {
                updates.extend(self.statement(&line.tokens, on_loop));
            }
            has_conditional |= starts_with(&line.tokens, &["if"]);
            lines = if opens_block(line) { &rest[indented(rest, line)..] } else { rest };
        }
        updates
    }

    fn statement(&mut self, tokens: &[Token], on_loop: Mistake) -> Option<Update> {
        let refused = [
            (&["while", "for"][..], on_loop),
            (&["if", "elif", "else"], Mistake::Conditional),
            (&["break", "continue", "return"], Mistake::Jump),
        ];
        if let Some((_, mistake)) = refused.iter().find(|(words, _)| starts_with(tokens, words)) {
            return self.report.refuse(mistake.at(tokens[0].span));
        }
        let mut cursor = Cursor::new(self.text, tokens);
        let target = cursor.name().ok_or_else(|| cursor.unexpected("the name of a variable"));
        let target = self.reported(target)?;
        let Some(kind) = cursor.peek().and_then(update_kind) else {
            let span = cursor.peek().map_or(target.span, |next| target.span.to(next.span));
            return self.report.refuse(match cursor.peek().map(|next| &next.kind) {
                Some(Kind::Stray(_)) => *cursor.unexpected("`=`"),
                _ => Diagnostic::new(span, "this line is not an assignment")
                    .help("write one `name = value` on each line, and start a comment with `#`"),
            });
        };
        cursor.skip(1);
        let error = Expr { kind: ExprKind::Error, span: target.span };
        let value = self.reported(cursor.choice());
        Some(Update {
            target,
            kind,
            value: value.unwrap_or(Choice { alternatives: Vec::new(), last: error }),
        })
    }

    fn reported<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|mistake| self.report.add(*mistake)).ok()
    }
}

fn opens_block(line: &Line) -> bool {
    line.tokens.last().is_some_and(|last| last.is(":"))
}

/// How many of the first lines are indented further than `header`.
fn indented(lines: &[Line], header: &Line) -> usize {
    lines.iter().take_while(|line| line.indent > header.indent).count()
}

/// Whether a line starts with one of these keywords, rather than with a variable of that name.
fn starts_with(tokens: &[Token], words: &[&str]) -> bool {
    words.iter().any(|word| tokens[0].is_word(word))
        && tokens.get(1).and_then(update_kind).is_none()
}

fn update_kind(token: &Token) -> Option<UpdateKind> {
    match token.kind {
        Kind::Sign("=") => Some(UpdateKind::Assign),
        Kind::Sign("+=") => Some(UpdateKind::Add),
        Kind::Sign("-=") => Some(UpdateKind::Subtract),
        Kind::Sign("*=") => Some(UpdateKind::Multiply),
        Kind::Sign("/=") => Some(UpdateKind::Divide),
        _ => None,
    }
}
