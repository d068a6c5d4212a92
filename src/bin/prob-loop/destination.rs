//! Writes the files that commands produce, and refuses to overwrite a file of another kind. A slip
//! in a file's name must not destroy what the user has.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::refusal::{CommandRefusal, printable};

/// The first element of an SVG document is looked for in this many bytes.
const MAX_PROLOG: u64 = 1 << 16;

/// What a command writes.
#[derive(Clone, Copy)]
pub enum FileKind {
    Certificate,
    Plot,
}

/// A path that is free, or names a file of the same kind, an empty file, a device or a pipe.
pub struct Destination<'a> {
    path: &'a Path,
    kind: FileKind,
}

impl<'a> Destination<'a> {
    /// Refuses a path that must not be written, so that a command can fail before it does its work.
    pub fn new(path: &'a Path, kind: FileKind) -> Result<Self, CommandRefusal> {
        let destination = Self { path, kind };
        destination.require_nothing_lost()?;
        Ok(destination)
    }

    /// The same for a plot, whose name must not promise another format. This creates a missing file.
    pub fn for_plot(path: &'a Path) -> Result<Self, CommandRefusal> {
        let destination = Self::new(path, FileKind::Plot)?;
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            let message = format!("a plot is SVG, but {} names another format", destination.name());
            let help = "give `--plot` a name that ends in `.svg`";
            return Err(CommandRefusal::wrong_usage(message).help(Some(help)));
        }
        destination.reserve()?;
        Ok(destination)
    }

    /// The path, for a message.
    pub fn name(&self) -> String {
        printable(&self.path.to_string_lossy())
    }

    /// Creates the file if it is missing, to find out early whether it can be written.
    pub fn reserve(&self) -> Result<(), CommandRefusal> {
        // To open and close a named pipe would end the input of its reader.
        if fs::metadata(self.path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return Ok(());
        }
        let opened = File::options().append(true).create(true).open(self.path);
        opened.map(drop).map_err(|error| self.unwritable(&error))
    }

    pub fn write(&self, text: &str) -> Result<(), CommandRefusal> {
        // The file may have changed while the command worked.
        self.require_nothing_lost()?;
        fs::write(self.path, text).map_err(|error| self.unwritable(&error))
    }

    fn require_nothing_lost(&self) -> Result<(), CommandRefusal> {
        if !fs::metadata(self.path).is_ok_and(|found| found.is_file() && found.len() > 0) {
            return Ok(());
        }
        let is_same_kind = File::open(self.path).and_then(|file| match self.kind {
            FileKind::Certificate => Ok(is_certificate(file)),
            FileKind::Plot => is_svg(file),
        });
        if is_same_kind.map_err(|error| self.unwritable(&error))? {
            return Ok(());
        }
        let ((noun, format), name) = (self.kind.noun_and_format(), self.name());
        let message = format!("the {noun} would overwrite `{name}`, which is not {format}");
        Err(CommandRefusal::wrong_usage(message)
            .help(Some("choose another name, or delete that file first")))
    }

    fn unwritable(&self, error: &io::Error) -> CommandRefusal {
        let (noun, _) = self.kind.noun_and_format();
        CommandRefusal::failure(format!("cannot write the {noun} `{}`: {error}", self.name()))
    }
}

impl FileKind {
    fn noun_and_format(self) -> (&'static str, &'static str) {
        match self {
            Self::Certificate => ("certificate", "a certificate"),
            Self::Plot => ("plot", "an SVG picture"),
        }
    }
}

/// Whether a file has the keys of a certificate, even of one that this version cannot check.
fn is_certificate(file: File) -> bool {
    #[derive(Deserialize)]
    #[expect(dead_code, reason = "only the presence of the keys matters")]
    struct Keys {
        format: u32,
        program: String,
        parts: Vec<IgnoredAny>,
    }
    serde_json::from_reader::<_, Keys>(BufReader::new(file)).is_ok()
}

/// Whether a file's first element is `svg`, after any XML declaration, comments and document type.
fn is_svg(file: File) -> io::Result<bool> {
    let mut bytes = Vec::new();
    file.take(MAX_PROLOG).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let mut rest = text.trim_start_matches('\u{feff}').trim_start();
    let skipped = [("<?", "?>"), ("<!--", "-->"), ("<!DOCTYPE", ">")];
    while let Some((_, after)) =
        skipped.iter().find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close))
    {
        rest = after.trim_start();
    }
    let ends_name = |next: char| next.is_whitespace() || next == '>' || next == '/';
    Ok(rest.strip_prefix("<svg").is_some_and(|after| after.starts_with(ends_name)))
}
