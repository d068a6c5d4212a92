//! Which files use which: a name counts for the file that defines it, however it got there.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::scan::Source;

/// For each file, the other files that it uses, each with one name that shows it.
pub type Graph = BTreeMap<String, BTreeMap<String, String>>;

/// Re-exports are followed this far, which also ends any that lead in a circle.
const MAX_HOPS: usize = 12;

/// The files by module, such as `algebra/rational`. The root is the empty text.
struct Crate<'a>(BTreeMap<&'a str, (&'a str, Source)>);

/// The graph of a crate whose files are given with their paths below `src`.
pub fn graph(files: &[(String, String)]) -> Graph {
    let mut modules: BTreeMap<&str, (&str, Source)> =
        files.iter().map(|(file, text)| (module(file), (&**file, Source::new(text)))).collect();
    let for_tests: Vec<String> = modules
        .iter()
        .flat_map(|(module, (_, source))| {
            source.test_modules.iter().map(|name| child(module, name))
        })
        .collect();
    modules.retain(|module, _| !for_tests.iter().any(|test| is_within(module, test)));
    Crate(modules).graph()
}

impl<'a> Crate<'a> {
    fn graph(&self) -> Graph {
        // Each member's name, its type's module and name, and the module of its `impl` block.
        let mut members: BTreeMap<&str, Vec<(&str, String, &str)>> = BTreeMap::new();
        for (module, (_, source)) in &self.0 {
            for (owner, name) in &source.members {
                if let Some((home, owner)) = self.resolve(module, owner, 0) {
                    members.entry(name).or_default().push((home, owner.concat(), module));
                }
            }
        }
        let named = |name: &str| members.get(name).into_iter().flatten();
        let uses = |module: &'a str, source: &Source| {
            let mut used = BTreeMap::new();
            for (home, path) in source.paths.iter().filter_map(|path| self.resolve(module, path, 0))
            {
                let Some(item) = path.first() else { continue };
                used.insert(home, item.clone());
                for (owner_home, owner, block) in
                    path.get(1).into_iter().flat_map(|name| named(name))
                {
                    if (*owner_home, owner) == (home, item) {
                        used.insert(block, path.join("::"));
                    }
                }
            }
            // Tokens do not tell a receiver's type, so a call counts if just one known type fits.
            let known: BTreeSet<&str> = used.keys().copied().chain([module]).collect();
            for name in &source.calls {
                let fitting = Vec::from_iter(named(name).filter(|(home, ..)| known.contains(home)));
                if let [(_, owner, block)] = &*fitting {
                    used.entry(block).or_insert_with(|| format!("{owner}::{name}"));
                }
            }
            used.remove(module);
            used.into_iter().map(|(module, name)| (self.0[module].0.to_owned(), name)).collect()
        };
        self.0
            .iter()
            .map(|(module, (file, source))| (file.to_string(), uses(module, source)))
            .collect()
    }

    /// The module that defines what `path` names in `module`, and the path from the item on.
    fn resolve(
        &self,
        module: &str,
        path: &[String],
        hops: usize,
    ) -> Option<(&'a str, Vec<String>)> {
        let (&module, (_, source)) = self.0.get_key_value(module).filter(|_| hops < MAX_HOPS)?;
        let Some((first, rest)) = path.split_first() else { return Some((module, Vec::new())) };
        let via =
            |import: &[String], rest| self.resolve(module, &[import, rest].concat(), hops + 1);
        let inner = child(module, first);
        let imported = source
            .imports
            .iter()
            .filter(|(name, imported)| name == first && imported != &path[..1]);
        match &**first {
            "crate" => self.resolve("", rest, hops),
            "self" => self.resolve(module, rest, hops),
            "super" => self.resolve(module.rsplit_once('/').unwrap_or_default().0, rest, hops),
            _ if !rest.is_empty() && self.0.contains_key(&*inner) => {
                self.resolve(&inner, rest, hops)
            }
            _ if source.items.contains(first) => Some((module, path.to_vec())),
            _ => imported.filter_map(|(_, import)| via(import, rest)).next().or_else(|| {
                let globs = source.imports.iter().filter(|(name, _)| name == "*");
                // In a macro, the path of an import may have no name of its own.
                let is_ours = |import: &[String]| {
                    import.first().is_some_and(|first| {
                        ["crate", "self", "super"].contains(&&**first)
                            || self.0.contains_key(&*child(module, first))
                    })
                };
                globs
                    .filter(|(_, import)| is_ours(import))
                    .find_map(|(_, import)| via(import, path))
            }),
        }
    }
}

/// For each file that is in a circle, a shortest one, unless it is in one that is already listed.
pub fn circles(graph: &Graph) -> Vec<Vec<&str>> {
    let mut circles: Vec<Vec<&str>> = Vec::new();
    for start in graph.keys() {
        let mut seen = BTreeSet::new();
        let mut trails = VecDeque::from([vec![start.as_str()]]);
        while !circles.iter().any(|circle| circle.contains(&start.as_str()))
            && let Some(trail) = trails.pop_front()
        {
            let used = &graph[trail[trail.len() - 1]];
            let fresh = used.keys().filter(|file| seen.insert(*file));
            trails.extend(fresh.map(|file| [&trail[..], &[file]].concat()));
            circles.extend(used.contains_key(start).then_some(trail));
        }
    }
    circles
}

/// Whether `module` is `folder` or lies in it.
pub fn is_within(module: &str, folder: &str) -> bool {
    module.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

pub fn module(file: &str) -> &str {
    if file == "lib.rs" { "" } else { file.trim_end_matches(".rs").trim_end_matches("/mod") }
}

fn child(module: &str, name: &str) -> String {
    if module.is_empty() { name.to_owned() } else { format!("{module}/{name}") }
}
