//! The runtime keeps the layers of `docs/architecture.md`, and no files use each other in a circle.

mod graph;
mod scan;

use std::fs;
use std::path::Path;

use graph::{circles, graph, is_within, module};

/// A layer may use only those above it.
const LAYERS: [&str; 17] = [
    "algebra",
    "syntax",
    "model",
    "code",
    "certificate",
    "analysis/answers",
    "analysis/chain",
    "analysis/grid",
    "analysis/moments",
    "analysis/solvable/step",
    "analysis/solvable/run",
    "analysis/solvable/conditions",
    "analysis/solvable/rules",
    "analysis/synthesis",
    "analysis/numbers",
    "analysis/api",
    "simulation",
];

/// The first may not use the second, although that is above it.
const APART: [(&str, &str); 5] = [
    ("certificate", "syntax"),
    ("certificate", "code"),
    ("analysis", "code"),
    ("analysis/synthesis", "analysis/solvable"),
    ("simulation", "analysis"),
];

fn faults(files: &[(String, String)]) -> Vec<String> {
    let graph = graph(files);
    let layer = |file: &str| LAYERS.iter().position(|layer| is_within(module(file), layer));
    let mut faults = Vec::new();
    for (file, used) in &graph {
        let holds_layers =
            file == "lib.rs" || LAYERS.iter().any(|layer| is_within(layer, module(file)));
        if layer(file).is_none() && !(holds_layers && used.is_empty()) {
            faults.push(format!("{file} is in no layer"));
        }
        for (other, name) in used {
            let is_apart = |(one, another): &(&str, &str)| {
                is_within(module(file), one) && is_within(module(other), another)
            };
            if layer(file).is_some_and(|own| layer(other).is_none_or(|other| other > own))
                || APART.iter().any(is_apart)
            {
                faults.push(format!("{file} may not use `{name}` of {other}"));
            }
        }
    }
    for circle in circles(&graph) {
        let links = circle.iter().zip(circle.iter().cycle().skip(1));
        let links = links.map(|(file, next)| format!("{file} uses `{}`", graph[*file][*next]));
        faults.push(format!("a circle: {}", Vec::from_iter(links).join(", ")));
    }
    faults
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
fn the_runtime_keeps_its_layers() {
    let mut files = Vec::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    read_sources(&root.join("simulation/src"), "simulation/", &mut files);
    // The simulator's crate is read as one more module of the runtime.
    for (file, text) in &mut files {
        *file = file.replace("lib.rs", "mod.rs");
        *text =
            text.replace("crate::", "crate::simulation::").replace("prob_loop_runtime", "crate");
    }
    read_sources(&root.join("runtime/src"), "", &mut files);
    let faults = faults(&files);
    assert!(faults.is_empty(), "{}", faults.join("\n"));

    // The same sources fail with one wrong import, so the scan does see them.
    let (_, text) = files.iter_mut().find(|(file, _)| file == "algebra/meter.rs").unwrap();
    text.push_str("use crate::analysis::Verdict;");
    let expected = "algebra/meter.rs may not use `Verdict` of analysis/answers/verdict.rs";
    assert!(self::faults(&files).iter().any(|fault| fault == expected));
}

/// The faults of a crate with these files, and empty ones for the modules above them.
fn faults_of(files: &[(&str, &str)]) -> Vec<String> {
    let mut all = vec![("lib.rs".to_owned(), String::new())];
    for (file, _) in files {
        let folders = file.match_indices('/').map(|(end, _)| &file[..end]);
        all.extend(folders.map(|folder| (format!("{folder}/mod.rs"), String::new())));
    }
    all.extend(files.iter().map(|(file, text)| (file.to_string(), text.to_string())));
    faults(&all)
}

#[test]
fn layers_use_only_those_above_and_some_stay_apart() {
    for (user, used, is_allowed) in [
        ("model", "algebra", true),
        ("algebra", "model", false),
        ("certificate", "model", true),
        ("certificate", "syntax", false),
        ("analysis/solvable/step", "analysis/chain", true),
        ("analysis/chain", "analysis/solvable/step", false),
        ("analysis/solvable/run", "analysis/solvable/rules", false),
        ("analysis/solvable/rules", "analysis/synthesis", false),
        ("analysis/synthesis", "analysis/solvable/step", false),
        ("analysis/api", "simulation", false),
        ("simulation", "analysis/answers", false),
    ] {
        let (file, other) = (format!("{user}/a.rs"), format!("{used}/b.rs"));
        let text = format!("fn f() {{ crate::{}::b::g() }}", used.replace('/', "::"));
        let expected = (!is_allowed).then(|| format!("{file} may not use `g` of {other}"));
        assert_eq!(
            faults_of(&[(&file, &text), (&other, "pub fn g() {}")]),
            Vec::from_iter(expected)
        );
    }
    assert_eq!(faults_of(&[("analysis/loose.rs", "")]), ["analysis/loose.rs is in no layer"]);
}

#[test]
fn circles_are_found_through_re_exports() {
    for (exports, b) in [
        ("pub use a::A;", "use super::A;"),
        ("pub(crate) use {a::A as Other};", "use crate::model::{Other as Third};"),
        ("pub use self::a::*;", "use super::*; fn f(_: A) {}"),
        ("", "use super::a::{self}; fn f(_: a::A) {}"),
    ] {
        let b = format!("pub struct B; {b}");
        let a = "use super::b::B; pub struct A;";
        assert_eq!(
            faults_of(&[("model/mod.rs", exports), ("model/a.rs", a), ("model/b.rs", &b)]),
            ["a circle: model/a.rs uses `B`, model/b.rs uses `A`"],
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
            faults_of(&[("model/a.rs", &a), ("model/b.rs", far)]),
            ["a circle: model/a.rs uses `A::far`, model/b.rs uses `A`"],
            "{caller}"
        );
    }
    assert!(
        faults_of(&[("model/a.rs", "pub struct A<'m>(&'m u8);"), ("model/b.rs", far)]).is_empty()
    );
}

#[test]
fn comments_texts_and_tests_use_nothing() {
    let a = r#"/// See [`crate::model::B`].
        const NAME: &str = "crate::model::B";
        #[cfg(test)] mod inline { use crate::model::B; }
        #[cfg(test)] mod tests;"#;
    let tests = ("algebra/tests.rs", "use crate::model::B;");
    assert!(
        faults_of(&[("algebra/mod.rs", a), tests, ("model/mod.rs", "pub struct B;")]).is_empty()
    );
}
