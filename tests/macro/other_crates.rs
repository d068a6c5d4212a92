//! What only a crate of its own can show: editions, lints, docs, a renamed dependency, a re-export.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The workspaces share it, so that prob-loop is built only once.
fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("other-crates")
}

fn write_crate(workspace: &Path, name: &str, edition: u32, source: &str, dependency: &str) {
    let source = Path::new(ROOT).join("tests/macro/consumers").join(source);
    let manifest = format!(
        "package = {{ name = {name:?}, edition = \"{edition}\" }}\nlib.path = {source:?}\ndependencies.{dependency}\n"
    );
    fs::create_dir_all(workspace.join(name)).unwrap();
    fs::write(workspace.join(name).join("Cargo.toml"), manifest).unwrap();
}

#[track_caller]
fn run_without_warning(workspace: &Path, arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO"))
        .args([arguments[0], "--quiet", "--offline"])
        .env("CARGO_TARGET_DIR", target())
        .args(&arguments[1..])
        .current_dir(workspace)
        .output()
        .unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && messages.is_empty(), "cargo {arguments:?}:\n{messages}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[test]
fn strict_crates_of_both_editions_build_through_a_facade() {
    let workspace = Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumers");
    let renamed = format!("loops = {{ package = \"prob-loop\", path = {ROOT:?} }}");
    write_crate(&workspace, "facade", 2024, "facade.rs", &renamed);
    write_crate(&workspace, "strict2024", 2024, "strict.rs", "facade.path = \"../facade\"");
    write_crate(&workspace, "strict2021", 2021, "strict.rs", "facade.path = \"../facade\"");
    write_crate(&workspace, "old_names", 2021, "old_names.rs", "facade.path = \"../facade\"");
    let manifest = r#"
        workspace = { members = ["facade", "strict2024", "strict2021", "old_names"], resolver = "3" }
        profile.dev = { debug = false, incremental = false }
    "#;
    fs::write(workspace.join("Cargo.toml"), manifest).unwrap();
    fs::copy(Path::new(ROOT).join("Cargo.lock"), workspace.join("Cargo.lock")).unwrap();

    run_without_warning(&workspace, &["clippy"]);

    run_without_warning(&workspace, &["doc", "--no-deps", "--package", "strict2024"]);
    let page = |name: &str| {
        fs::read_to_string(target().join(format!("doc/strict2024/struct.{name}.html"))).unwrap()
    };
    assert!(page("Documented").contains("Words about the loop."));
    assert!(page("DocumentedState").contains("Words about the variable."));
    assert!(page("DocumentedVariables").contains("Words about the variable."));
    assert!(page("WideVariables").contains("Words about the parameter."));
    assert!(page("Wide").contains("<p>Words in a block,\non two lines.</p>"));
    let program = page("Branching");
    for words in [
        "Words about the program.",
        "let (Low, _high) = (0, 1);\nfor i in 1..=3 {\n    let unused = i % 2;\n",
        "<li><code>mean(steps) &lt;= 3</code></li>",
    ] {
        assert!(program.contains(words), "{words} is not in {program}");
    }
    assert!(page("Wide").contains("struct Wide&lt;a, b, c, d, e, f, g, h&gt;;"));

    let list = ["rustdoc", "--package", "strict2021", "--", "--test", "--test-args", "--list"];
    let doctests = run_without_warning(&workspace, &list);
    assert_eq!(doctests.matches(": test").count(), 1, "{doctests}");
}

#[test]
fn functions_are_proved_in_crates_that_ship_without_prob_loop_or_rename_it() {
    let workspace = Path::new(env!("CARGO_TARGET_TMPDIR")).join("described");
    let for_tests = format!("rand = \"0.10\"\ndev-dependencies.prob-loop.path = {ROOT:?}");
    write_crate(&workspace, "shipping", 2024, "shipping.rs", &for_tests);
    let renamed = format!(
        "rand = \"0.8\"\ndependencies.loops = {{ package = \"prob-loop\", path = {ROOT:?} }}"
    );
    write_crate(&workspace, "rand8", 2021, "described.rs", &renamed);
    let inherited = "rand = \"0.9\"\ndependencies.loops.workspace = true";
    write_crate(&workspace, "rand9", 2021, "described.rs", inherited);
    let manifest = format!(
        r#"
        profile.dev = {{ debug = false, incremental = false }}
        [workspace]
        members = ["shipping", "rand8", "rand9"]
        resolver = "3"
        dependencies.loops = {{ package = "prob-loop", path = {ROOT:?} }}
    "#
    );
    fs::write(workspace.join("Cargo.toml"), manifest).unwrap();
    fs::copy(Path::new(ROOT).join("Cargo.lock"), workspace.join("Cargo.lock")).unwrap();

    // Cargo reports each crate of a build, also if it is fresh.
    let built = run_without_warning(
        &workspace,
        &["build", "--package", "shipping", "--message-format=json"],
    );
    assert!(built.contains(r#""name":"rand""#) && !built.contains(r#""name":"prob"#), "{built}");

    let tested = run_without_warning(&workspace, &["test", "--lib"]);
    assert_eq!(tested.matches("1 passed").count(), 3, "{tested}");
    run_without_warning(&workspace, &["clippy", "--package", "rand8"]);

    run_without_warning(&workspace, &["doc", "--no-deps", "--package", "rand8"]);
    let page = |name: &str| fs::read_to_string(target().join("doc/rand8").join(name));
    assert!(page("fn.game.html").unwrap().contains("Words about the function."));
    assert!(page("enum.Side.html").unwrap().contains("Words about the enum."));
    let methods = page("struct.Tosses.html").unwrap();
    assert!(methods.contains("Words about the method.") && !methods.contains("__model"));
    assert!(page("enum.game.html").is_err());
}
