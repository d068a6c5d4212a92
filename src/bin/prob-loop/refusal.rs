//! The errors for which a command gives no answer about a file, with their exit statuses and their
//! rendering for people and as JSON.

use std::io::{self, IsTerminal};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use prob_loop::{AnalysisError, LoopError, ParameterError, Problem, SimulationError};
use serde::{Serialize, Serializer};
use serde_json::json;

/// The exit status, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Analysed = 0,
    Refused = 1,
    WrongUsage = 2,
}

pub enum CommandRefusal {
    /// Mistakes in the text of the file.
    Mistakes(Box<LoopError>),
    /// A failure that has no place in the text.
    Other { status: Status, message: String, help: Option<&'static str> },
}

impl CommandRefusal {
    /// What was asked is in order, but cannot be done.
    pub fn failure(message: impl ToString) -> Self {
        Self::Other { status: Status::Refused, message: message.to_string(), help: None }
    }

    /// The arguments are at fault.
    pub fn wrong_usage(message: impl ToString) -> Self {
        Self::Other { status: Status::WrongUsage, message: message.to_string(), help: None }
    }

    /// Adds advice on what to do, if there is any. Mistakes in the text carry theirs already.
    pub fn help(self, help: Option<&'static str>) -> Self {
        match self {
            Self::Other { status, message, .. } => Self::Other { status, message, help },
            mistakes => mistakes,
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Self::Mistakes(_) => Status::Refused,
            Self::Other { status, .. } => *status,
        }
    }

    /// The refusal for people, with the source line and a caret where it has a place.
    pub fn render(&self, file: &str) -> String {
        let renderer = renderer();
        let groups = match self {
            Self::Mistakes(error) => error
                .problems()
                .iter()
                .map(|problem| annotated(Level::ERROR, problem, error.text(), file))
                .collect(),
            Self::Other { message, help, .. } => {
                vec![with_help(unplaced(Level::ERROR, message, file), *help)]
            }
        };
        groups.into_iter().map(|group| renderer.render(&[group])).collect::<Vec<_>>().join("\n\n")
    }
}

/// A warning about `text`, with the source line and a caret.
pub fn warning(problem: &Problem, text: &str, file: &str) -> String {
    renderer().render(&[annotated(Level::WARNING, problem, text, &printable(file))])
}

/// The text with its control characters replaced, so that it cannot steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{FFFD}")
}

fn renderer() -> Renderer {
    let is_coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if is_coloured { Renderer::styled() } else { Renderer::plain() }
}

fn annotated<'a>(
    level: Level<'a>,
    problem: &'a Problem,
    text: &'a str,
    file: &'a str,
) -> Group<'a> {
    if problem.span().is_empty() {
        return with_help(unplaced(level, problem.message(), file), problem.help());
    }
    // The renderer indexes all that it is given, so it gets only the lines that matter.
    let (span, related) = (problem.span(), problem.related());
    let second_span = related.as_ref().map_or(&span, |(second_span, _)| second_span);
    let (first, last) = (span.start.min(second_span.start), span.end.max(second_span.end));
    let start = text[..first].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline);
    let shifted = |span: Range<usize>| span.start - start..span.end - start;
    let snippet = Snippet::source(&text[start..end])
        .line_start(problem.line() - text[start..span.start].matches('\n').count())
        .path(file)
        .annotation(AnnotationKind::Primary.span(shifted(span)))
        .annotations(
            related.map(|(span, label)| AnnotationKind::Context.span(shifted(span)).label(label)),
        );
    with_help(level.primary_title(problem.message()).element(snippet), problem.help())
}

fn unplaced<'a>(level: Level<'a>, message: &'a str, file: &'a str) -> Group<'a> {
    level.primary_title(message).element(Origin::path(file))
}

fn with_help<'a>(group: Group<'a>, help: Option<&'a str>) -> Group<'a> {
    group.elements(help.map(|help| Level::HELP.message(help)))
}

impl Serialize for CommandRefusal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry = |line: usize, column: usize, message: &str, help: Option<&str>| {
            json!({
                "line": line,
                "column": column,
                "message": message,
                "help": help,
            })
        };
        let errors = match self {
            Self::Mistakes(error) => error
                .problems()
                .iter()
                .map(|problem| {
                    entry(problem.line(), problem.column(), problem.message(), problem.help())
                })
                .collect(),
            Self::Other { message, help, .. } => vec![entry(0, 0, message, *help)],
        };
        json!({ "errors": errors }).serialize(serializer)
    }
}

impl From<LoopError> for CommandRefusal {
    fn from(error: LoopError) -> Self {
        let Some(cause) = error.io_error() else { return Self::Mistakes(Box::new(error)) };
        let help = (cause.kind() == io::ErrorKind::IsADirectory)
            .then_some("name the files in it, as in `loops/*.prob`");
        Self::failure(format!("cannot read the file: {cause}")).help(help)
    }
}

impl From<ParameterError> for CommandRefusal {
    fn from(error: ParameterError) -> Self {
        let help = matches!(error, ParameterError::Missing { .. })
            .then_some("give each parameter a value with `--param NAME=VALUE`");
        Self::wrong_usage(error).help(help)
    }
}

impl From<AnalysisError> for CommandRefusal {
    fn from(error: AnalysisError) -> Self {
        match error {
            AnalysisError::InvalidExpression(_) => Self::wrong_usage(error),
            AnalysisError::OutOfBudget => {
                Self::failure(error).help(Some("raise it with `--budget STEPS`"))
            }
            _ => Self::failure(error),
        }
    }
}

impl From<SimulationError> for CommandRefusal {
    fn from(error: SimulationError) -> Self {
        Self::wrong_usage(error)
    }
}
