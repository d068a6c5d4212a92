//! The files and commands in the docs work as they are printed.
//!
//! A block that opens with `text NAME` is that file. In a `console` block each command is followed
//! by what it prints, and in an `sh` block each command of ours must succeed.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::page::pages;

/// Runs arguments of which some are in single quotes.
fn run(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prob-loop"));
    for (index, part) in arguments.split('\'').enumerate() {
        command.args(if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
    }
    command.current_dir(folder).env("NO_COLOR", "1").output().unwrap()
}

#[test]
fn files_are_read_and_commands_print_what_is_shown() {
    let mut commands = 0;
    for page in pages() {
        let (scratch, path) = (tempfile::tempdir().unwrap(), &page.path);
        let folder = scratch.path();
        for (kind, lines) in page.blocks() {
            if let Some(name) = kind.strip_prefix("text ") {
                fs::write(folder.join(name), lines).unwrap();
                let translation = run(folder, &format!("to-rust --program {name}"));
                assert!(translation.status.success(), "{path}: {name}");
            }
            for example in lines.split("$ prob-loop ").skip(1).filter(|_| kind == "console") {
                let (arguments, shown) = example.split_once('\n').unwrap();
                let Output { stdout, stderr, .. } = run(folder, arguments);
                let printed = String::from_utf8([stdout, stderr].concat()).unwrap();
                assert_eq!(printed.trim_end(), shown.trim_end(), "{path}: {arguments}");
                commands += 1;
            }
            let ours = lines.lines().filter_map(|line| line.strip_prefix("prob-loop "));
            for arguments in ours.filter(|_| kind == "sh") {
                assert!(run(folder, arguments).status.success(), "{path}: {arguments}");
                commands += 1;
            }
        }
    }
    assert!(commands >= 9, "only {commands} commands were found");
}
