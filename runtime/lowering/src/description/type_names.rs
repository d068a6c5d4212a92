//! Reads the names that [`std::any::type_name`] gives to types and functions, such as
//! `core::option::Option<u8>` and `<u64 as core::convert::From<u8>>::from`.

/// The crates whose types named `…Rng`, or after a well-known algorithm, are ideal generators.
const GENERATOR_CRATES: [&str; 10] = [
    "chacha20",
    "fastrand",
    "rand",
    "rand_chacha",
    "rand_core",
    "rand_hc",
    "rand_isaac",
    "rand_pcg",
    "rand_xorshift",
    "rand_xoshiro",
];

/// The pieces of `text` between those occurrences of `separator` that no bracket encloses.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, character) in text.char_indices() {
        match character {
            '<' | '(' | '[' => depth += 1,
            '>' if text[..index].ends_with('-') => {}
            '>' | ')' | ']' => depth -= 1,
            _ if depth == 0 && index >= start && text[index..].starts_with(separator) => {
                pieces.push(&text[start..index]);
                start = index + separator.len();
            }
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
}

/// A path without the generic arguments of its names.
pub fn without_generics(text: &str) -> String {
    let mut names = split(text, "::");
    for name in &mut names {
        if !name.starts_with('<') {
            *name = name.split('<').next().unwrap_or(name);
        }
    }
    names.join("::")
}

/// The last name of a path, without its generic arguments.
pub fn last_name(text: &str) -> &str {
    let last = split(text, "::").pop().unwrap_or(text);
    last.split('<').next().unwrap_or(last)
}

/// The generic arguments of the last name, the parts of a tuple, or the entry and length of an array.
pub fn arguments(text: &str) -> Vec<&str> {
    let (list, separator) = match text.chars().next() {
        Some('(') => (&text[1..text.len() - 1], ","),
        Some('[') => (&text[1..text.len() - 1], ";"),
        _ => match split(text, "::").pop().and_then(|last| last.split_once('<')) {
            Some((_, list)) => (list.strip_suffix('>').unwrap_or(list), ","),
            None => return Vec::new(),
        },
    };
    let mut found = Vec::new();
    for argument in split(list, separator) {
        if !argument.is_empty() && !argument.trim().starts_with('\'') {
            found.push(argument.trim());
        }
    }
    found
}

/// The generic argument at `index`, or nothing.
pub fn argument(text: &str, index: usize) -> &str {
    arguments(text).get(index).copied().unwrap_or("")
}

/// What a reference points to, if `text` is one.
pub fn referent(text: &str) -> Option<&str> {
    text.strip_prefix("&mut ").or(text.strip_prefix('&'))
}

/// A type without the references around it.
pub fn peeled(text: &str) -> &str {
    referent(text).map_or(text, peeled)
}

/// The path of the module or function around a type that is declared in a `const _`.
pub fn enclosing_path(marker: &str) -> Option<String> {
    Some(without_generics(marker.strip_suffix("::_::__Marker")?))
}

/// The crate that a path starts with.
fn crate_of(text: &str) -> &str {
    text.split("::").next().unwrap_or(text)
}

/// Whether a type or a function is from the standard library.
pub fn is_standard(text: &str) -> bool {
    let bits = text.strip_prefix(['i', 'u', 'f']).unwrap_or("");
    matches!(crate_of(text), "core" | "alloc" | "std" | "bool" | "char" | "str" | "_")
        || matches!(bits, "8" | "16" | "32" | "64" | "128" | "size")
        || text.starts_with(['(', '[', '&'])
}

/// Whether a type or a function is from one of the crates for random numbers.
pub fn is_random(text: &str) -> bool {
    crate_of(text) == "rand_distr" || GENERATOR_CRATES.contains(&crate_of(text))
}

/// Whether a type is a generator of one of those crates, or a reference to one.
pub fn is_generator(text: &str) -> bool {
    let text = peeled(text);
    let text = text.strip_prefix("dyn ").map_or(text, |bounds| split(bounds, " + ")[0]);
    let name = last_name(text);
    let is_algorithm = matches!(crate_of(text), "rand_pcg" | "rand_xoshiro");
    is_random(text) && name != "StepRng" && (is_algorithm || name.contains("Rng"))
}

/// Whether two types are the same, but for references, lifetimes and the choice of a generator.
pub fn is_same_type(left: &str, right: &str) -> bool {
    let (left, right) = (peeled(left), peeled(right));
    if left == right || (is_generator(left) && is_generator(right)) {
        return true;
    }
    let (lefts, rights) = (arguments(left), arguments(right));
    let is_structural = left.starts_with(['(', '[']) && left.get(..1) == right.get(..1);
    (is_structural || without_generics(left) == without_generics(right))
        && lefts.len() == rights.len()
        && (0..lefts.len()).all(|index| is_same_type(lefts[index], rights[index]))
}

/// The parts of a function's name.
#[derive(Clone, Copy)]
pub struct FunctionPath {
    /// The type that it belongs to, or else its module.
    pub owner: &'static str,
    /// The last name of its trait, if it has one.
    pub trait_name: &'static str,
    /// The path of that trait.
    pub trait_path: &'static str,
    pub name: &'static str,
    /// Whether the compiler marks it as the constructor of a tuple struct or a variant.
    pub is_constructor: bool,
    /// All of it, without that mark.
    pub text: &'static str,
}

impl FunctionPath {
    pub fn new(text: &'static str) -> Self {
        let unmarked = text.strip_suffix("::{{constructor}}");
        let (text, is_constructor) = (unmarked.unwrap_or(text), unmarked.is_some());
        let mut names = split(text, "::");
        let last = names.pop().unwrap_or(text);
        let mut owner = &text[..(text.len() - last.len()).saturating_sub(2)];
        let mut trait_path = "";
        if let Some(inner) = names.pop().and_then(|name| name.strip_prefix('<')?.strip_suffix('>'))
        {
            (owner, trait_path) = match inner.strip_prefix("impl ") {
                Some(header) => match split(header, " for ")[..] {
                    [trait_path, owner] => (owner, trait_path),
                    _ => (header, ""),
                },
                None => match split(inner, " as ")[..] {
                    [owner, trait_path] => (owner, trait_path),
                    _ => (inner, ""),
                },
            };
        }
        let (trait_name, name) = (last_name(trait_path), last_name(last));
        Self { owner, trait_name, trait_path, name, is_constructor, text }
    }
}

/// A type as people write it, without the modules in its paths.
pub fn short(text: &str) -> String {
    let mut shown = String::new();
    for (index, piece) in text.split("::").enumerate() {
        if index > 0 {
            let kept = shown.trim_end_matches(|last: char| last.is_alphanumeric() || last == '_');
            shown.truncate(kept.len());
        }
        shown += piece;
    }
    shown
}

#[cfg(test)]
mod tests {
    use std::any::{type_name, type_name_of_val};

    use super::*;

    struct Local<T>(T);

    /// The compiler does not promise the form of these names, so this fails if it changes.
    #[test]
    fn the_compilers_names_of_functions_are_understood() {
        for (text, owner, trait_name, name) in [
            (type_name_of_val(&u32::pow), "u32", "", "pow"),
            (type_name_of_val(&<[u8]>::len), "[u8]", "", "len"),
            (type_name_of_val(&<u64 as From<u8>>::from), "u64", "From", "from"),
            (type_name_of_val(&std::mem::swap::<(u8, u8)>), "core::mem", "", "swap"),
            (type_name_of_val(&Some::<u8>), "core::option::Option<u8>", "", "Some"),
        ] {
            let path = FunctionPath::new(text);
            assert_eq!((path.owner, path.trait_name, path.name), (owner, trait_name, name));
        }
    }

    #[test]
    fn the_compilers_names_of_types_are_understood() {
        let text = type_name::<Result<[(u8, bool); 3], Local<fn() -> u8>>>();
        assert_eq!(without_generics(text), "core::result::Result");
        assert_eq!(arguments(argument(text, 0)), ["(u8, bool)", "3"]);
        assert_eq!(short(text), "Result<[(u8, bool); 3], Local<fn() -> u8>>");
        assert!(is_same_type(
            type_name::<&mut Local<u8>>(),
            type_name_of_val(&Local(Local(0u8).0))
        ));
        assert!(!is_same_type(type_name::<Local<u8>>(), type_name::<Local<i8>>()));
    }
}
