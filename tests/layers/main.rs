//! What Cargo cannot keep of the layers in `docs/internals/architecture.md`: the order of the
//! modules inside a crate, that no files use each other in a circle, and which crates may depend on
//! which.

mod graph;
mod scan;

use std::fs;
use std::path::{Path, PathBuf};

use graph::{circles, graph, is_within, module};

/// The layers of the crates that have several. A layer may use only those before it.
const LAYERS: [(&str, &[&str]); 3] = [
    ("model", &["collections", "algebra", "syntax", "checked", "answers"]),
    ("lowering", &["description", "flow", "symbolic", "library", "language", "programs"]),
    ("solvable", &["step", "run", "conditions", "rules", "numbers"]),
];

fn faults(files: &[(String, String)], layers: &[&str]) -> Vec<String> {
    let graph = graph(files);
    let layer = |file: &str| layers.iter().position(|layer| is_within(module(file), layer));
    let mut faults = Vec::new();
    for (file, used) in graph.iter().filter(|(file, _)| !layers.is_empty() && **file != "lib.rs") {
        if layer(file).is_none() {
            faults.push(format!("{file} is in no layer"));
        }
        for (other, name) in used.iter().filter(|(other, _)| layer(other) > layer(file)) {
            faults.push(format!("{file} may not use `{name}` of {other}"));
        }
    }
    for circle in circles(&graph) {
        let links = circle.iter().zip(circle.iter().cycle().skip(1));
        let links = links.map(|(file, next)| format!("{file} uses `{}`", graph[*file][*next]));
        faults.push(format!("a circle: {}", Vec::from_iter(links).join(", ")));
    }
    faults
}

/// The name and the folder of each crate of the runtime.
fn crates() -> Vec<(String, PathBuf)> {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime")).unwrap();
    let named = |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), entry.path());
    folders.map(Result::unwrap).map(named).collect()
}

fn read_sources(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            read_sources(&entry.path(), &format!("{name}/"), files);
        } else if name.ends_with(".rs") {
            files.push((name, fs::read_to_string(entry.path()).unwrap()));
        }
    }
}

#[test]
fn each_crate_keeps_its_layers() {
    let mut found = Vec::new();
    for (name, folder) in crates() {
        let mut files = Vec::new();
        read_sources(&folder.join("src"), "", &mut files);
        let layers =
            LAYERS.iter().find(|(layered, _)| *layered == name).map_or(&[][..], |row| row.1);
        found.extend(faults(&files, layers).iter().map(|fault| format!("{name}: {fault}")));

        // The same sources fail with one wrong import, so the scan does see them.
        if name == "model" {
            let (_, text) = files.iter_mut().find(|(file, _)| file == "algebra/meter.rs").unwrap();
            text.push_str("use crate::answers::Verdict;");
            let expected = "algebra/meter.rs may not use `Verdict` of answers/verdict.rs";
            assert!(faults(&files, layers).iter().any(|fault| fault == expected));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn only_the_analysis_depends_on_an_engine() {
    for (name, folder) in crates().into_iter().filter(|(name, _)| name != "analysis") {
        let allowed: &[&str] = match &*name {
            "synthesis" => &["certificate", "model"],
            "simulation" => &["code", "model"],
            "model" => &[],
            _ => &["model"],
        };
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let used =
            manifest.lines().filter_map(|line| line.strip_prefix("prob-loop-")?.split('.').next());
        assert_eq!(Vec::from_iter(used), allowed, "{name}");
    }
}

/// The faults of a crate with these files, and empty ones for the modules above them.
fn faults_of(files: &[(&str, &str)]) -> Vec<String> {
    let mut all = vec![("lib.rs".to_owned(), String::new())];
    for (file, _) in files {
        let folders = file.match_indices('/').map(|(end, _)| &file[..end]);
        all.extend(folders.map(|folder| (format!("{folder}/mod.rs"), String::new())));
    }
    all.extend(files.iter().map(|(file, text)| (file.to_string(), text.to_string())));
    faults(&all, LAYERS[0].1)
}

#[test]
fn layers_use_only_those_before() {
    for (user, used, is_allowed) in
        [("checked", "algebra", true), ("algebra", "checked", false), ("syntax", "answers", false)]
    {
        let (file, other) = (format!("{user}/a.rs"), format!("{used}/b.rs"));
        let text = format!("fn f() {{ crate::{used}::b::g() }}");
        let expected = (!is_allowed).then(|| format!("{file} may not use `g` of {other}"));
        assert_eq!(
            faults_of(&[(&file, &text), (&other, "pub fn g() {}")]),
            Vec::from_iter(expected)
        );
    }
    assert_eq!(faults_of(&[("loose.rs", "")]), ["loose.rs is in no layer"]);
}

#[test]
fn circles_are_found_through_re_exports() {
    for (exports, b) in [
        ("pub use a::A;", "use super::A;"),
        ("pub(crate) use {a::A as Other};", "use crate::checked::{Other as Third};"),
        ("pub use self::a::*;", "use super::*; fn f(_: A) {}"),
        ("", "use super::a::{self}; fn f(_: a::A) {}"),
    ] {
        let b = format!("pub struct B; {b}");
        let a = "use super::b::B; pub struct A;";
        assert_eq!(
            faults_of(&[("checked/mod.rs", exports), ("checked/a.rs", a), ("checked/b.rs", &b)]),
            ["a circle: checked/a.rs uses `B`, checked/b.rs uses `A`"],
            "{b}"
        );
    }
}

#[test]
fn circles_are_found_through_distant_impl_blocks() {
    let far = "use super::a::A; impl<'m> A<'m> { pub const fn far(&self) {} }";
    for caller in [
        "impl A<'_> { fn near(&self) { self.far() } }",
        "impl Drop for A<'_> { fn drop(&mut self) { Self::far(self) } }",
        "fn free(a: A, _: impl Copy) { a.far() }",
    ] {
        let a = format!("pub struct A<'m>(&'m u8); {caller}");
        assert_eq!(
            faults_of(&[("checked/a.rs", &a), ("checked/b.rs", far)]),
            ["a circle: checked/a.rs uses `A::far`, checked/b.rs uses `A`"],
            "{caller}"
        );
    }
    assert!(
        faults_of(&[("checked/a.rs", "pub struct A<'m>(&'m u8);"), ("checked/b.rs", far)])
            .is_empty()
    );
}

#[test]
fn comments_texts_and_tests_use_nothing() {
    let a = r#"/// See [`crate::checked::B`].
        const NAME: &str = "crate::checked::B";
        #[cfg(test)] mod inline { use crate::checked::B; }
        #[cfg(test)] mod tests;"#;
    let tests = ("algebra/tests.rs", "use crate::checked::B;");
    assert!(
        faults_of(&[("algebra/mod.rs", a), tests, ("checked/mod.rs", "pub struct B;")]).is_empty()
    );
}
