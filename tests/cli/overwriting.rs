//! Which files the commands may overwrite.

use std::fs;

use crate::Folder;

/// Each command that writes a file, up to the name of that file.
const WRITERS: [&str; 5] = [
    "check down.prob --certificate",
    "ask down.prob mean(steps) --certificate",
    "simulate down.prob --runs 9 --plot",
    "ask down.prob distribution(x) --plot",
    "ask fair.prob mean(x) --budget 1e3 --sweep c=1..=1 --plot",
];

#[track_caller]
fn assert_kept(folder: &Folder, writer: &str, name: &str) {
    let before = folder.read(name);
    let finished = folder.run(&format!("{writer} {name}"));
    assert_eq!(folder.read(name), before, "{writer} {name}");
    let is_explained = finished.stderr.contains(&format!("would overwrite `{name}`"));
    assert!(finished.status == 2 && is_explained, "{}", finished.stderr);
}

#[test]
fn a_file_of_another_kind_is_kept() {
    let folder = Folder::new();
    let path = |name: &str| folder.0.path().join(name);
    fs::hard_link(path("down.prob"), path("link")).unwrap();
    let files = [
        ("Makefile", "all:\n"),
        ("settings", r#"{"format": 1, "program": "editor"}"#),
        ("page", "<!DOCTYPE html><html><svg></svg></html>"),
        ("notes.svg", "<svgs> are pictures"),
    ];
    for writer in WRITERS {
        assert_kept(&folder, writer, "link");
        for (name, text) in files {
            fs::write(path(name), text).unwrap();
            assert_kept(&folder, writer, name);
        }
    }
    assert_kept(&folder, WRITERS[0], "fair.prob");
}

#[test]
fn certificates_and_plots_replace_only_their_own_kind() {
    for (writer, other_kind) in WRITERS.into_iter().zip([WRITERS[2], WRITERS[2], WRITERS[0]]) {
        let folder = Folder::new();
        fs::write(folder.0.path().join("out"), "").unwrap();
        assert_eq!(folder.run(&format!("{writer} out")).status, 0);
        let first = folder.read("out");
        assert_kept(&folder, other_kind, "out");
        fs::write(folder.0.path().join("out"), first.clone() + "\n\n").unwrap();
        assert_eq!(folder.run(&format!("{writer} out")).status, 0);
        assert!(!first.is_empty() && folder.read("out") == first);
    }
}

#[test]
fn a_plot_that_an_editor_has_saved_is_replaced() {
    let folder = Folder::new();
    let saved = "\u{feff}<?xml version=\"1.0\"?>\n<!-- a > b -->\n<!DOCTYPE svg>\n<svg\n/>";
    fs::write(folder.0.path().join("a.svg"), saved).unwrap();
    assert_eq!(folder.run(&format!("{} a.svg", WRITERS[2])).status, 0);
    assert!(folder.read("a.svg").contains("Survival of 9 runs"));
}

#[cfg(unix)]
#[test]
fn devices_and_pipes_are_written() {
    for (writer, start) in WRITERS.into_iter().zip(["{\"format\"", "{\"format\"", "<svg"]) {
        let folder = Folder::new();
        assert_eq!(folder.run(&format!("{writer} /dev/null")).status, 0);
        assert!(folder.run(&format!("{writer} /dev/stdout")).stdout.starts_with(start));
    }
}
