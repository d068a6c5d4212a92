//! Each link leads to a file and a heading that exist, and each page can be found.

use std::fs;
use std::path::Path;

use crate::page::{Page, ROOT, files, pages};

fn leads_somewhere(page: &Page, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    if file.is_empty() {
        return page.has_anchor(anchor);
    }
    let target = Path::new(&page.path).with_file_name(file);
    Path::new(ROOT).join(&target).exists()
        && (anchor.is_empty() || Page::read(target.to_str().unwrap()).has_anchor(anchor))
}

#[test]
fn every_link_leads_to_its_file_and_heading() {
    let (mut checked, mut broken) = (0, Vec::new());
    for page in pages() {
        for link in page.links().filter(|link| !link.contains("://")) {
            checked += 1;
            if !leads_somewhere(&page, link) {
                broken.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert!(broken.is_empty(), "these links are broken: {broken:#?}");
    assert!(checked >= 300, "only {checked} links were found");
}

#[test]
fn every_page_is_in_the_index_of_its_shelf() {
    for path in files("docs", ".md") {
        let (shelf, name) = path.rsplit_once('/').unwrap();
        let index = Page::read(&format!("{shelf}/README.md"));
        let is_listed = path == index.path || index.links().any(|link| link == name);
        assert!(is_listed, "{} does not list {name}", index.path);
    }
}

#[test]
fn every_page_that_the_code_names_exists() {
    let folders = ["benches", "examples", "macros", "runtime", "src", "tests"];
    let mut named = 0;
    for source in folders.into_iter().flat_map(|folder| files(folder, ".rs")) {
        let text = fs::read_to_string(Path::new(ROOT).join(&source)).unwrap();
        let words = text.split(|letter: char| !letter.is_alphanumeric() && !"/.-".contains(letter));
        for path in words.map(|word| word.trim_end_matches('.')) {
            if path.starts_with("docs/") && path.ends_with(".md") {
                assert!(Path::new(ROOT).join(path).exists(), "{source} names {path}");
                named += 1;
            }
        }
    }
    assert!(named >= 20, "only {named} names of pages were found");
}
