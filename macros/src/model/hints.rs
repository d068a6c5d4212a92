//! Guesses from the text of the source file what lies outside the item. A wrong guess leads to an
//! error, and never to a wrong description.

use proc_macro2::Span;

/// The text of the file that the item stands in, or nothing.
fn file_text() -> String {
    let path = proc_macro::is_available().then(|| Span::call_site().unwrap().local_file());
    path.flatten().and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether `text` has these words, and no longer names in their place.
fn has_words(text: &str, words: &str) -> bool {
    text.match_indices(words).any(|(at, _)| {
        !text[..at].ends_with(is_in_name) && !text[at + words.len()..].starts_with(is_in_name)
    })
}

/// Whether `name` is that of a trait or that of a type, if the file shows it.
pub fn is_trait(name: &str) -> Option<bool> {
    let text = file_text();
    let follows = |keywords: &[&str]| {
        keywords.iter().any(|keyword| has_words(&text, &format!("{keyword} {name}")))
    };
    if follows(&["struct", "enum", "type"]) {
        return Some(false);
    }
    (follows(&["trait", "dyn"]) || has_words(&text, &format!("{name} for"))).then_some(true)
}

/// Adds to `names` the supertraits that the file shows, and other names in the headers of those traits.
pub fn add_supertraits(names: &mut Vec<String>) {
    let (text, mut next) = (file_text(), 0);
    while let Some(name) = names.get(next) {
        let start = format!("trait {name}");
        for (at, _) in text.match_indices(&start) {
            let header = text[at + start.len()..].split('{').next().unwrap_or("");
            for word in header.split(|character| !is_in_name(character)) {
                let is_new =
                    word.starts_with(char::is_uppercase) && !names.iter().any(|name| name == word);
                if is_new && !header.starts_with(is_in_name) {
                    names.push(word.to_owned());
                }
            }
        }
        next += 1;
    }
}

/// Whether the file defines a macro of this name.
pub fn defines_macro(name: &str) -> bool {
    has_words(&file_text(), &format!("macro_rules! {name}"))
}

/// Whether the file defines a function of this name without `self`, and none that is `const`.
pub fn defines_plain_function(name: &str) -> bool {
    let (text, start) = (file_text(), format!("fn {name}("));
    let is_free = |(at, _)| {
        let first = text[at + start.len()..].split([',', ')']).next();
        !first.is_some_and(|parameter| has_words(parameter, "self"))
    };
    text.match_indices(&start).any(is_free) && !has_words(&text, &format!("const fn {name}"))
}

/// Whether the file imports from this crate.
pub fn imports_from(krate: &str) -> bool {
    has_words(&file_text(), &format!("use {krate}"))
}

/// The traits in the headers of the `impl`s for the generic type `name`, as [`written_trait`] gives them.
pub fn traits_implemented_for(name: &str) -> Vec<String> {
    traits_in(&file_text(), name)
}

fn traits_in(text: &str, name: &str) -> Vec<String> {
    let mut traits = Vec::new();
    for (at, _) in text.match_indices(&format!("for {name}<")) {
        let found = written_trait(&text[..at]);
        if !traits.contains(&found) {
            traits.push(found);
        }
    }
    traits
}

/// The last name in `text` with its generic arguments, and without spaces.
pub fn written_trait(text: &str) -> String {
    let (text, mut depth) = (text.trim_end(), 0);
    let end_of_name = text.rfind(|character| {
        depth += i32::from(character == '>') - i32::from(character == '<');
        depth <= 0 && is_in_name(character)
    });
    let start = text[..end_of_name.unwrap_or(0)].trim_end_matches(is_in_name).len();
    text[start..].replace(char::is_whitespace, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_traits_of_a_type_are_found_however_they_are_written() {
        let text = "impl<P> a::Policy for Cap<P> {} impl<T> Add<Vec<T>>\n for Cap<T> {} impl<T> Neg for Caps<T> {}";
        assert_eq!(traits_in(text, "Cap"), ["Policy", "Add<Vec<T>>"]);
        assert_eq!(written_trait("std :: ops :: Add < Vec < T > >"), "Add<Vec<T>>");
    }
}
