//! Every name that the lowering's library knows must be in a template of the right family.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// The templates for each file of the library. Any other file may be covered by any template.
const TEMPLATES: [(&str, &[&str]); 9] = [
    ("consumers", &["iterators", "sequences"]),
    ("draws", &["rand", "fastrand"]),
    ("durations", &["durations"]),
    ("floats", &["floats"]),
    ("integers", &["integers"]),
    ("laws", &["rand"]),
    ("options", &["options", "integers"]),
    ("sequences", &["sequences", "iterators", "integers"]),
    ("uniform", &["rand"]),
];
/// These files take a name such as `checked_add` or `from_millis` apart.
const SPLITTING: [&str; 2] = ["durations", "integers"];
/// The names that the library knows only in order to refuse them.
const REFUSED: &str = "push pop insert remove extend clear truncate retain resize \
    seed reseed get_seed fork clone from_seed seed_from_u64 from_rng with_seed";
/// Names of traits and their methods, which code reaches through operators and loops.
const IMPLICIT: &str = "Add Sub Mul Div Rem BitAnd BitOr BitXor Shl Shr Neg Not \
    add sub mul div rem bitand bitor bitxor shl shr neg not Clone Default From TryFrom PartialEq \
    PartialOrd Ord Iterator IntoIterator DoubleEndedIterator Distribution";
/// Names of types, and of the draws and functions of programs.
const NO_METHODS: &str = "str inf Rng ThreadRng u32 u64 u128 sqrt discrete_uniform uniform normal \
    exponential geometric poisson binomial gamma chi_squared beta hypergeometric";

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn stems(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path().file_stem().unwrap().display().to_string()).collect()
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The string literals of a source that are whole names.
fn quoted_names(source: &str) -> BTreeSet<&str> {
    let lines = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let literals = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
    let is_whole = |text: &&str| text.starts_with(char::is_alphabetic) && !text.ends_with('_');
    literals.filter(|text| text.chars().all(is_in_name)).filter(is_whole).collect()
}

#[test]
fn every_name_in_the_library_has_a_template() {
    const LIBRARY: &str = "../../runtime/lowering/src/library";
    let (mut checked, mut missing) = (0, Vec::new());
    for file in stems(LIBRARY) {
        // Where a name is taken apart, `add` and its kin are halves of the names of methods.
        let is_splitting = SPLITTING.contains(&&*file);
        let exempt = [REFUSED, if is_splitting { "" } else { IMPLICIT }, NO_METHODS].join(" ");
        let families = TEMPLATES.iter().find(|row| row.0 == file).map(|row| row.1);
        let mut text = String::new();
        for family in stems("templates") {
            if families.is_none_or(|families| families.contains(&&*family)) {
                let templates = read(format!("templates/{family}.txt"));
                text.extend(templates.split_inclusive('\n').filter(|line| !line.starts_with("//")));
            }
        }
        let mut words: BTreeSet<&str> = text.split(|letter| !is_in_name(letter)).collect();
        if is_splitting {
            let halves = words.iter().flat_map(|word| word.split_once('_'));
            words.extend(halves.flat_map(<[&str; 2]>::from).collect::<Vec<_>>());
        }
        for name in quoted_names(&read(format!("{LIBRARY}/{file}.rs"))) {
            checked += 1;
            if !words.contains(name) && !exempt.split_whitespace().any(|word| word == name) {
                missing.push(format!("{file}: {name}"));
            }
        }
    }
    assert!(checked > 300, "only {checked} names were found in the library");
    assert!(missing.is_empty(), "no template uses {missing:#?}");
}
