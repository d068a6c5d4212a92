//! Reads the pages, as far as the tests need their Markdown.

use std::fs;
use std::path::Path;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Page {
    /// From the root of the repository, with `/` between its parts.
    pub path: String,
    text: String,
}

impl Page {
    pub fn read(path: &str) -> Self {
        let text = fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
        Self { path: path.to_owned(), text: text.replace("\r\n", "\n") }
    }

    /// Each fenced block: what follows its opening fence, and its lines.
    pub fn blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
    }

    /// The lines outside of the fenced blocks.
    fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split("```").step_by(2).flat_map(str::lines)
    }

    /// The targets of the links and the images.
    pub fn links(&self) -> impl Iterator<Item = &str> {
        let tails = self.prose().flat_map(|line| line.split("](").skip(1));
        tails.map(|tail| tail.split_once(')').map_or(tail, |(target, _)| target))
    }

    /// Whether a heading gets this anchor, by GitHub's rule.
    pub fn has_anchor(&self, anchor: &str) -> bool {
        self.prose().filter(|line| line.starts_with('#')).any(|heading| {
            let mut words = heading.trim_start_matches('#').trim().to_lowercase();
            words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
            words.replace(' ', "-") == anchor
        })
    }
}

/// The paths of the files in `folder` and below it whose names end in `ending`.
pub fn files(folder: &str, ending: &str) -> Vec<String> {
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(Result::unwrap) {
        let path = format!("{folder}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            found.extend(files(&path, ending));
        } else if path.ends_with(ending) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The README, and the pages of both shelves.
pub fn pages() -> Vec<Page> {
    let mut pages = vec![Page::read("README.md")];
    pages.extend(files("docs", ".md").iter().map(|path| Page::read(path)));
    pages
}
