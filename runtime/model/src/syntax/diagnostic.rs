//! A diagnostic is a mistake in the source, with its place and advice. The macros show it as a
//! compile error, and the command line under the line of the file.

use crate::collections::Consume;

/// A half-open range of the source: bytes in a loop file, tokens in a macro call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// The first position.
    pub start: usize,
    /// The position after the last.
    pub end: usize,
}

impl Span {
    /// The least span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// One mistake in a loop, a program or a question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The offending token.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// A way out.
    pub help: Option<String>,
    /// The other place in a conflict, with a label.
    pub related: Option<(Span, String)>,
}

impl Diagnostic {
    /// A mistake at `span`.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, related: None }
    }

    /// Adds a way out.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Points at a second place.
    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: Some((span, label.into())), ..self }
    }

    /// The messages and ways out of some mistakes, for a text that is too short to need places.
    pub fn in_one_line(mistakes: Vec<Self>) -> String {
        let describe = |Self { message, help, .. }| match help {
            Some(help) => format!("{message} ({help})"),
            None => message,
        };
        mistakes.into_iter().map(describe).collect_vec().join("; ")
    }
}
