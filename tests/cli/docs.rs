//! The examples in the docs work as they are printed.
//!
//! A block that opens with `text NAME` is that file. In a `console` block each command is followed
//! by what it prints, and in an `sh` block each command of ours must succeed.

use std::fs;
use std::path::Path;

use crate::{Finished, Folder, finish};

/// Each page's name, and its blocks with what follows their opening fence.
fn pages() -> Vec<(String, Vec<(String, String)>)> {
    let docs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let paths = docs.map(|entry| entry.unwrap().path());
    let pages = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| {
            let text = fs::read_to_string(&path).unwrap();
            let blocks = text.split("```").skip(1).step_by(2).map(|block| {
                let (kind, lines) = block.split_once('\n').unwrap();
                (kind.to_owned(), lines.to_owned())
            });
            (path.file_name().unwrap().display().to_string(), blocks.collect())
        });
    pages.collect()
}

/// Runs arguments of which some are in single quotes.
fn run_quoted(folder: &Folder, arguments: &str) -> Finished {
    let mut command = folder.command("");
    for (index, part) in arguments.split('\'').enumerate() {
        command.args(if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
    }
    finish(command.env("NO_COLOR", "1"))
}

#[test]
fn files_are_read_and_commands_print_what_is_shown() {
    let mut commands = 0;
    for (page, blocks) in pages() {
        let folder = Folder::new();
        for (kind, lines) in &blocks {
            if let Some(name) = kind.strip_prefix("text ") {
                fs::write(folder.0.path().join(name), lines).unwrap();
                assert_eq!(
                    folder.run(&format!("to-rust --program {name}")).status,
                    0,
                    "{page}: {name}"
                );
            }
            for example in lines.split("$ prob-loop ").skip(1).filter(|_| kind == "console") {
                let (arguments, shown) = example.split_once('\n').unwrap();
                let Finished { stdout, stderr, .. } = run_quoted(&folder, arguments);
                assert_eq!((stdout + &stderr).trim_end(), shown.trim_end(), "{page}: {arguments}");
                commands += 1;
            }
            let ours = lines.lines().filter_map(|line| line.strip_prefix("prob-loop "));
            for arguments in ours.filter(|_| kind == "sh") {
                assert_eq!(run_quoted(&folder, arguments).status, 0, "{page}: {arguments}");
                commands += 1;
            }
        }
    }
    assert!(commands >= 9, "only {commands} commands were found");
}

#[test]
fn every_rust_example_is_a_doctest() {
    for (page, blocks) in pages() {
        for (kind, _) in blocks.iter().filter(|(kind, _)| kind.starts_with("rust")) {
            let is_included =
                include_str!("../../src/lib.rs").contains(&format!("\"../docs/{page}\""));
            assert!(is_included && kind == "rust", "{page} has an example that no test runs");
        }
    }
}
