//! The errors that say why a text could not be read as a loop or a program.

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use prob_loop_model::syntax::{Diagnostic, Span};

/// Why a [`Loop`](crate::Loop) or a [`Program`](crate::Program) could not be read: a failure of
/// input, or mistakes in its text.
#[derive(Debug)]
pub struct LoopError {
    path: Option<PathBuf>,
    text: String,
    problems: Vec<Problem>,
    cause: Option<io::Error>,
}

/// One mistake in a text, or a warning about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    line: usize,
    column: usize,
    diagnostic: Diagnostic,
}

impl LoopError {
    /// The mistakes, in the order of the text. There are none if the input failed.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The failure of the input, if that is the reason.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.cause.as_ref()
    }

    /// The text that [`Problem::span`] indexes: decoded, and with `\n` for each line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn unreadable(cause: io::Error) -> Self {
        Self { path: None, text: String::new(), problems: Vec::new(), cause: Some(cause) }
    }

    pub(super) fn refused(text: String, mistakes: Vec<Diagnostic>) -> Self {
        let problems = mistakes.into_iter().map(|mistake| Problem::new(&text, mistake)).collect();
        Self { path: None, text, problems, cause: None }
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl Problem {
    pub(super) fn new(text: &str, diagnostic: Diagnostic) -> Self {
        let before = &text[..diagnostic.span.start];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = 1 + before.matches('\n').count();
        Self { line, column: 1 + before[line_start..].chars().count(), diagnostic }
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong, in the words that the macro would use.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// A way out.
    pub fn help(&self) -> Option<&str> {
        self.diagnostic.help.as_deref()
    }

    /// The offending bytes of [`LoopError::text`], or for a warning of
    /// [`Program::text`](crate::Program::text). It is empty if the text as a whole is at fault.
    pub fn span(&self) -> Range<usize> {
        range(self.diagnostic.span)
    }

    /// The other place in a conflict, with a label.
    pub fn related(&self) -> Option<(Range<usize>, &str)> {
        self.diagnostic.related.as_ref().map(|(span, label)| (range(*span), &**label))
    }
}

fn range(span: Span) -> Range<usize> {
    span.start..span.end
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.line, self.column, self.message())?;
        self.help().map_or(Ok(()), |help| write!(formatter, "\n  help: {help}"))
    }
}

impl fmt::Display for LoopError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.as_ref().map(|path| path.display().to_string());
        if let Some(cause) = &self.cause {
            return write!(
                formatter,
                "cannot read {}: {cause}",
                path.as_deref().unwrap_or("the loop")
            );
        }
        let prefix = path.map(|path| path + ":").unwrap_or_default();
        let lines: Vec<String> =
            self.problems.iter().map(|problem| format!("{prefix}{problem}")).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

impl Error for LoopError {}
