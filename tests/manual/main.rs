//! The README and the pages under `docs/` are true: their links lead somewhere, their examples run,
//! and the messages that they show are the real ones.

#[cfg(feature = "cli")]
mod commands;
mod links;
mod messages;
mod page;
mod readme_example;

use page::{Page, pages};

#[test]
fn every_rust_example_is_a_doctest() {
    for page in pages() {
        let is_included =
            include_str!("../../src/lib.rs").contains(&format!("\"../{}\"", page.path));
        for (kind, _) in page.blocks().filter(|(kind, _)| kind.starts_with("rust")) {
            assert!(
                is_included && kind == "rust",
                "{} has an example that no test runs",
                page.path
            );
        }
    }
}

/// A doctest drops a `#[test]` function, so a copy of this example is a module here.
#[test]
fn the_first_example_of_the_readme_runs_as_a_test() {
    let readme = Page::read("README.md");
    let (_, example) = readme.blocks().next().unwrap();
    let copy = include_str!("readme_example.rs").replace("\r\n", "\n");
    assert_eq!(copy.split_once("\n\n").unwrap().1, example);
}
