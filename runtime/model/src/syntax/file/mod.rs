//! The reader of files, whose format extends those of the tools Amber and Polar. Those tools
//! analyse the termination and the moments of probabilistic loops. The reader turns a text into the
//! same syntax tree as the macros make, so that one checker serves both.

mod advice;
mod arrays;
mod assignment;
mod blocks;
mod call;
mod choice;
mod constants;
mod counted;
mod cursor;
mod decode;
mod expression;
mod outline;
mod polar;
mod rust_spelling;
mod token;

pub use self::decode::decode;

use self::cursor::{FileStyle, LineCursor};
use self::token::opens_block;
use super::limits::MAX_SIZE;
use super::{Diagnostic, Expr, Finite, Language, Mistake, Report, Span, SyntaxTree};

/// Reads a file, without its `types`. Spans are byte ranges of `text`.
pub fn read_program(text: &str, language: Language) -> Result<SyntaxTree, Vec<Diagnostic>> {
    let mut report = Report::default();
    let tree = read_partly(text, language, &mut report);
    report.finish(tree.map(|(tree, _)| tree))
}

/// Reads one expression, condition or question. Spans are byte ranges of `text`.
pub fn read_expression(text: &str, language: Language) -> Result<Expr, Vec<Diagnostic>> {
    if text.len() > MAX_SIZE {
        return Err(vec![Mistake::TooLarge.at(Span::default())]);
    }
    let tokens = rust_spelling::with_rust_numbers(token::tokens(text, 0));
    if tokens.is_empty() {
        let mistake = Diagnostic::new(Span::default(), "the expression is empty");
        return Err(vec![mistake.help("write a polynomial such as `x^2 + y`")]);
    }
    let is_question = language == Language::Program;
    let mut cursor = LineCursor::new(
        text,
        &tokens,
        FileStyle { has_truths: is_question, is_polar: false, is_question },
    );
    let expr = cursor.value().and_then(|expr| cursor.expect_end().map(|()| expr));
    expr.map_err(|mistake| vec![*mistake])
}

/// Reads what it can, so that the checker can add the mistakes in the other lines.
pub(crate) fn read_partly(
    text: &str,
    language: Language,
    report: &mut Report,
) -> Option<(SyntaxTree, Vec<Finite>)> {
    let start = Span::default();
    if text.len() > MAX_SIZE {
        return report.refuse(Mistake::TooLarge.at(start));
    }
    if let Some(position) = text.find('\0') {
        let span = Span { start: position, end: position + 1 };
        let mistake = Diagnostic::new(span, "this is not a text file: it contains a NUL character");
        return report.refuse(mistake.help("save the loop as plain text, in UTF-8"));
    }
    let mut lines = token::lines(text);
    let Some(last) = lines.last() else {
        let help =
            "write the start values, then a line such as `while x > 0:`, then indented updates";
        return report
            .refuse(Diagnostic::new(start, "the file is empty, or has only comments").help(help));
    };
    let has_loop = lines.iter().any(|line| {
        line.tokens.iter().any(|token| token.is_word("while"))
            || (line.starts_with(&["for"]) && opens_block(&line.tokens))
    });
    if language == Language::Loop && !has_loop {
        // Most likely this is no loop file, and then its other mistakes are of no interest.
        let header = lines.iter().find(|line| opens_block(&line.tokens)).unwrap_or(last);
        return report.refuse(Mistake::MissingLoop.at(header.tokens[0].span));
    }
    // Amber measures no indentation before the first line, so its block may be indented less.
    if let [first, second, ..] = &mut *lines
        && opens_block(&first.tokens)
        && (1..=first.indent).contains(&second.indent)
    {
        first.indent = 0;
    }
    Some(blocks::read(text, &lines, language, report))
}
