//! The command line, run as a process.

#![cfg(feature = "cli")]

mod assumptions;
mod certificates;
mod commands;
mod estimate;
mod failures;
mod options;
mod overwriting;
mod simulate;
mod tables;

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const FILES: [(&str, &str); 6] = [
    ("down.prob", "x = 10\nwhile x > 0:\n    x = x - 1 @ 3/4; x + 1\n"),
    ("fair.prob", "x = 3\nwhile x > 0:\n    x = x - c @ 1/2; x + c\n"),
    (
        "late.prob",
        "x = 9\ny = 0\nwhile x > 0:\n    y = y + 1\n    x = x + 5 - y @ 1/2; x + 6 - y\n",
    ),
    ("count.prob", "n = 0\nwhile n < 1:\n    n = n + 0.1\n"),
    ("wrong.prob", "# Reads ahead.\nx = 1\ny = 1\nwhile x > 0:\n    x = x - y\n    y = y + 1\n"),
    ("empty.prob", ""),
];

/// A directory that holds [`FILES`].
struct Folder(TempDir);

struct Finished {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in FILES {
            std::fs::write(folder.0.path().join(name), text).unwrap();
        }
        folder
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_prob-loop"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Finished {
        finish(&mut self.command(arguments))
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

impl Finished {
    fn records(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The one record of a command that succeeds in silence.
#[track_caller]
fn record(arguments: &str) -> Value {
    let finished = Folder::new().run(&format!("{arguments} --json"));
    assert_eq!((finished.status, &*finished.stderr), (0, ""), "{}", finished.stdout);
    let [record] = finished.records().try_into().unwrap();
    record
}
