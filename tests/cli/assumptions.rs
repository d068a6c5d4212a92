//! Each result comes with what it assumes of the open parameters.

use serde_json::json;

use crate::Folder;

const COMMANDS: [&str; 4] = [
    "ask coin.prob mean(steps)",
    "verify coin.prob coin.json",
    "moments coin.prob x",
    "bounds coin.prob x",
];

/// A folder with a loop that waits for a coin, and a certificate for it under `options`.
fn coin_folder(options: &str) -> Folder {
    let folder = Folder::new();
    let coin = "x = 1\nwhile x > 0:\n    x = x - 1 @ p; x\n";
    std::fs::write(folder.0.path().join("coin.prob"), coin).unwrap();
    let written = folder.run(&format!("check coin.prob --certificate coin.json {options}"));
    assert_eq!(written.status, 0, "{}", written.stderr);
    folder
}

#[test]
fn each_command_prints_its_assumptions_as_text_and_as_json() {
    let folder = coin_folder("");
    for command in COMMANDS {
        let text = folder.run(command).stdout;
        assert!(text.ends_with("\nAssuming p > 0, 1 - p > 0\n"), "{command}: {text}");
        let record = folder.run(&format!("{command} --json")).records().remove(0);
        assert_eq!(record["assumptions"], json!(["p > 0", "1 - p > 0"]), "{command}");
    }
}

#[test]
fn nothing_is_assumed_of_a_parameter_with_a_value() {
    let folder = coin_folder("--param p=1/3");
    for command in COMMANDS {
        let finished = folder.run(&format!("{command} --param p=1/3"));
        assert!(finished.status == 0 && !finished.stdout.contains("Assuming"), "{command}");
        let record = folder.run(&format!("{command} --param p=1/3 --json")).records().remove(0);
        assert_eq!(record["assumptions"], json!([]), "{command}");
    }
}
