//! Turns a file of templates into functions.
//!
//! A template reads as a closure, `|a: T, b: T| -> T { a + b }`, and goes on over indented lines.
//!
//! - `@(x y)` gives one function for each word.
//! - `T` is a type from the last line `with TYPES`, where `signed` and `unsigned` stand for one of
//!   those integer types for each unit of the scale. `S` and `U` are the signed and the unsigned
//!   type of the same width, and `W` is any integer type.
//! - After a line `only FAMILIES`, templates are for those families alone.

use fastrand::Rng;

use crate::function::Function;

pub const SIGNED: [&str; 6] = ["i8", "i16", "i32", "i64", "i128", "isize"];
pub const UNSIGNED: [&str; 6] = ["u8", "u16", "u32", "u64", "u128", "usize"];

pub fn expand(text: &str, family: &str, scale: usize, rng: &mut Rng) -> Vec<Function> {
    let (mut functions, mut types, mut applies) = (Vec::new(), "i32", true);
    let text = text.replace("\n ", "\r ");
    for line in text.split('\n').filter(|line| !line.is_empty() && !line.starts_with("//")) {
        if let Some(list) = line.strip_prefix("with ") {
            types = list;
        } else if let Some(families) = line.strip_prefix("only ") {
            applies = families.split(' ').any(|name| name == family);
        } else if applies {
            for template in alternatives(&line.replace('\r', "\n")) {
                for ty in chosen_types(types, scale, rng) {
                    functions.push(instance(&template, ty, rng));
                }
            }
        }
    }
    functions
}

fn alternatives(template: &str) -> Vec<String> {
    let Some((before, rest)) = template.split_once("@(") else { return vec![template.to_owned()] };
    let (words, after) = rest.split_once(')').expect("a list of words is closed");
    words
        .split_whitespace()
        .flat_map(|word| alternatives(&format!("{before}{word}{after}")))
        .collect()
}

fn chosen_types<'a>(list: &'a str, scale: usize, rng: &mut Rng) -> Vec<&'a str> {
    let of_word = |word| match word {
        "signed" => rng.choose_multiple(SIGNED, scale),
        "unsigned" => rng.choose_multiple(UNSIGNED, scale),
        "integer" => rng.choose_multiple([SIGNED, UNSIGNED].concat(), scale),
        "float" => rng.choose_multiple(["f32", "f64"], scale),
        ty => vec![ty],
    };
    list.split(' ').flat_map(of_word).collect()
}

fn instance(template: &str, ty: &str, rng: &mut Rng) -> Function {
    let other = rng.choice([SIGNED, UNSIGNED].concat()).unwrap();
    let (signed, unsigned) = (format!("i{}", &ty[1..]), format!("u{}", &ty[1..]));
    let text = substitute(template, &[("T", ty), ("S", &signed), ("U", &unsigned), ("W", other)]);
    let parts = || {
        let (operands, rest) = text.strip_prefix('|')?.split_once("| -> ")?;
        let (result, body) = rest.split_once(" {")?;
        Some((operands, result, body.strip_suffix('}')?))
    };
    let (operands, result, body) = parts().unwrap_or_else(|| panic!("no template: {template}"));
    Function {
        operands: operands.split_terminator(", ").map(str::to_owned).collect(),
        result: result.to_owned(),
        body: body.trim().to_owned(),
        helpers: String::new(),
        is_signed: ty.starts_with('i'),
    }
}

/// Replaces whole words.
pub fn substitute(text: &str, replacements: &[(&str, &str)]) -> String {
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let pieces = text.split_inclusive(is_separator).flat_map(|piece| {
        let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
        let found = replacements.iter().find(|(name, _)| *name == word);
        [found.map_or(word, |(_, replacement)| replacement), separator]
    });
    pieces.collect()
}
