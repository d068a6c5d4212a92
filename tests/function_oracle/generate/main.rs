//! Writes the functions that the oracle compares with their models, one module for each family.

mod function;
mod grammar;
mod templates;

use std::fmt::Write;
use std::path::Path;
use std::str::FromStr;
use std::{env, fs};

use function::Function;

/// The name of each module, the file of its templates, and the generator that it draws from.
const FAMILIES: [(&str, &str, Option<&str>); 13] = [
    ("integers", "integers", None),
    ("casts", "casts", None),
    ("floats", "floats", None),
    ("durations", "durations", None),
    ("options", "options", None),
    ("sequences", "sequences", None),
    ("iterators", "iterators", None),
    ("language", "language", None),
    ("rand_08", "rand", Some("rand08")),
    ("rand_09", "rand", Some("rand09")),
    ("rand_10", "rand", Some("rand10")),
    ("fast", "fastrand", Some("fastrand")),
    ("ordinary", "ordinary", Some("rand10")),
];
/// How many functions the grammar writes for each unit of the scale.
const PROGRAMS: usize = 40;

fn main() {
    let (seed, scale) = (setting("FUNCTION_SEED", 0), setting("FUNCTION_SCALE", 1));
    let filter = setting("FUNCTION_FILTER", String::new());
    let mut modules = format!(
        "const SEED: u64 = {seed};\nconst SCALE: usize = {scale};\nconst IS_FILTERED: bool = {};\n",
        !filter.is_empty()
    );
    let mut add = |family, mut functions: Vec<Function>, generator| {
        functions.retain(|function| function.body.contains(&filter));
        modules += &write_module(family, &functions, generator);
    };
    for (family, file, generator) in FAMILIES {
        let path = format!("templates/{file}.txt");
        println!("cargo::rerun-if-changed={path}");
        let (text, rng) = (fs::read_to_string(path).unwrap(), &mut fastrand::Rng::with_seed(seed));
        add(family, templates::expand(&text, family, scale, rng), generator);
    }
    add("programs", (seed..).take(PROGRAMS * scale).map(grammar::program).collect(), None);
    write("families", &modules);
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    println!("cargo::rerun-if-env-changed={name}");
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} is no whole number"));
    env::var(name).map_or(default, parse)
}

/// Writes the file of a family, and returns its declaration.
fn write_module(family: &str, functions: &[Function], generator: Option<&str>) -> String {
    let mut text = format!("use crate::prelude::{}::*;\n", generator.unwrap_or("common"));
    let mut cases = String::new();
    for (number, function) in functions.iter().enumerate() {
        let name = format!("case_{number}");
        writeln!(text, "{}", function.item(&name, generator)).unwrap();
        writeln!(cases, "{},", function.case(&name, generator)).unwrap();
    }
    write!(text, "static CASES: &[crate::case::Case] = &[\n{cases}];\n").unwrap();
    text += "#[test]\nfn fit_their_models() { crate::campaign::run(CASES) }\n";
    write(family, &text);
    format!(
        "#[allow(warnings, clippy::all, arithmetic_overflow, unconditional_panic)]\n\
         mod {family} {{ include!(concat!(env!(\"OUT_DIR\"), \"/{family}.rs\")); }}\n"
    )
}

fn write(name: &str, text: &str) {
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join(format!("{name}.rs")), text).unwrap();
}
