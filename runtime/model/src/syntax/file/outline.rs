//! Finds where the blocks of a file end: with their indentation, or at a line `end` in the format
//! of the tool Polar.
//!
//! A line `end` marks a file as Polar's: every file of Polar has such a line, and no other file
//! can.

use super::token::SourceLine;

/// The lines not yet read.
pub(super) struct Outline<'a> {
    lines: &'a [SourceLine],
    /// Whether `end` closes each block, and indentation means nothing.
    pub is_polar: bool,
}

/// What a block belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BlockOwner {
    File,
    /// An `if` or `elif`, which another arm may follow.
    Arm,
    /// A loop or an `else`.
    Last,
}

impl<'a> Outline<'a> {
    pub fn new(lines: &'a [SourceLine]) -> Self {
        Self { lines, is_polar: lines.iter().any(is_end) }
    }

    pub fn peek(&self) -> Option<&'a SourceLine> {
        self.lines.first()
    }

    pub fn take_if(&mut self, wanted: impl FnOnce(&SourceLine) -> bool) -> Option<&'a SourceLine> {
        let (line, rest) = self.lines.split_first().filter(|(line, _)| wanted(line))?;
        self.lines = rest;
        Some(line)
    }

    /// The next line of a block that is indented by at least `least`.
    pub fn take_in(&mut self, owner: BlockOwner, least: usize) -> Option<&'a SourceLine> {
        let is_polar = self.is_polar;
        self.take_if(|line| match owner {
            _ if !is_polar => line.indent >= least,
            BlockOwner::File => true,
            BlockOwner::Last => !is_end(line),
            BlockOwner::Arm => !is_end(line) && !line.starts_with(&["elif", "else"]),
        })
    }

    /// The `elif` or `else` that continues an `if` with this indentation.
    pub fn take_arm(&mut self, indent: usize) -> Option<&'a SourceLine> {
        let is_polar = self.is_polar;
        self.take_if(|line| {
            (is_polar || line.indent == indent) && line.starts_with(&["elif", "else"])
        })
    }

    /// Moves past the `end` of a block, and tells whether it is closed.
    pub fn close(&mut self) -> bool {
        !self.is_polar || self.take_if(is_end).is_some()
    }

    /// Moves past the block of a line with this indentation, up to its `end`.
    pub fn skip_block(&mut self, indent: usize) {
        let (is_polar, mut open) = (self.is_polar, 0);
        let is_inside = |line: &SourceLine, open: usize| match is_polar {
            true => open > 0 || !is_end(line),
            false => line.indent > indent,
        };
        while let Some(line) = self.take_if(|line| is_inside(line, open)) {
            open += usize::from(line.starts_with(&["while", "for", "if"]));
            open -= usize::from(is_end(line));
        }
    }
}

pub(super) fn is_end(line: &SourceLine) -> bool {
    line.is_only("end")
}
