//! Collects the mistakes in a source, so that all are shown at once, and suggests the name that a
//! misspelling meant.

use super::Diagnostic;
use super::edit_distance::edit_distance;
use super::limits::MAX_MISTAKES;
use crate::collections::{Consume, StableSort};

/// Longer texts are cut short in a message, and longer names get no suggestion.
const MAX_QUOTED: usize = 80;

/// The mistakes found so far.
#[derive(Debug, Default)]
pub(crate) struct Report {
    mistakes: Vec<Diagnostic>,
}

impl Report {
    pub fn add(&mut self, mistake: Diagnostic) {
        if !self.is_full() {
            self.mistakes.push(mistake);
        }
    }

    /// Adds a mistake, and gives up on the value that has it.
    pub fn refuse<T>(&mut self, mistake: Diagnostic) -> Option<T> {
        self.add(mistake);
        None
    }

    pub fn is_empty(&self) -> bool {
        self.mistakes.is_empty()
    }

    /// Whether more mistakes would be left out, so that looking for them is wasted.
    pub fn is_full(&self) -> bool {
        self.mistakes.len() >= MAX_MISTAKES
    }

    /// The value if nothing is wrong, and otherwise the mistakes in the order of the source.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Vec<Diagnostic>> {
        value.filter(|_| self.is_empty()).ok_or_else(|| self.sorted())
    }

    fn sorted(mut self) -> Vec<Diagnostic> {
        self.mistakes.stable_sort_by_key(|mistake| mistake.span.start);
        self.mistakes
    }
}

/// The candidate of which `name` is most likely a misspelling.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let mut candidates = candidates.into_iter();
    closest_of(name, &mut || candidates.next())
}

/// Takes a trait object, so that it is compiled once and not for every caller.
fn closest_of<'a>(name: &str, next: &mut dyn FnMut() -> Option<&'a str>) -> Option<&'a str> {
    const MAX_COMPARED: usize = 200;
    if name.len() > MAX_QUOTED / 2 {
        return None;
    }
    let folded = name.to_lowercase();
    let length = name.chars().count();
    // A name of one letter is taken for a misspelling only of that letter in the other case.
    let allowed = if length == 1 { 0 } else { (length / 3).max(1) };
    let similar = |candidate: &&str| {
        *candidate != name && candidate.chars().count().abs_diff(length) <= allowed
    };
    let compared = std::iter::from_fn(next).filter(similar).take(MAX_COMPARED);
    let scored =
        compared.map(|candidate| (edit_distance(&folded, &candidate.to_lowercase()), candidate));
    scored.filter(|(distance, _)| *distance <= allowed).least().map(|(_, candidate)| candidate)
}

/// A text that is short enough to quote.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
