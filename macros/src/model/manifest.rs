//! Finds the name under which the user's crate depends on a package. Unlike the other macros, an
//! attribute has no `$crate` to tell it.

use std::path::PathBuf;

use prob_loop_model::collections::{Consume, PushAll};
use proc_macro2::{Ident, Span};

/// The name of `package` in the crate being compiled.
pub fn dependency_name(package: &str) -> Ident {
    let folder = crate_folder();
    let mut manifests =
        folder.ancestors().map(|folder| std::fs::read_to_string(folder.join("Cargo.toml")));
    let manifest = manifests.next().and_then(Result::ok).unwrap_or_default();
    let mut name = renaming(&manifest, package);
    // A dependency with `workspace = true` is renamed in the manifest of the workspace.
    if name.is_none() && manifest.contains("workspace") {
        let inherited = manifests.flatten().find_map(|outer| renaming(&outer, package));
        name = inherited.filter(|name| keys(&manifest).iter().any(|entry| entry.0.contains(name)));
    }
    let is_plain = lists(&manifest, package);
    let name = name.filter(|_| !is_plain).unwrap_or(package.to_owned()).replace('-', "_");
    syn::parse_str(&name)
        .unwrap_or_else(|_| Ident::new(&package.replace('-', "_"), Span::call_site()))
}

/// Whether the crate being compiled has a dependency of this name.
pub fn has_dependency(name: &Ident) -> bool {
    let folder = crate_folder();
    let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    lists(&manifest, &name.to_string())
}

fn crate_folder() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default()
}

fn lists(manifest: &str, name: &str) -> bool {
    keys(manifest).iter().any(|(path, _)| {
        path.windows(2).any(|pair| pair[0].ends_with("dependencies") && pair[1] == name)
    })
}

/// The key of the dependency that has `package = ".."` with this value.
fn renaming(manifest: &str, package: &str) -> Option<String> {
    keys(manifest).into_iter().find_map(|(path, value)| match &*path {
        [.., table, name, last]
            if last == "package" && value == package && table.ends_with("dependencies") =>
        {
            Some(name.clone())
        }
        _ => None,
    })
}

/// The full path of each key with its value, as far as tables, dotted keys and inline tables go.
fn keys(manifest: &str) -> Vec<(Vec<String>, String)> {
    let words = |text: &str| -> Vec<String> {
        text.split('.').map(|word| word.trim().trim_matches(['"', '\'']).to_owned()).collect_vec()
    };
    let (mut table, mut open, mut found) = (Vec::new(), Vec::<Vec<String>>::new(), Vec::new());
    for line in manifest.lines() {
        let line = line.split('#').next().unwrap_or(line).trim();
        if open.is_empty() && line.starts_with('[') && !line.contains(',') {
            table = words(line.trim_matches(['[', ']']));
            continue;
        }
        for piece in line.split_inclusive([',', '{', '}']) {
            if let Some((key, value)) = piece.split_once('=') {
                let path = [open.last().unwrap_or(&table).clone(), words(key)].concat();
                found.push((
                    path.clone(),
                    value.trim_matches([' ', ',', '}', '"', '\'']).to_owned(),
                ));
                open.push_all(piece.ends_with('{').then_some(path));
            }
            if piece.ends_with('}') {
                open.pop();
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::renaming;

    #[test]
    fn a_renaming_is_found_however_it_is_written() {
        for manifest in [
            "[dev-dependencies]\nloops = { version = \"1\", features = [\"a\", \"b\"], package = \"prob-loop\" }",
            "[dependencies]\nrand = \"1\"\nloops.package = 'prob-loop' # renamed",
            "[target.'cfg(unix)'.dependencies.loops]\npath = \"..\"\npackage = \"prob-loop\"",
            "dependencies.loops = { package = \"prob-loop\" }",
            "[workspace]\ndependencies = { loops = { package = \"prob-loop\" } }",
        ] {
            assert_eq!(renaming(manifest, "prob-loop").as_deref(), Some("loops"), "{manifest}");
        }
        assert_eq!(renaming("[dependencies]\n# loops.package = \"prob-loop\"", "prob-loop"), None);
    }
}
