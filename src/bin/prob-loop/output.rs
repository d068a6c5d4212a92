//! Prints each file's result or error, for people or as JSON, and keeps the worst exit status.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use crate::refusal::{CommandRefusal, Status, printable};

/// What a command found out about one file. Its text ends with a newline.
pub trait CommandResult: Display + Serialize {
    /// Whether the text starts with the file's name, since there may be several.
    const NAMES_FILE: bool = false;

    fn status(&self) -> Status {
        Status::Analysed
    }
}

pub struct Output {
    json: bool,
    status: Status,
    has_printed: bool,
}

#[derive(Serialize)]
struct Record<'a, T> {
    file: &'a str,
    #[serde(flatten)]
    content: T,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, status: Status::Analysed, has_printed: false }
    }

    /// The worst that has happened to a file.
    pub fn status(&self) -> Status {
        self.status
    }

    pub fn show<F: CommandResult>(
        &mut self,
        file: &Path,
        result: Result<F, CommandRefusal>,
    ) -> io::Result<()> {
        let file = &*file.to_string_lossy();
        self.status =
            self.status.max(result.as_ref().map_or_else(CommandRefusal::status, F::status));
        let text = match result {
            Ok(content) if self.json => serde_json::to_string(&Record { file, content })? + "\n",
            Err(content) if self.json => serde_json::to_string(&Record { file, content })? + "\n",
            Ok(finding) if F::NAMES_FILE => {
                let gap = if self.has_printed { "\n" } else { "" };
                format!("{gap}{}: {finding}", printable(file))
            }
            Ok(finding) => finding.to_string(),
            Err(refusal) => {
                // The other files are still worth running if nobody reads the errors.
                let _ = writeln!(io::stderr(), "{}\n", refusal.render(&printable(file)));
                return Ok(());
            }
        };
        self.has_printed = true;
        io::stdout().write_all(text.as_bytes())
    }
}

/// One line of a table with two columns.
pub fn row(formatter: &mut fmt::Formatter<'_>, label: &str, value: &str) -> fmt::Result {
    writeln!(formatter, "{label:<18}{value}")
}

/// The line that lists what is assumed of the parameters, if anything is.
pub fn assuming(formatter: &mut fmt::Formatter<'_>, assumptions: &[String]) -> fmt::Result {
    match assumptions {
        [] => Ok(()),
        _ => writeln!(formatter, "Assuming {}", assumptions.join(", ")),
    }
}

/// The names and numbers in a formula, as far as they are ASCII.
pub fn words(formula: &str) -> impl Iterator<Item = &str> {
    formula.split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
}
