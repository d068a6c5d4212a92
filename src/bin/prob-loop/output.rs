//! Prints each file's result or error, for people or as JSON, and keeps the worst exit status.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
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
        let content = match result {
            Ok(content) => content,
            Err(refusal) => return self.refuse(file, refusal),
        };
        let file = &*file.to_string_lossy();
        self.status = self.status.max(content.status());
        let text = if self.json {
            serde_json::to_string(&Record { file, content })? + "\n"
        } else if F::NAMES_FILE {
            let gap = if self.has_printed { "\n" } else { "" };
            format!("{gap}{}: {content}", printable(file))
        } else {
            content.to_string()
        };
        self.write(&text)
    }

    pub fn refuse(&mut self, file: &Path, refusal: CommandRefusal) -> io::Result<()> {
        let file = &*file.to_string_lossy();
        self.status = self.status.max(refusal.status());
        if self.json {
            return self
                .write(&(serde_json::to_string(&Record { file, content: refusal })? + "\n"));
        }
        // The other files are still worth running if nobody reads the errors.
        let _ = writeln!(io::stderr(), "{}\n", refusal.render(&printable(file)));
        Ok(())
    }

    /// Prints what only people need, such as the head of a table.
    pub fn print(&mut self, text: &str) -> io::Result<()> {
        if self.json { Ok(()) } else { self.write(text) }
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.has_printed = true;
        io::stdout().write_all(text.as_bytes())
    }
}

/// A bar for the progress of a simulation. It draws itself only if standard error is a terminal.
pub fn bar_of_runs(runs: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, {eta} left");
    let bar = ProgressBar::new(runs).with_style(style.expect("the template is valid"));
    // A steady tick would need a thread, and panic if it could not have one.
    bar.tick();
    bar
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
